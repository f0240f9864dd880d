using Tiller.Core.Geometry;
using static Tiller.Perception.Detection.GroundSurface;

namespace Tiller.Perception.Detection;

/// <summary>
/// Finds the ground from the lowest return in each polar cell, in any order of points: it walks outwards along each
/// sector, keeps the returns that continue the ground so far, and joins them with straight lines.
/// </summary>
internal sealed class GroundEstimator(float maxSlopeChange, double? sensorHeight)
{
    /// <summary>The height of a kerb, which the ground may rise or fall by in no distance at all.</summary>
    private const float Step = 0.1f;

    /// <summary>A cell whose returns span more height than this holds an object.</summary>
    private const float UprightSpan = 0.35f;

    /// <summary>The change of gradient allowed at or behind an object, where a roof could pass for a hill.</summary>
    private const float WarySlopeChange = 0.03f;

    /// <summary>Past its last return the ground is unknown, so the surface rises by this much a metre for the doubt.</summary>
    private const float Doubt = 0.01f;

    /// <summary>Returns whose elevations differ by less than this, in radians, come from one beam.</summary>
    private const float SameBeam = 0.002f;

    /// <summary>The gradient is smoothed over about this many metres.</summary>
    private const float TrendLength = 4;

    private const float MaxSlope = 0.3f;

    /// <summary>The rings (to 13 m) and sectors that the plane beneath the sensor is fitted to.</summary>
    private const int PlaneRings = 22, PlaneSectorStride = 4;

    private static readonly Vec2[] Bearings = [.. Enumerable.Range(0, Sectors).Select(sector => Vec2.Toward((sector + 0.5) * Math.Tau / Sectors))];

    private readonly Extent[] cells = new Extent[Rings * Sectors];

    public GroundSurface Surface { get; } = new();

    public GroundPlane Plane { get; private set; }

    public void Estimate(ReadOnlySpan<float> range, ReadOnlySpan<float> turn, ReadOnlySpan<float> z)
    {
        FillCells(range, turn, z);
        Plane = FitPlane();
        Span<Foothold> path = stackalloc Foothold[Rings + 1];
        for (var sector = 0; sector < Sectors; sector++)
        {
            Draw(sector, path[..Walk(sector, path)]);
        }

        Surface.RemoveRidges();
    }

    private void FillCells(ReadOnlySpan<float> range, ReadOnlySpan<float> turn, ReadOnlySpan<float> z)
    {
        var cells = this.cells;
        Array.Fill(cells, new Extent { Low = float.MaxValue, High = float.MinValue });
        for (var i = 0; i < range.Length; i++)
        {
            if (range[i] > 0 && float.IsFinite(range[i] + z[i]))
            {
                ref var cell = ref cells[Cell(range[i], turn[i])];
                cell.High = float.MaxNative(cell.High, z[i]);
                if (z[i] < cell.Low)
                {
                    (cell.Low, cell.Range) = (z[i], range[i]);
                }
            }
        }
    }

    private GroundPlane FitPlane()
    {
        Span<(float, float, float)> points = stackalloc (float, float, float)[PlaneRings * Sectors / PlaneSectorStride];
        var count = 0;
        for (var i = 0; i < PlaneRings * Sectors; i += PlaneSectorStride)
        {
            if (cells[i] is { IsEmpty: false, IsUpright: false } cell)
            {
                var place = Bearings[i % Sectors] * cell.Range;
                points[count++] = ((float)place.X, (float)place.Y, cell.Low);
            }
        }

        return GroundPlane.Fit(points[..count], sensorHeight);
    }

    /// <returns>How many footholds the path has.</returns>
    private int Walk(int sector, Span<Foothold> path)
    {
        path[0] = new(0, (float)Plane.Z, (float)Bearings[sector].Dot(new(Plane.SlopeX, Plane.SlopeY)));
        var (last, behindObject) = (0, false);
        for (var ring = 0; ring < Rings; ring++)
        {
            var cell = cells[ring * Sectors + sector];
            if (cell.IsEmpty)
            {
                continue;
            }

            while (last > 0 && Disproves(cell, path[last], path[last - 1]))
            {
                last--;
            }

            var from = path[last];
            float gap = cell.Range - from.Range, rise = from.Rise(cell.Range, cell.Low);
            var mayRise = Step + gap * (behindObject || cell.IsUpright ? WarySlopeChange : maxSlopeChange);
            var underground = last > 0 && rise < -2 * Step && cell.Low / cell.Range < from.Z / from.Range - SameBeam;
            if (rise > mayRise)
            {
                behindObject = true;
            }
            else if (!underground && rise > -Step - gap * maxSlopeChange)
            {
                path[++last] = new(cell.Range, cell.Low, Math.Clamp(from.Slope + rise / (gap + TrendLength), -MaxSlope, MaxSlope));
                behindObject = false;
            }
        }

        return last + 1;
    }

    /// <summary>Whether a return shows the last foothold to be a low object: the ground goes on beyond it as it was before.</summary>
    private static bool Disproves(Extent cell, Foothold last, Foothold before)
    {
        var bump = before.Rise(last.Range, last.Z);
        return bump > Step / 2
            && Math.Abs(before.Rise(cell.Range, cell.Low)) < bump / 2
            && (bump > 2 * Step || cell.Low / cell.Range < last.Z / last.Range + SameBeam);
    }

    private void Draw(int sector, ReadOnlySpan<Foothold> path)
    {
        var edge = 0;
        for (var i = 0; i < path.Length; i++)
        {
            var from = path[i];
            var (end, slope) = i + 1 < path.Length
                ? (path[i + 1].Range, (path[i + 1].Z - from.Z) / (path[i + 1].Range - from.Range))
                : (float.MaxValue, from.Slope + Doubt);
            for (; edge <= Rings && EdgeRange(edge) < end; edge++)
            {
                Surface[edge, sector] = from.Z + slope * (EdgeRange(edge) - from.Range);
            }
        }
    }

    /// <summary>The least and greatest z in a cell, and the range of the lowest return.</summary>
    private struct Extent
    {
        public float Low, High, Range;

        public readonly bool IsEmpty => Low > High;

        public readonly bool IsUpright => High - Low > UprightSpan;
    }

    /// <summary>A return taken for ground, with the gradient of the ground that leads to it.</summary>
    private readonly record struct Foothold(float Range, float Z, float Slope)
    {
        /// <summary>How far a return lies above where the ground was heading.</summary>
        public float Rise(float range, float z) => z - Z - Slope * (range - Range);
    }
}

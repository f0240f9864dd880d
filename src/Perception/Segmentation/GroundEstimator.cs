using System.Runtime.Intrinsics;
using Tiller.Core.Geometry;
using static Tiller.Perception.Segmentation.GroundSurface;

namespace Tiller.Perception.Segmentation;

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

    /// <summary>How far behind an object's face its roof may reach.</summary>
    private const float RoofLength = 5;

    /// <summary>
    /// Past its last return the ground is unknown, so the surface rises by this much a metre for the doubt.
    /// </summary>
    private const float Doubt = 0.01f;

    /// <summary>Returns whose elevations differ by less than this, in radians, come from one beam.</summary>
    private const float SameBeam = 0.002f;

    /// <summary>The gradient is smoothed over about this many metres.</summary>
    private const float TrendLength = 4;

    private const float MaxSlope = 0.3f;

    /// <summary>The rings (to 13 m) and sectors that the plane beneath the sensor is fitted to.</summary>
    private const int PlaneRings = 22,
        PlaneSectorStride = 4;

    private static readonly Vec2[] Bearings =
    [
        .. Enumerable.Range(0, Sectors).Select(sector => Vec2.Toward((sector + 0.5) * Math.Tau / Sectors)),
    ];

    private readonly Extent[] cells = new Extent[Rings * Sectors];

    /// <summary>
    /// For <see cref="Nowhere"/> and then each cell: the least z, tagged with its range, and the greatest z negated.
    /// </summary>
    private readonly Vector128<double>[] extremes = new Vector128<double>[1 + Rings * Sectors];

    public GroundSurface Surface { get; } = new();

    public GroundPlane Plane { get; private set; }

    /// <param name="homes">Each point's cell, from <see cref="Locate"/>.</param>
    public void Estimate(ReadOnlySpan<int> homes, ReadOnlySpan<float> range, ReadOnlySpan<float> z)
    {
        FillCells(homes, range, z);
        Plane = FitPlane();
        Span<Foothold> path = stackalloc Foothold[Rings + 1];
        for (var sector = 0; sector < Sectors; sector++)
        {
            Draw(sector, path[..Walk(sector, path)]);
        }

        Surface.Smooth();
    }

    /// <summary>
    /// A float widened to a double leaves the low 29 bits clear. The range rides there, so that one minimum, with no
    /// branch to mispredict, keeps the lowest return together with its range.
    /// </summary>
    private void FillCells(ReadOnlySpan<int> homes, ReadOnlySpan<float> range, ReadOnlySpan<float> z)
    {
        const int DroppedBits = 3;
        const ulong RangeBits = uint.MaxValue >> DroppedBits;
        Span<Vector128<double>> least = extremes;
        least.Fill(Vector128.Create((double)float.MaxValue));
        for (var i = 0; i < homes.Length; i++)
        {
            var tag = Vector128.CreateScalar(range[i]).AsUInt64() >> DroppedBits;
            var both = Vector128.WidenLower(Vector128.Create(z[i])) ^ Vector128.Create(0.0, -0.0) | tag.AsDouble();
            ref var extreme = ref least[homes[i] - Nowhere];
            extreme = Vector128.MinNative(extreme, both);
        }

        for (var i = 0; i < cells.Length; i++)
        {
            var extreme = least[i - Nowhere];
            var low = extreme.AsUInt64()[0];
            cells[i] = new()
            {
                Low = (float)BitConverter.UInt64BitsToDouble(low & ~RangeBits),
                High = (float)-extreme[1],
                Range = BitConverter.UInt32BitsToSingle((uint)low << DroppedBits),
            };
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
        path[0] = new(0, (float)Plane.Z, (float)Bearings[sector].Dot(new(Plane.SlopeX, Plane.SlopeY)), (float)Plane.Z);
        var (last, waryUntil) = (0, 0f);
        for (var ring = 0; ring < Rings; ring++)
        {
            ref readonly var cell = ref cells[ring * Sectors + sector];
            if (cell.IsEmpty)
            {
                continue;
            }

            while (last > 0 && Disproves(cell, path[last], path[last - 1]))
            {
                last--;
            }

            var from = path[last];
            float gap = cell.Range - from.Range,
                rise = from.Rise(cell.Range, cell.Low);
            var open = cell.IsUpright ? 0 : float.MaxNative(0, cell.Range - float.MaxNative(from.Range, waryUntil));
            var mayRise = Step + open * maxSlopeChange + (gap - open) * WarySlopeChange;
            var underground = last > 0 && rise < -2 * Step && cell.Low / cell.Range < from.Z / from.Range - SameBeam;
            if (rise > mayRise)
            {
                waryUntil = cell.Range + RoofLength;
            }
            else if (!underground && rise > -Step - gap * maxSlopeChange)
            {
                var slope = Math.Clamp(from.Slope + rise / (gap + TrendLength), -MaxSlope, MaxSlope);
                (path[++last], waryUntil) = (new(cell.Range, cell.Low, slope, cell.Middle), 0);
            }
        }

        return last + 1;
    }

    /// <summary>
    /// Whether a return shows the last foothold to be a low object: the ground goes on beyond it as it was before.
    /// </summary>
    private static bool Disproves(in Extent cell, in Foothold last, in Foothold before)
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
            var (end, slope) =
                i + 1 < path.Length
                    ? (path[i + 1].Range, (path[i + 1].Middle - from.Middle) / (path[i + 1].Range - from.Range))
                    : (float.MaxValue, from.Slope + Doubt);
            for (; edge <= Rings && EdgeRange(edge) < end; edge++)
            {
                Surface[edge, sector] = from.Middle + slope * (EdgeRange(edge) - from.Range);
            }
        }
    }

    /// <summary>The least and greatest z in a cell, and the range of the lowest return.</summary>
    private struct Extent
    {
        public float Low,
            High,
            Range;

        public readonly bool IsEmpty => Low > High;

        public readonly bool IsUpright => High - Low > UprightSpan;

        /// <summary>
        /// Grass and gravel scatter returns above the lowest one, so the surface runs through their midst.
        /// </summary>
        public readonly float Middle => IsUpright ? Low : Low + float.MinNative((High - Low) / 2, Step);
    }

    /// <summary>A return taken for ground, with the gradient of the ground that leads to it.</summary>
    private readonly record struct Foothold(float Range, float Z, float Slope, float Middle)
    {
        /// <summary>How far a return lies above where the ground was heading.</summary>
        public float Rise(float range, float z) => z - Z - Slope * (range - Range);
    }
}

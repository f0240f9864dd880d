using System.Runtime.Intrinsics;
using Tiller.Core.Geometry;
using static Tiller.Perception.Segmentation.GroundSurface;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Ground segmentation on a polar grid, for points in any order. It goes outwards along each sector, accepts a cell's
/// lowest return if the slope to it continues the ground so far, and joins the accepted returns with straight lines.
/// </summary>
internal sealed class GroundEstimator(float maxSlopeChange, double? sensorHeight)
{
    /// <summary>In metres. The ground may rise or fall by this much over no distance at all.</summary>
    private const float KerbHeight = 0.1f;

    /// <summary>In metres. A step of twice a kerb's height is an object or a reflection, and not the road.</summary>
    private const float LargeStep = 2 * KerbHeight;

    /// <summary>In metres. A lower bump is taken for rough ground, and is never removed.</summary>
    private const float MinBumpHeight = KerbHeight / 2;

    /// <summary>In metres. A cell whose returns span more height than this holds an object.</summary>
    private const float MinObjectSpan = 0.35f;

    /// <summary>The change of gradient allowed at or behind an object, where a roof could look like a hill.</summary>
    private const float MaxSlopeChangeNearObject = 0.03f;

    /// <summary>In metres. How far behind an object's face its roof may reach.</summary>
    private const float MaxRoofLength = 5;

    /// <summary>
    /// Added to the gradient beyond a sector's last ground return. The ground there is unknown, and a surface that is
    /// too low would turn it into obstacles.
    /// </summary>
    private const float ExtrapolationSlopeMargin = 0.01f;

    /// <summary>In radians. Returns whose elevation angles differ by less than this come from one beam.</summary>
    private const float SameBeamAngle = 0.002f;

    /// <summary>In metres. The gradient is smoothed over about this distance, so one kerb does not tilt it.</summary>
    private const float SlopeSmoothingLength = 4;

    /// <summary>The limit of the smoothed gradient, so that it cannot climb an object step by step.</summary>
    private const float MaxSlope = 0.3f;

    /// <summary>The plane under the sensor is fitted to this many rings, which reach to 13 m.</summary>
    private const int PlaneRings = 22;

    /// <summary>The plane has only three unknowns, so one sector in this many is enough.</summary>
    private const int PlaneSectorStride = 4;

    private static readonly Vec2[] SectorDirections =
    [
        .. Enumerable.Range(0, Sectors).Select(sector => Vec2.Toward((sector + 0.5) * Math.Tau / Sectors)),
    ];

    private readonly PolarCell[] cells = new PolarCell[Rings * Sectors];

    /// <summary>
    /// For <see cref="InvalidCell"/> and then each cell: the least z, tagged with its range, and the greatest z
    /// negated.
    /// </summary>
    private readonly Vector128<double>[] packedExtremes = new Vector128<double>[1 + Rings * Sectors];

    public GroundSurface Surface { get; } = new();

    public GroundPlane Plane { get; private set; }

    public CurvatureSamples Bends { get; } = new();

    /// <param name="pointCells">Each point's cell, from <see cref="Locate"/>.</param>
    public void Estimate(ReadOnlySpan<int> pointCells, ReadOnlySpan<float> ranges, ReadOnlySpan<float> z)
    {
        FillCells(pointCells, ranges, z);
        Plane = FitPlane();
        Bends.Clear();
        Span<GroundPoint> profile = stackalloc GroundPoint[Rings + 1];
        for (var sector = 0; sector < Sectors; sector++)
        {
            var count = TraceProfile(sector, profile);
            WriteProfile(sector, profile[..count]);
            SampleCurvature(profile[..count]);
        }

        Surface.Smooth();
    }

    /// <summary>
    /// A float that is widened to a double leaves the low 29 bits clear. The range is stored there, without its own
    /// last three bits. One branchless vector minimum then keeps the lowest return, its range, and the highest return.
    /// </summary>
    private void FillCells(ReadOnlySpan<int> pointCells, ReadOnlySpan<float> ranges, ReadOnlySpan<float> z)
    {
        const int DroppedBits = 3;
        const ulong RangeMask = uint.MaxValue >> DroppedBits;
        Span<Vector128<double>> minima = packedExtremes;
        minima.Fill(Vector128.Create((double)float.MaxValue));
        for (var i = 0; i < pointCells.Length; i++)
        {
            var rangeTag = Vector128.CreateScalar(ranges[i]).AsUInt64() >> DroppedBits;
            var zAndMinusZ = Vector128.WidenLower(Vector128.Create(z[i])) ^ Vector128.Create(0.0, -0.0);
            var packed = zAndMinusZ | rangeTag.AsDouble();
            ref var minimum = ref minima[pointCells[i] - InvalidCell];
            minimum = Vector128.MinNative(minimum, packed);
        }

        for (var i = 0; i < cells.Length; i++)
        {
            var minimum = minima[i - InvalidCell];
            var lowestBits = minimum.AsUInt64()[0];
            cells[i] = new()
            {
                MinZ = (float)BitConverter.UInt64BitsToDouble(lowestBits & ~RangeMask),
                MaxZ = (float)-minimum[1],
                Range = BitConverter.UInt32BitsToSingle((uint)lowestBits << DroppedBits),
            };
        }
    }

    private GroundPlane FitPlane()
    {
        Span<(float, float, float)> points = stackalloc (float, float, float)[PlaneRings * Sectors / PlaneSectorStride];
        var count = 0;
        for (var i = 0; i < PlaneRings * Sectors; i += PlaneSectorStride)
        {
            var cell = cells[i];
            if (!cell.IsEmpty && !cell.HoldsObject)
            {
                var position = SectorDirections[i % Sectors] * cell.Range;
                points[count++] = ((float)position.X, (float)position.Y, cell.MinZ);
            }
        }

        return GroundPlane.Fit(points[..count], sensorHeight);
    }

    /// <summary>Lists one sector's ground points, outwards from the point under the sensor.</summary>
    /// <returns>How many there are.</returns>
    private int TraceProfile(int sector, Span<GroundPoint> profile)
    {
        var planeSlope = (float)SectorDirections[sector].Dot(new(Plane.SlopeX, Plane.SlopeY));
        profile[0] = new(Range: 0, Z: (float)Plane.Z, Slope: planeSlope, SurfaceZ: (float)Plane.Z);
        var last = 0;
        var roofEndRange = 0f;
        for (var ring = 0; ring < Rings; ring++)
        {
            ref readonly var cell = ref cells[ring * Sectors + sector];
            if (cell.IsEmpty)
            {
                continue;
            }

            while (last > 0 && ShowsLowObject(cell, profile[last], profile[last - 1]))
            {
                last--;
            }

            // Only the part of the gap that cannot be a roof is allowed the full change of gradient.
            var previous = profile[last];
            var gap = cell.Range - previous.Range;
            var openFrom = float.MaxNative(previous.Range, roofEndRange);
            var openGap = cell.HoldsObject ? 0 : float.MaxNative(0, cell.Range - openFrom);
            var maxRise = KerbHeight + openGap * maxSlopeChange + (gap - openGap) * MaxSlopeChangeNearObject;
            var rise = previous.RiseTo(cell.Range, cell.MinZ);

            // A lower beam cannot reach farther than a higher one that met the ground, except by a reflection.
            var isReflection =
                last > 0 && rise < -LargeStep && cell.MinZ / cell.Range < previous.Z / previous.Range - SameBeamAngle;
            if (rise > maxRise)
            {
                roofEndRange = cell.Range + MaxRoofLength;
            }
            else if (!isReflection && rise > -KerbHeight - gap * maxSlopeChange)
            {
                var slope = Math.Clamp(previous.Slope + rise / (gap + SlopeSmoothingLength), -MaxSlope, MaxSlope);
                last++;
                profile[last] = new(cell.Range, cell.MinZ, slope, cell.SurfaceZ);
                roofEndRange = 0;
            }
        }

        return last + 1;
    }

    /// <summary>
    /// Whether a cell shows that the last ground point was a low object: beyond it, the ground continues as before.
    /// </summary>
    private static bool ShowsLowObject(in PolarCell cell, in GroundPoint last, in GroundPoint beforeLast)
    {
        var bump = beforeLast.RiseTo(last.Range, last.Z);
        return bump > MinBumpHeight
            && Math.Abs(beforeLast.RiseTo(cell.Range, cell.MinZ)) < bump / 2
            && (bump > LargeStep || cell.MinZ / cell.Range < last.Z / last.Range + SameBeamAngle);
    }

    private void SampleCurvature(ReadOnlySpan<GroundPoint> profile)
    {
        for (var i = profile.Length - 1; i > 0; i--)
        {
            if (CurvatureSamples.Covers(profile[i].Range))
            {
                Bends.Add(profile[i].Range, profile[0].RiseTo(profile[i].Range, profile[i].Z));
                return;
            }
        }
    }

    /// <summary>Interpolates a sector's ground points linearly at the edges of the rings.</summary>
    private void WriteProfile(int sector, ReadOnlySpan<GroundPoint> profile)
    {
        var edge = 0;
        for (var i = 0; i < profile.Length; i++)
        {
            var from = profile[i];
            var endRange = float.MaxValue;
            var slope = from.Slope + ExtrapolationSlopeMargin;
            if (i + 1 < profile.Length)
            {
                var to = profile[i + 1];
                endRange = to.Range;
                slope = (to.SurfaceZ - from.SurfaceZ) / (to.Range - from.Range);
            }

            for (; edge <= Rings && EdgeRange(edge) < endRange; edge++)
            {
                Surface[edge, sector] = from.SurfaceZ + slope * (EdgeRange(edge) - from.Range);
            }
        }
    }

    /// <summary>The least and greatest z in a cell, and the range of the lowest return.</summary>
    private struct PolarCell
    {
        public float MinZ;
        public float MaxZ;
        public float Range;

        public readonly bool IsEmpty => MinZ > MaxZ;

        public readonly bool HoldsObject => MaxZ - MinZ > MinObjectSpan;

        /// <summary>
        /// Grass and gravel scatter returns above the lowest one, so the surface runs through the middle of them.
        /// </summary>
        public readonly float SurfaceZ => HoldsObject ? MinZ : MinZ + float.MinNative((MaxZ - MinZ) / 2, KerbHeight);
    }

    /// <summary>A return that was accepted as ground, with the smoothed gradient of the ground up to it.</summary>
    private readonly record struct GroundPoint(float Range, float Z, float Slope, float SurfaceZ)
    {
        /// <summary>How far a return lies above the ground that is extrapolated from this point.</summary>
        public float RiseTo(float range, float z) => z - Z - Slope * (range - Range);
    }
}

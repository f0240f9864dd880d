using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Visibility;

/// <summary>
/// How far each beam of one scan went, by azimuth and beam. Comparing a position's range with it tells free space from
/// space that was not seen, without ray casting through a grid.
/// </summary>
/// <param name="resolution">The size of the cells that are asked about, in metres.</param>
/// <param name="groundTolerance">In metres. A return that is no higher above the ground is ground.</param>
internal sealed class RangeImage(BeamTable beams, double resolution, double groundTolerance)
{
    /// <summary>As in <see cref="Sweep.ScannedSectors"/>.</summary>
    public const int Sectors = 64;

    /// <summary>Few enough for each column to hold a firing, even at 20 turns a second.</summary>
    public const int Columns = 768;

    private const int ColumnsPerSector = Columns / Sectors;

    /// <summary>In radians. The error of the heading moves a remembered position by this much of its range.</summary>
    private const double BearingError = 0.004;

    /// <summary>The share of the lateral error that builds up within one tracking window.</summary>
    private const double RecentErrorShare = 0.5;

    /// <summary>
    /// In metres. A beam that should meet the road within this range but has no return was absorbed by a dark surface,
    /// so it shows no free space.
    /// </summary>
    private const double ReliableGroundRange = 25;

    /// <summary>In metres. Beyond it, beams are so far apart that the foot of a wall can look like ground.</summary>
    private const double SparseRange = 12;

    /// <summary>In seconds. Nearby sectors scanned this far apart lie on opposite sides of the scan's seam.</summary>
    private const float SeamTimeGap = 0.025f;

    /// <summary>In columns. An occlusion test looks this far past an edge, to miss the object's own returns.</summary>
    private const double EdgeClearanceColumns = 1.5;

    private const float NoReturn = float.MaxValue;

    /// <summary>The horizontal range of the nearest return, column by column and beam by beam.</summary>
    private readonly float[] returnRanges = new float[Columns * beams.Gradients.Length];
    private readonly float[] sectorTimeOffsets = new float[Sectors];
    private readonly GroundSurface ground = new();
    private MotionCompensator? motion;

    public MotionCompensator Motion => motion ?? throw new InvalidOperationException("No scan has been recorded.");

    /// <summary>When the scan ended.</summary>
    public double Time => Motion.Time;

    /// <summary>A bit for each sector, in the sensor's frame, that gives any information.</summary>
    public ulong SeenSectors { get; private set; }

    /// <param name="sweep">Still in the sensor's frame.</param>
    /// <param name="ranges">The points' horizontal ranges.</param>
    /// <param name="bearings">The points' bearings, in turns.</param>
    public void Record(
        Sweep sweep,
        ReadOnlySpan<float> ranges,
        ReadOnlySpan<float> bearings,
        MotionCompensator scanMotion
    )
    {
        motion = scanMotion;
        Array.Fill(returnRanges, NoReturn);
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        ReadOnlySpan<float> z = sweep.Z;
        ReadOnlySpan<float> timeOffsets = sweep.TimeOffset;
        var beamCount = beams.Gradients.Length;
        var sectorsWithReturns = 0UL;
        for (var i = 0; i < ranges.Length; i++)
        {
            if (ranges[i] > 0 && ranges[i] + Math.Abs(z[i]) < Polar.MaxRange)
            {
                var column = Math.Min(float.ConvertToIntegerNative<int>(bearings[i] * Columns), Columns - 1);
                ref var nearest = ref returnRanges[column * beamCount + beams.NearestBeam(z[i] / ranges[i])];
                nearest = float.MinNative(nearest, ranges[i]);

                var sector = column / ColumnsPerSector;
                if (((sectorsWithReturns >> sector) & 1) == 0 && !scanMotion.IsOnBody(x[i], y[i]))
                {
                    sectorsWithReturns |= 1UL << sector;
                    sectorTimeOffsets[sector] = timeOffsets[i];
                }
            }
        }

        // A 3-D LiDAR always has returns from the ground, so a sector with none is not seen.
        SeenSectors = sweep.ScannedSectors & (beams.IsPlanar ? beams.FieldOfView : sectorsWithReturns);
        FillMissingSectorTimes(sectorsWithReturns);
    }

    /// <param name="surface">In the level frame of the same scan.</param>
    public void SetGround(GroundSurface surface) => surface.CopyTo(ground);

    /// <summary>Tests a position in the map frame, between two heights above the ground.</summary>
    public Evidence EvidenceAt(Vec2 position, double bottom, double top) =>
        EvidenceAt(position, new VisibilityQuery(bottom, top), out _);

    /// <param name="freeHeights">Where beams passed, around <see cref="VisibilityQuery.HitHeight"/>.</param>
    public Evidence EvidenceAt(Vec2 position, in VisibilityQuery query, out FreeHeightBand freeHeights)
    {
        var level = Motion.ToLevel(position);

        // One turn is added so that the sector before is not negative.
        var sector = (int)(BearingInTurns(Motion.ToSensor(level, 0)) * Sectors) + Sectors;
        var timeBefore = sectorTimeOffsets[(sector - 1) % Sectors];
        var timeAfter = sectorTimeOffsets[(sector + 1) % Sectors];
        if (Math.Abs(timeAfter - timeBefore) < SeamTimeGap)
        {
            return EvidenceAtTime(level, sectorTimeOffsets[sector % Sectors], query, out freeHeights);
        }

        // At the seam, a beam may have left from either end of the sensor's path, so both ends must agree.
        var before = EvidenceAtTime(level, timeBefore, query, out var freeBefore);
        var after = EvidenceAtTime(level, timeAfter, query, out var freeAfter);
        freeHeights = before == after && freeBefore != default ? freeAfter : default;
        if (before == Evidence.Occupied || after == Evidence.Occupied)
        {
            return Evidence.Occupied;
        }

        return before < after ? before : after;
    }

    /// <summary>The column of a position in the map frame, and the beam in it that ends nearest to it.</summary>
    public (int Beam, int Column) PixelEndingAt(Vec2 position)
    {
        var level = Motion.ToLevel(position);
        var sector = (int)(BearingInTurns(Motion.ToSensor(level, 0)) * Sectors) % Sectors;
        var local = Motion.ToSensor(level, sectorTimeOffsets[sector]);
        var column = (int)(BearingInTurns(local) * Columns);
        var nearestBeam = 0;
        for (var beam = 1; beam < beams.Gradients.Length; beam++)
        {
            var miss = Math.Abs(ReturnRange(beam, column) - local.Length);
            nearestBeam = miss < Math.Abs(ReturnRange(nearestBeam, column) - local.Length) ? beam : nearestBeam;
        }

        return (nearestBeam, column);
    }

    /// <summary>Horizontal, in metres; the greatest float if there is no return. The column wraps around.</summary>
    public float ReturnRange(int beam, int column) =>
        returnRanges[(column + Columns) % Columns * beams.Gradients.Length + beam];

    /// <summary>How tall an object must be for any beam to reach it; infinite in a sector that is not seen.</summary>
    public double LowestVisibleHeight(Vec2 position)
    {
        var level = Motion.ToLevel(position);
        var local = Motion.ToSensor(level, 0);
        var column = (int)(BearingInTurns(local) * Columns);
        if (!IsSeen(column))
        {
            return double.PositiveInfinity;
        }

        if (beams.IsPlanar)
        {
            return 0;
        }

        var range = Math.Max(local.Length, resolution);
        var sensorHeight = -ground.ElevationAt((float)range, BearingInTurns(level));
        var direction = local / range;
        return sensorHeight + (LowestClearGradient(column, direction) + Motion.TiltGradient(direction)) * range;
    }

    /// <summary>Whether an object may continue, unseen, beyond this edge of its silhouette.</summary>
    /// <param name="outwards">A unit vector across the line of sight, away from the object.</param>
    public bool IsOccludedBeyond(Vec2 edge, Vec2 outwards, double top)
    {
        var range = edge.DistanceTo(Motion.Origin);
        var offset = resolution / 2 + (BearingError + EdgeClearanceColumns * Math.Tau / Columns) * range;
        return EvidenceAt(edge + outwards * offset, 0, top) == Evidence.Unknown;
    }

    private static float BearingInTurns(Vec2 position) => Polar.BearingInTurns((float)position.X, (float)position.Y);

    /// <summary>Tests a position in the level frame, from where the sensor was at that time in the scan.</summary>
    private Evidence EvidenceAtTime(
        Vec2 level,
        float timeOffset,
        in VisibilityQuery query,
        out FreeHeightBand freeHeights
    )
    {
        freeHeights = default;
        var local = Motion.ToSensor(level, timeOffset);
        var range = local.Length;
        if (range < resolution || range > beams.MaxRange)
        {
            return Evidence.Unknown;
        }

        // The columns in which the position may lie, given the size of a cell and the error of the heading.
        var column = BearingInTurns(local) * Columns + Columns;
        var angleError = resolution / 2 / range + BearingError;
        var columnError = (query.IsRecent ? angleError * RecentErrorShare : angleError) * Columns / Math.Tau;
        var firstColumn = (int)(column - columnError);
        var lastColumn = (int)(column + columnError);
        if (!IsSeen(firstColumn) || !IsSeen(lastColumn))
        {
            return Evidence.Unknown;
        }

        var rangeError = resolution + BearingError * range;
        if (beams.IsPlanar)
        {
            return PlanarEvidence(range, rangeError, firstColumn, lastColumn);
        }

        var sensorHeight = -ground.ElevationAt((float)level.Length, BearingInTurns(level));
        var tilt = Motion.TiltGradient(local / range);
        var lowestHeight = query.IgnoresLowerBeams ? query.Bottom : -groundTolerance;
        var evidence = Evidence.Unknown;
        var mayHitFoot = false;
        var passesThroughBody = false;
        for (var beam = 0; beam < beams.Gradients.Length; beam++)
        {
            var gradient = beams.Gradients[beam] + tilt;
            var height = sensorHeight + gradient * range;
            if (height < lowestHeight || height > query.Top + groundTolerance)
            {
                continue;
            }

            var returnRange = NearestReturn(beam, firstColumn, lastColumn);
            if (Math.Abs(returnRange - range) <= rangeError)
            {
                if (height > groundTolerance)
                {
                    return Evidence.Occupied;
                }

                mayHitFoot |= range > SparseRange && !query.SameBeams;
            }

            var wasAbsorbed = returnRange == NoReturn && sensorHeight + gradient * ReliableGroundRange < 0;
            if (returnRange > range + rangeError && !wasAbsorbed && height > 0)
            {
                if (height >= query.Bottom && height <= query.Top)
                {
                    evidence = Evidence.Empty;
                    passesThroughBody |= height < query.HitHeight - groundTolerance;
                }
                else if (evidence != Evidence.Empty)
                {
                    evidence = Evidence.NearMiss;
                }

                if (range < FreeHeightBand.MaxRange)
                {
                    freeHeights = freeHeights.WithBeam(height - query.HitHeight);
                }
            }
        }

        // A return from the road must not keep a cell occupied when a higher beam passes through what was there.
        return mayHitFoot && !passesThroughBody ? Evidence.Occupied : evidence;
    }

    private Evidence PlanarEvidence(double range, double rangeError, int firstColumn, int lastColumn)
    {
        var returnRange = Math.Min(NearestReturn(0, firstColumn, lastColumn), beams.MaxRange);
        if (returnRange > range + rangeError)
        {
            return Evidence.Empty;
        }

        return returnRange > range - rangeError ? Evidence.Occupied : Evidence.Unknown;
    }

    /// <summary>
    /// Of the lowest beam in a column that has a return from beyond the car's own body. A beam with no return may have
    /// ended on the body too, nearer than the sensor can measure. Infinite if there is no such beam.
    /// </summary>
    private double LowestClearGradient(int column, Vec2 direction)
    {
        for (var beam = 0; beam < beams.Gradients.Length; beam++)
        {
            var range = NearestReturn(beam, column, column);
            var end = direction * range;
            if (range != NoReturn && !Motion.IsOnBody((float)end.X, (float)end.Y))
            {
                return beams.Gradients[beam];
            }
        }

        return double.PositiveInfinity;
    }

    private bool IsSeen(int column)
    {
        var sector = column % Columns / ColumnsPerSector;
        return ((SeenSectors >> sector) & 1) != 0;
    }

    /// <summary>The least range of a beam's returns in these columns.</summary>
    private float NearestReturn(int beam, int firstColumn, int lastColumn)
    {
        var nearest = NoReturn;
        for (var column = firstColumn; column <= lastColumn; column++)
        {
            nearest = float.MinNative(nearest, ReturnRange(beam, column));
        }

        return nearest;
    }

    /// <summary>A sector with no returns was scanned at about the same time as the nearest one with some.</summary>
    private void FillMissingSectorTimes(ulong sectorsWithReturns)
    {
        if (sectorsWithReturns == 0)
        {
            Array.Clear(sectorTimeOffsets);
            return;
        }

        for (var sector = 0; sector < Sectors; sector++)
        {
            var fromHere = BitOperations.RotateRight(sectorsWithReturns, sector);
            var stepsForward = BitOperations.TrailingZeroCount(fromHere);
            var stepsBack = BitOperations.LeadingZeroCount(fromHere) + 1;
            var steps = stepsForward <= stepsBack ? stepsForward : Sectors - stepsBack;
            sectorTimeOffsets[sector] = sectorTimeOffsets[(sector + steps) % Sectors];
        }
    }
}

using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Visibility;

/// <summary>What a sweep says about a place between two heights.</summary>
internal enum Evidence
{
    /// <summary>Not scanned, hidden, or beneath the beams.</summary>
    Unknown,

    /// <summary>No beam passed through it, but one passed under it or just over it.</summary>
    NearMiss,

    Empty,

    Occupied,
}

/// <summary>The heights above the ground between which a place is looked at, and what is known of it.</summary>
internal readonly record struct VisibilityQuery(double Bottom, double Top)
{
    /// <summary>The greatest height at which something was hit there; zero if nothing was.</summary>
    public double Hit { get; init; }

    /// <summary>The sensor has not moved since then.</summary>
    public bool SameBeams { get; init; }

    /// <summary>That was within a moment of this sweep, so the pose has had little time to drift.</summary>
    public bool IsFresh { get; init; }
}

/// <summary>How far each beam of one sweep went, which tells empty space from space that was not seen.</summary>
/// <param name="resolution">The size of the places that are asked about.</param>
internal sealed class RangeImage(BeamTable fan, double resolution, double groundTolerance)
{
    /// <summary>Wide enough for each to hold a firing, even at 20 turns a second.</summary>
    private const int Columns = 768;
    private const int Sectors = 64,
        ColumnsPerSector = Columns / Sectors;

    /// <summary>How far off a remembered place may be for each metre of range, from the error in heading.</summary>
    private const double BearingError = 0.004;

    /// <summary>
    /// The share of that error, and of a cell's width, that builds up between the sweeps of one window.
    /// </summary>
    private const double FreshShare = 0.5;

    /// <summary>
    /// A beam that would meet the road within this range, yet returned nothing, was swallowed by something dark.
    /// </summary>
    private const double SureGroundRange = 25;

    /// <summary>Beyond this range the beams are so far apart that the foot of a wall can pass for ground.</summary>
    private const double SparseRange = 12;

    /// <summary>Neighbouring sectors scanned this many seconds apart lie on either side of the sweep's seam.</summary>
    private const float SeamTime = 0.025f;

    private const float NoReturn = float.MaxValue;

    /// <summary>The level range of the nearest return, column by column and beam by beam.</summary>
    private readonly float[] reach = new float[Columns * fan.Gradients.Length];
    private readonly float[] sectorTimes = new float[Sectors];
    private readonly GroundSurface ground = new();
    private MotionCompensator? path;

    public MotionCompensator Path => path ?? throw new InvalidOperationException("No sweep has been recorded.");

    /// <summary>The sixty-fourths of a turn, in the sensor's frame, that show anything at all.</summary>
    public ulong SeenSectors { get; private set; }

    /// <summary>
    /// Takes in a sweep that is still in the sensor's frame, with its points' level ranges and bearings.
    /// </summary>
    public void Record(Sweep sweep, ReadOnlySpan<float> range, ReadOnlySpan<float> turn, MotionCompensator sensorPath)
    {
        path = sensorPath;
        Array.Fill(reach, NoReturn);
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y,
            z = sweep.Z,
            offsets = sweep.TimeOffset;
        var (beams, answered) = (fan.Gradients.Length, 0UL);
        for (var i = 0; i < range.Length; i++)
        {
            if (range[i] > 0 && range[i] + Math.Abs(z[i]) < Polar.MaxRange)
            {
                var column = Math.Min(float.ConvertToIntegerNative<int>(turn[i] * Columns), Columns - 1);
                ref var nearest = ref reach[column * beams + fan.Nearest(z[i] / range[i])];
                nearest = float.MinNative(nearest, range[i]);
                var sector = column / ColumnsPerSector;
                if ((answered >> sector & 1) == 0 && !sensorPath.IsOnBody(x[i], y[i]))
                {
                    answered |= 1UL << sector;
                    sectorTimes[sector] = offsets[i];
                }
            }
        }

        SeenSectors = sweep.ScannedSectors & (fan.IsPlanar ? fan.Sectors : answered);
        GuessSilentTimes(answered);
    }

    public void Record(GroundSurface surface) => surface.CopyTo(ground);

    /// <summary>Looks at a place in the map frame, between two heights above the ground.</summary>
    public Evidence EvidenceAt(Vec2 place, double bottom, double top) =>
        EvidenceAt(place, new VisibilityQuery(bottom, top), out _);

    /// <param name="passes">
    /// Where beams went through the place, near the query's <see cref="VisibilityQuery.Hit"/>.
    /// </param>
    public Evidence EvidenceAt(Vec2 place, in VisibilityQuery query, out FreeHeightBand passes)
    {
        var level = Path.ToLevel(place);
        var sector = (int)(Turn(Path.ToSensor(level, 0)) * Sectors) + Sectors;
        float before = sectorTimes[(sector - 1) % Sectors],
            after = sectorTimes[(sector + 1) % Sectors];
        if (Math.Abs(after - before) < SeamTime)
        {
            return EvidenceAt(level, sectorTimes[sector % Sectors], query, out passes);
        }

        // Where the sweep's ends meet, a beam may have left from either end of the sensor's path, so both must agree.
        var one = EvidenceAt(level, before, query, out var onePasses);
        var other = EvidenceAt(level, after, query, out var otherPasses);
        passes = one == other && onePasses != default ? otherPasses : default;
        return one == Evidence.Occupied || other == Evidence.Occupied ? Evidence.Occupied
            : one < other ? one
            : other;
    }

    /// <summary>How tall a thing at a place must be for any beam to reach it; infinite in an unseen sector.</summary>
    public double LowestVisible(Vec2 place)
    {
        var level = Path.ToLevel(place);
        var local = Path.ToSensor(level, 0);
        if (!IsSeen((int)(Turn(local) * Columns)))
        {
            return double.PositiveInfinity;
        }

        var range = Math.Max(local.Length, resolution);
        var sensorHeight = -ground.At((float)range, Turn(level));
        return fan.IsPlanar ? 0 : sensorHeight + (fan.Gradients[0] + Path.Tilt(local / range)) * range;
    }

    /// <summary>Whether an object may go on, unseen, beyond this edge of its silhouette.</summary>
    /// <param name="outwards">A unit vector across the line of sight, away from the object.</param>
    public bool HidesBeyond(Vec2 edge, Vec2 outwards, double top)
    {
        // Far enough out that the object's own returns do not answer.
        const double ClearColumns = 1.5;
        var range = edge.DistanceTo(Path.Origin);
        var offset = resolution / 2 + (BearingError + ClearColumns * Math.Tau / Columns) * range;
        return EvidenceAt(edge + outwards * offset, 0, top) == Evidence.Unknown;
    }

    private Evidence EvidenceAt(Vec2 level, float timeOffset, in VisibilityQuery query, out FreeHeightBand passes)
    {
        passes = default;
        var local = Path.ToSensor(level, timeOffset);
        var range = local.Length;
        if (range < resolution || range > fan.Range)
        {
            return Evidence.Unknown;
        }

        var column = Turn(local) * Columns + Columns;
        var sideError = resolution / 2 / range + BearingError;
        var spread = (query.IsFresh ? sideError * FreshShare : sideError) * Columns / Math.Tau;
        var (first, last) = ((int)(column - spread), (int)(column + spread));
        if (!IsSeen(first) || !IsSeen(last))
        {
            return Evidence.Unknown;
        }

        var depthError = resolution + BearingError * range;
        if (fan.IsPlanar)
        {
            var stop = Math.Min(Stop(0, first, last), fan.Range);
            return stop > range + depthError ? Evidence.Empty
                : stop > range - depthError ? Evidence.Occupied
                : Evidence.Unknown;
        }

        var (sensorHeight, tilt) = (-ground.At((float)level.Length, Turn(level)), Path.Tilt(local / range));
        var evidence = Evidence.Unknown;
        var stopsAtFoot = false;
        var passesThroughBody = false;
        for (var beam = 0; beam < fan.Gradients.Length; beam++)
        {
            var gradient = fan.Gradients[beam] + tilt;
            var height = sensorHeight + gradient * range;
            if (height < -groundTolerance || height > query.Top + groundTolerance)
            {
                continue;
            }

            var stop = Stop(beam, first, last);
            if (Math.Abs(stop - range) <= depthError)
            {
                if (height > groundTolerance)
                {
                    return Evidence.Occupied;
                }

                stopsAtFoot |= range > SparseRange && !query.SameBeams;
            }

            var swallowed = stop == NoReturn && sensorHeight + gradient * SureGroundRange < 0;
            if (stop > range + depthError && !swallowed && height > 0)
            {
                var through = height >= query.Bottom && height <= query.Top;
                evidence = through || evidence == Evidence.Empty ? Evidence.Empty : Evidence.NearMiss;
                passesThroughBody |= through && height < query.Hit - groundTolerance;
                passes = range < FreeHeightBand.Range ? passes.With(height - query.Hit) : passes;
            }
        }

        // A ring on the road must not keep alive the mark of something tall that a higher beam passes through.
        return stopsAtFoot && !passesThroughBody ? Evidence.Occupied : evidence;
    }

    private static float Turn(Vec2 place) => Polar.Turn((float)place.X, (float)place.Y);

    private bool IsSeen(int column) => (SeenSectors >> (column % Columns / ColumnsPerSector) & 1) != 0;

    /// <summary>The nearest that a beam was stopped in any of these columns.</summary>
    private float Stop(int beam, int first, int last)
    {
        var stop = NoReturn;
        for (var column = first; column <= last; column++)
        {
            stop = float.MinNative(stop, reach[column % Columns * fan.Gradients.Length + beam]);
        }

        return stop;
    }

    /// <summary>A sector with no returns was scanned at about the same time as the nearest one with some.</summary>
    private void GuessSilentTimes(ulong answered)
    {
        for (var sector = 0; sector < Sectors; sector++)
        {
            var from = BitOperations.RotateRight(answered, sector);
            int after = BitOperations.TrailingZeroCount(from),
                before = BitOperations.LeadingZeroCount(from) + 1;
            sectorTimes[sector] =
                answered == 0 ? 0 : sectorTimes[(sector + (after <= before ? after : Sectors - before)) % Sectors];
        }
    }
}

using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Detection;

namespace Tiller.Perception.Mapping;

/// <summary>What a sweep says about a place between two heights.</summary>
internal enum Evidence
{
    /// <summary>Not scanned, hidden, or beneath the beams.</summary>
    Unknown,

    /// <summary>No beam passed through it, but one passed under it or just over it.</summary>
    Skirted,

    Empty,

    Occupied,
}

/// <summary>How far each beam of one sweep went, which tells empty space from space that was not seen.</summary>
/// <param name="resolution">The size of the places that are asked about.</param>
internal sealed class View(BeamFan fan, double resolution, double groundTolerance)
{
    /// <summary>Wide enough for each to hold a firing, even at 20 turns a second.</summary>
    private const int Columns = 768;
    private const int Sectors = 64, ColumnsPerSector = Columns / Sectors;

    /// <summary>How far off a remembered place may be for each metre of range, from the error in heading.</summary>
    private const double BearingError = 0.004;

    /// <summary>A beam that would meet the road within this range, yet returned nothing, was swallowed by something dark.</summary>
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
    private SensorPath? path;

    public SensorPath Path => path ?? throw new InvalidOperationException("No sweep has been recorded.");

    /// <summary>The sixty-fourths of a turn, in the sensor's frame, that show anything at all.</summary>
    public ulong SeenSectors { get; private set; }

    /// <summary>Takes in a sweep that is still in the sensor's frame, with its points' level ranges and bearings.</summary>
    public void Record(Sweep sweep, ReadOnlySpan<float> range, ReadOnlySpan<float> turn, SensorPath sensorPath)
    {
        path = sensorPath;
        Array.Fill(reach, NoReturn);
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z, offsets = sweep.TimeOffset;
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
    /// <param name="sameBeams">The sensor has not moved since it saw something there.</param>
    public Evidence Look(Vec2 place, double bottom, double top, bool sameBeams = false) =>
        Look(place, bottom, top, sameBeams, top, out _);

    /// <param name="datum">The height round which <paramref name="passes"/> is taken.</param>
    /// <param name="passes">Where beams went through the place.</param>
    public Evidence Look(Vec2 place, double bottom, double top, bool sameBeams, double datum, out SweptBand passes)
    {
        var level = Path.ToLevel(place);
        var sector = (int)(Turn(Path.ToSensor(level, 0)) * Sectors) + Sectors;
        float before = sectorTimes[(sector - 1) % Sectors], after = sectorTimes[(sector + 1) % Sectors];
        if (Math.Abs(after - before) < SeamTime)
        {
            return Look(level, sectorTimes[sector % Sectors], bottom, top, sameBeams, datum, out passes);
        }

        // Where the sweep's ends meet, a beam may have left from either end of the sensor's path, so both must agree.
        var one = Look(level, before, bottom, top, sameBeams, datum, out var onePasses);
        var other = Look(level, after, bottom, top, sameBeams, datum, out var otherPasses);
        passes = one == other && onePasses != default ? otherPasses : default;
        return one == Evidence.Occupied || other == Evidence.Occupied ? Evidence.Occupied : one < other ? one : other;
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
        return Look(edge + outwards * offset, 0, top) == Evidence.Unknown;
    }

    private Evidence Look(
        Vec2 level, float timeOffset, double bottom, double top, bool sameBeams, double datum, out SweptBand passes)
    {
        passes = default;
        var local = Path.ToSensor(level, timeOffset);
        var range = local.Length;
        if (range < resolution || range > fan.Range)
        {
            return Evidence.Unknown;
        }

        var (column, spread) = (Turn(local) * Columns + Columns, (resolution / 2 / range + BearingError) * Columns / Math.Tau);
        var (first, last) = ((int)(column - spread), (int)(column + spread));
        if (!IsSeen(first) || !IsSeen(last))
        {
            return Evidence.Unknown;
        }

        var depthError = resolution + BearingError * range;
        if (fan.IsPlanar)
        {
            var stop = Math.Min(Stop(0, first, last), fan.Range);
            return stop > range + depthError ? Evidence.Empty : stop > range - depthError ? Evidence.Occupied : Evidence.Unknown;
        }

        var (sensorHeight, tilt) = (-ground.At((float)level.Length, Turn(level)), Path.Tilt(local / range));
        var evidence = Evidence.Unknown;
        for (var beam = 0; beam < fan.Gradients.Length; beam++)
        {
            var gradient = fan.Gradients[beam] + tilt;
            var height = sensorHeight + gradient * range;
            if (height < -groundTolerance || height > top + groundTolerance)
            {
                continue;
            }

            var stop = Stop(beam, first, last);
            if (Math.Abs(stop - range) <= depthError && (height > groundTolerance || (range > SparseRange && !sameBeams)))
            {
                return Evidence.Occupied;
            }

            var swallowed = stop == NoReturn && sensorHeight + gradient * SureGroundRange < 0;
            if (stop > range + depthError && !swallowed && height > 0)
            {
                var through = evidence == Evidence.Empty || (height >= bottom && height <= top);
                evidence = through ? Evidence.Empty : Evidence.Skirted;
                passes = range < SweptBand.Range ? passes.With(height - datum) : passes;
            }
        }

        return evidence;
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
            int after = BitOperations.TrailingZeroCount(from), before = BitOperations.LeadingZeroCount(from) + 1;
            sectorTimes[sector] = answered == 0 ? 0 : sectorTimes[(sector + (after <= before ? after : Sectors - before)) % Sectors];
        }
    }
}

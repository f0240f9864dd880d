using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Mapping;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Grouping;

/// <summary>A cluster, or the share of one that belongs to a mover.</summary>
/// <param name="Mover">The walker or cyclist that was expected there, if any.</param>
internal readonly record struct ClusterPart(int Start, int Count, Track? Mover);

/// <summary>
/// Gives each known walker and cyclist the returns at its expected place. One that passes close by a wall or a parked
/// car falls into the same cluster, and would otherwise lose its velocity or lend it to them.
/// </summary>
internal sealed class ClusterSplitter(OccupancyUpdater memory)
{
    /// <summary>In metres, across and along its way. Anything larger keeps a cluster of its own.</summary>
    private const double MaxWidth = 1,
        MaxLength = 2.4;

    /// <summary>Returns within this many metres of its expected place are its own, whatever has stood near.</summary>
    private const double SureReach = 0.08;

    /// <summary>Returns within this many are its own unless something has stood there.</summary>
    private const double Reach = 0.5;

    /// <summary>Across its way it may show more only up to this width, or by this much, in metres.</summary>
    private const double BodyWidth = 0.75,
        SideReach = 0.15;

    /// <summary>Its place is expected for this many seconds after it was seen.</summary>
    private const double Horizon = 0.25;

    /// <summary>Fewer returns than this make no object.</summary>
    private const int LeastReturns = 3;

    private readonly ScratchBuffer<int> order = new();
    private readonly List<ClusterPart> parts = [];

    /// <summary>
    /// Of each whole cluster, in the level frame. Measured only in a sweep that has someone to look for.
    /// </summary>
    private readonly List<Bounds> extents = [];

    public ReadOnlySpan<int> Members(ClusterPart part) => order.Span.Slice(part.Start, part.Count);

    /// <param name="sweep">In the level frame.</param>
    public List<ClusterPart> Split(
        Sweep sweep,
        ScanSegmenter detector,
        MotionCompensator path,
        IReadOnlyList<Track> tracks
    )
    {
        var all = order.Resize(sweep.Count);
        parts.Clear();
        extents.Clear();
        for (int cluster = 0, start = 0; cluster < detector.ClusterCount; cluster++)
        {
            var members = detector.Members(cluster);
            members.CopyTo(all[start..]);
            parts.Add(new(start, members.Length, null));
            start += members.Length;
        }

        foreach (var track in tracks)
        {
            if (track.IsMoving && path.Time - track.LastSeen < Horizon)
            {
                Claim(track, sweep, path);
            }
        }

        return parts;
    }

    /// <summary>
    /// Whether a return at this place in the map frame, near a walker or cyclist, could be more of it.
    /// </summary>
    public bool MayBelong(Track mover, Vec2 place)
    {
        var course = mover.Velocity / mover.Velocity.Length;
        return IsInLine(Bounds.Of(mover.Latest.Hull, course), place.Along(course)) && !StoodBefore(mover, place);
    }

    private static bool IsInLine(Bounds body, Vec2 point)
    {
        var reach = double.MaxNative(SideReach, BodyWidth - body.Size.Y);
        return point.Y > body.Min.Y - reach && point.Y < body.Max.Y + reach;
    }

    private static double Outside(Bounds bounds, Vec2 point) =>
        double.MaxNative(
            double.MaxNative(bounds.Min.X - point.X, point.X - bounds.Max.X),
            double.MaxNative(bounds.Min.Y - point.Y, point.Y - bounds.Max.Y)
        );

    private bool StoodBefore(Track mover, Vec2 place) => memory.Stood(place, mover.LastSeen - Track.Window, mover.Id);

    private void Claim(Track mover, Sweep sweep, MotionCompensator path)
    {
        var course = mover.Velocity / mover.Velocity.Length;
        var last = Bounds.Of(mover.Latest.Hull, course);
        if (last.Size.Y > MaxWidth || last.Size.X > MaxLength)
        {
            return;
        }

        // The beams come round to it a whole number of sweeps after they last did.
        var travel = new Vec2(mover.Velocity.Length * (path.Time - mover.LastSeen), 0);
        var origin = path.Origin.Along(course);
        var expected = new Bounds(last.Min + travel - origin, last.Max + travel - origin);
        var axis = path.ToLevel(path.Origin + course);
        var centre = axis * expected.Centre.X + axis.Left * expected.Centre.Y;
        if (extents.Count == 0)
        {
            MeasureClusters(sweep);
        }

        for (var i = 0; i < extents.Count; i++)
        {
            if (parts[i].Mover is null && Outside(extents[i], centre) < expected.Size.Length / 2 + Reach)
            {
                Claim(mover, i, expected, axis, sweep, path);
            }
        }
    }

    private void MeasureClusters(Sweep sweep)
    {
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y;
        foreach (var part in parts)
        {
            var least = new Vector2(float.MaxValue);
            var most = new Vector2(float.MinValue);
            foreach (var i in Members(part))
            {
                least = Vector2.MinNative(least, new(x[i], y[i]));
                most = Vector2.MaxNative(most, new(x[i], y[i]));
            }

            extents.Add(new(new(least.X, least.Y), new(most.X, most.Y)));
        }
    }

    /// <param name="expected">In the level frame, along the axis.</param>
    private void Claim(Track mover, int index, Bounds expected, Vec2 axis, Sweep sweep, MotionCompensator path)
    {
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y;
        var part = parts[index];
        var members = order.Span.Slice(part.Start, part.Count);
        var own = 0;
        var nearest = double.MaxValue;
        for (var i = 0; i < members.Length; i++)
        {
            var point = new Vec2(x[members[i]], y[members[i]]);
            var distance = Outside(expected, point.Along(axis));
            if (distance > Reach || !IsInLine(expected, point.Along(axis)))
            {
                continue;
            }

            nearest = double.MinNative(nearest, distance);
            if (distance > SureReach && StoodBefore(mover, path.ToMap(point)))
            {
                continue;
            }

            (members[own], members[i]) = (members[i], members[own]);
            own++;
        }

        if (own < LeastReturns || nearest > Reach / 2)
        {
            return;
        }

        if (members.Length - own < LeastReturns)
        {
            parts[index] = part with { Mover = mover };
        }
        else if (AnyStood(mover, members[own..], sweep, path))
        {
            parts[index] = new(part.Start + own, part.Count - own, null);
            parts.Add(new(part.Start, own, mover));
        }
    }

    /// <summary>
    /// If none of the rest of a cluster has stood there, it is the mover's own, newly come into view.
    /// </summary>
    private bool AnyStood(Track mover, ReadOnlySpan<int> rest, Sweep sweep, MotionCompensator path)
    {
        const int Probes = 16;
        for (var i = 0; i < rest.Length; i += 1 + rest.Length / Probes)
        {
            if (StoodBefore(mover, path.ToMap(new(sweep.X[rest[i]], sweep.Y[rest[i]]))))
            {
                return true;
            }
        }

        return false;
    }
}

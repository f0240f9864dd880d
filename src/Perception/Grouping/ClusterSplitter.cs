using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Grouping;

/// <summary>A cluster, or the part of one that belongs to a moving track.</summary>
/// <param name="Owner">The pedestrian or cyclist that was predicted there, if any.</param>
internal readonly record struct ClusterPart(int Start, int Count, Track? Owner);

/// <summary>
/// Splits under-segmented clusters: each tracked pedestrian or cyclist gets the returns at its predicted position. One
/// that passes close to a wall or a parked car falls into the same cluster, and would otherwise lose its velocity or
/// pass it to them.
/// </summary>
internal sealed class ClusterSplitter(OccupancyGrid occupancy)
{
    /// <summary>In metres, across its direction of travel. A wider object is not a pedestrian or a cyclist.</summary>
    private const double MaxWidth = 1;

    /// <summary>In metres, along its direction of travel. A longer object is not a cyclist.</summary>
    private const double MaxLength = 2.4;

    /// <summary>
    /// In metres. Returns this near to the prediction are the track's, even next to an occupied cell.
    /// </summary>
    private const double InnerGate = 0.08;

    /// <summary>In metres. Returns this near are the track's, unless they are next to an occupied cell.</summary>
    private const double OuterGate = 0.5;

    /// <summary>In metres. At least one return must be this near, or the track is not in this cluster.</summary>
    private const double NearestReturnGate = OuterGate / 2;

    /// <summary>
    /// In metres. An object that has shown less width may grow to this, as more of it comes into view.
    /// </summary>
    private const double BodyWidth = 0.75;

    /// <summary>In metres. Any object may grow by this much to each side.</summary>
    private const double LateralMargin = 0.15;

    /// <summary>In seconds. An older prediction is too uncertain to split a cluster by.</summary>
    private const double MaxPredictionTime = 0.25;

    /// <summary>Fewer returns than this are not an object.</summary>
    private const int MinReturns = 3;

    /// <summary>About this many returns of the rest of a cluster are looked up in the occupancy grid.</summary>
    private const int OccupancySamples = 16;

    /// <summary>The indices of the scan's points, part by part.</summary>
    private readonly ScratchBuffer<int> pointIndices = new();
    private readonly List<ClusterPart> parts = [];

    /// <summary>Of each whole cluster, in the level frame. Measured only in a scan that has a track to find.</summary>
    private readonly List<Bounds> clusterBounds = [];

    public ReadOnlySpan<int> Members(ClusterPart part) => pointIndices.Span.Slice(part.Start, part.Count);

    /// <param name="sweep">In the level frame.</param>
    public List<ClusterPart> Split(
        Sweep sweep,
        ScanSegmenter segmenter,
        MotionCompensator motion,
        IReadOnlyList<Track> tracks
    )
    {
        var indices = pointIndices.Resize(sweep.Count);
        parts.Clear();
        clusterBounds.Clear();
        var start = 0;
        for (var cluster = 0; cluster < segmenter.ClusterCount; cluster++)
        {
            var members = segmenter.Members(cluster);
            members.CopyTo(indices[start..]);
            parts.Add(new(start, members.Length, Owner: null));
            start += members.Length;
        }

        foreach (var track in tracks)
        {
            if (track.IsMoving && motion.Time - track.LastSeen < MaxPredictionTime)
            {
                ClaimReturns(track, sweep, motion);
            }
        }

        return parts;
    }

    /// <summary>Whether a return at this position in the map frame could be more of a pedestrian or cyclist.</summary>
    public bool MayBelongTo(Track track, Vec2 position)
    {
        var direction = track.Velocity / track.Velocity.Length;
        return IsLaterallyWithin(Bounds.Of(track.Latest.Hull, direction), position.Along(direction))
            && !WasOccupiedByOther(track, position);
    }

    private static bool IsLaterallyWithin(Bounds body, Vec2 point)
    {
        var margin = double.MaxNative(LateralMargin, BodyWidth - body.Size.Y);
        return point.Y > body.Min.Y - margin && point.Y < body.Max.Y + margin;
    }

    /// <summary>Along the axis on which the point is farther out. Negative inside the bounds.</summary>
    private static double DistanceOutside(Bounds bounds, Vec2 point) =>
        double.MaxNative(
            double.MaxNative(bounds.Min.X - point.X, point.X - bounds.Max.X),
            double.MaxNative(bounds.Min.Y - point.Y, point.Y - bounds.Max.Y)
        );

    private bool WasOccupiedByOther(Track track, Vec2 position) =>
        occupancy.WasOccupiedNear(position, track.LastSeen - Track.LongWindow, track.Id);

    private void ClaimReturns(Track track, Sweep sweep, MotionCompensator motion)
    {
        var direction = track.Velocity / track.Velocity.Length;
        var last = Bounds.Of(track.Latest.Hull, direction);
        if (last.Size.Y > MaxWidth || last.Size.X > MaxLength)
        {
            return;
        }

        // The beams pass over it at the same phase of each scan, so the time between scans gives its travel.
        var travel = new Vec2(track.Velocity.Length * (motion.Time - track.LastSeen), 0);
        var origin = motion.Origin.Along(direction);
        var predicted = new Bounds(last.Min + travel - origin, last.Max + travel - origin);
        var axis = motion.ToLevel(motion.Origin + direction);
        var centre = axis * predicted.Centre.X + axis.Left * predicted.Centre.Y;
        if (clusterBounds.Count == 0)
        {
            MeasureClusters(sweep);
        }

        var searchRadius = predicted.Diagonal / 2 + OuterGate;
        for (var i = 0; i < clusterBounds.Count; i++)
        {
            if (parts[i].Owner is null && DistanceOutside(clusterBounds[i], centre) < searchRadius)
            {
                ClaimFromPart(track, i, predicted, axis, sweep, motion);
            }
        }
    }

    private void MeasureClusters(Sweep sweep)
    {
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        foreach (var part in parts)
        {
            var min = new Vector2(float.MaxValue);
            var max = new Vector2(float.MinValue);
            foreach (var i in Members(part))
            {
                min = Vector2.MinNative(min, new(x[i], y[i]));
                max = Vector2.MaxNative(max, new(x[i], y[i]));
            }

            clusterBounds.Add(new(new(min.X, min.Y), new(max.X, max.Y)));
        }
    }

    /// <param name="predicted">In the level frame, along the axis.</param>
    private void ClaimFromPart(
        Track track,
        int partIndex,
        Bounds predicted,
        Vec2 axis,
        Sweep sweep,
        MotionCompensator motion
    )
    {
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        var part = parts[partIndex];
        var members = pointIndices.Span.Slice(part.Start, part.Count);

        // Move the track's returns to the front.
        var claimed = 0;
        var nearest = double.MaxValue;
        for (var i = 0; i < members.Length; i++)
        {
            var point = new Vec2(x[members[i]], y[members[i]]);
            var alongAxis = point.Along(axis);
            var distance = DistanceOutside(predicted, alongAxis);
            if (distance > OuterGate || !IsLaterallyWithin(predicted, alongAxis))
            {
                continue;
            }

            nearest = double.MinNative(nearest, distance);
            if (distance > InnerGate && WasOccupiedByOther(track, motion.ToMap(point)))
            {
                continue;
            }

            (members[claimed], members[i]) = (members[i], members[claimed]);
            claimed++;
        }

        if (claimed < MinReturns || nearest > NearestReturnGate)
        {
            return;
        }

        if (members.Length - claimed < MinReturns)
        {
            parts[partIndex] = part with { Owner = track };
        }
        else if (IncludesStaticObject(members[claimed..], track, sweep, motion))
        {
            parts[partIndex] = new(part.Start + claimed, part.Count - claimed, Owner: null);
            parts.Add(new(part.Start, claimed, track));
        }
    }

    /// <summary>If not, the rest of the cluster is a part of the moving object that has just come into view.</summary>
    private bool IncludesStaticObject(ReadOnlySpan<int> rest, Track track, Sweep sweep, MotionCompensator motion)
    {
        var stride = 1 + rest.Length / OccupancySamples;
        for (var i = 0; i < rest.Length; i += stride)
        {
            var position = motion.ToMap(new(sweep.X[rest[i]], sweep.Y[rest[i]]));
            if (WasOccupiedByOther(track, position))
            {
                return true;
            }
        }

        return false;
    }
}

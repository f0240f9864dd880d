using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Grouping;

/// <summary>
/// Turns a sweep's clusters into objects in the map frame. DBSCAN breaks a car into its near face, arcs across its roof
/// and columns down its side; the fragments slide with the sensor, so they are given to the face that they lie behind.
/// </summary>
internal sealed class DetectionBuilder(MapGrid grid, ClusterSplitter splitter, EmergingObjectExtractor arrivals)
{
    /// <summary>A fragment lies at most this many metres behind the rest of its object.</summary>
    private const double MaxDepthGap = 4.5;

    /// <summary>About three firings, in radians.</summary>
    private const double Sliver = 0.011;

    /// <summary>An arc across a roof spans less height than this.</summary>
    private const double FlatSpan = 0.15;

    /// <summary>
    /// Returns within this depth that are this wide, in metres, face the sensor: they are no glancing side.
    /// </summary>
    private const double FaceDepth = 0.2,
        FaceWidth = 0.1;

    /// <summary>
    /// A face narrower than this many metres is no car's, and has at most a bicycle's length behind it.
    /// </summary>
    private const double CarWidth = 1,
        BicycleLength = 2;

    /// <summary>A roof lies at most this many metres above the highest beam on the face before it.</summary>
    private const double RoofRise = 0.4;

    private readonly Dictionary<long, int> spotOfCell = [];
    private readonly List<CellPoint> spots = [];

    /// <param name="sweep">In the level frame.</param>
    public List<Detection> Build(
        Sweep sweep,
        ScanSegmenter detector,
        RangeImage view,
        IReadOnlyList<Track> tracks,
        bool planar
    )
    {
        List<Silhouette> objects = [];
        var parts = splitter.Split(sweep, detector, view.Path, tracks);
        var clusters = parts.Select(part => Measure(sweep, detector, part));
        foreach (var cluster in clusters.OrderBy(cluster => cluster.Near))
        {
            if (Owner(objects, cluster, view.Path, planar) is { } owner)
            {
                owner.Absorb(cluster);
            }
            else
            {
                objects.Add(cluster);
            }
        }

        List<Detection> sightings = new(objects.Count);
        foreach (var found in objects)
        {
            var time = Gather(sweep, detector, view.Path, found.Clusters);
            if (found.Mover is null && arrivals.Extract(spots) is { Length: > 0 } newcomer)
            {
                sightings.Add(Sight(newcomer, time, view));
            }

            var sighting = Sight([.. spots], time, view);
            sighting.HasNeighbour = sighting.Returns < Detection.SureReturns && IsBehindAnother(found, objects);
            sightings.Add(sighting);
        }

        return sightings;
    }

    private static bool IsBehindAnother(Silhouette small, List<Silhouette> objects)
    {
        var leastOverlap = small.IsEdgeOn ? -Sliver : (small.Left - small.Right) / 2;
        return (small.IsEdgeOn || small.High - small.Low < FlatSpan)
            && objects.Exists(front =>
                front.Near < small.Near && small.Near - front.Far < MaxDepthGap && front.Overlap(small) > leastOverlap
            );
    }

    private static Detection Sight(CellPoint[] spots, double time, RangeImage view)
    {
        var sighting = new Detection(spots, spots.Sum(spot => spot.Tag), time, view.Path.Origin);
        sighting.FindCuts(view);
        return sighting;
    }

    private Silhouette? Owner(List<Silhouette> nearer, Silhouette fragment, MotionCompensator path, bool planar)
    {
        var narrow = fragment.IsEdgeOn && !fragment.HasFace;
        var flat = !planar && fragment.High - fragment.Low < FlatSpan;
        Silhouette? owner = null;
        var leastGap = planar ? MaxDepthGap / 10 : MaxDepthGap;
        for (var i = nearer.Count - 1; i >= 0; i--)
        {
            var front = nearer[i];
            var gap = Math.Abs(fragment.Near - front.Far);
            if (fragment.Near - front.Far >= leastGap || (owner is not null && gap >= leastGap))
            {
                continue;
            }

            if (!narrow && !flat && (planar || !MayBeRoofAndSide(front, fragment)))
            {
                continue;
            }

            var overlap = front.Overlap(fragment);
            var behind = narrow ? overlap > -Sliver : overlap > (fragment.Left - fragment.Right) / 2;
            if (behind && MayOwn(front, fragment, path))
            {
                owner = front;
                leastGap = gap;
            }
        }

        return owner;
    }

    /// <summary>
    /// An arc across a roof can run into the columns down the side. The two then lie close behind the face.
    /// </summary>
    private static bool MayBeRoofAndSide(Silhouette front, Silhouette fragment) =>
        fragment.Mover is null
        && !front.IsSlim
        && fragment.Far - front.Near < MaxDepthGap + 2 * FaceDepth
        && Math.Abs(fragment.High - front.High) < RoofRise;

    /// <summary>A walker is no part of the car in front of it, and the wall behind is no part of the walker.</summary>
    private bool MayOwn(Silhouette front, Silhouette fragment, MotionCompensator path)
    {
        if (front.IsSlim && fragment.Far - front.Near > BicycleLength)
        {
            return false;
        }

        if (fragment.Mover is not null)
        {
            return fragment.Mover == front.Mover;
        }

        return front.Mover is null || splitter.MayBelong(front.Mover, path.ToMap(fragment.Sample));
    }

    /// <summary>Whether the nearest returns of a cluster spread across the line of sight.</summary>
    private static bool HasFace(Sweep sweep, ReadOnlySpan<int> members, double near, Vec2 sight)
    {
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y;
        var limit = (near + FaceDepth) * (near + FaceDepth);
        var right = double.MaxValue;
        var left = double.MinValue;
        foreach (var i in members)
        {
            var point = new Vec2(x[i], y[i]);
            if (point.LengthSquared < limit)
            {
                right = double.MinNative(right, sight.Cross(point));
                left = double.MaxNative(left, sight.Cross(point));
                if (left - right > FaceWidth)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private Silhouette Measure(Sweep sweep, ScanSegmenter detector, ClusterPart cluster)
    {
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y,
            heights = detector.Heights;
        var members = splitter.Members(cluster);
        var first = new Vec2(x[members[0]], y[members[0]]);
        Vec2 rightmost = first,
            leftmost = first;
        double near = double.MaxValue,
            far = 0,
            low = double.MaxValue,
            high = double.MinValue;
        foreach (var i in members)
        {
            var point = new Vec2(x[i], y[i]);
            (near, far) = (double.MinNative(near, point.LengthSquared), double.MaxNative(far, point.LengthSquared));
            (low, high) = (double.MinNative(low, heights[i]), double.MaxNative(high, heights[i]));
            rightmost = rightmost.Cross(point) < 0 ? point : rightmost;
            leftmost = leftmost.Cross(point) > 0 ? point : leftmost;
        }

        var right = rightmost.Bearing;
        var width = Math.Abs(Angle.Wrap(leftmost.Bearing - right));
        return new(cluster, Math.Sqrt(near), low, high)
        {
            Far = Math.Sqrt(far),
            Sample = first,
            Right = right,
            Left = right + width,
            HasFace = HasFace(sweep, members, Math.Sqrt(near), Vec2.Toward(right)),
        };
    }

    /// <summary>
    /// Makes one spot for each cell of the map's grid, at the mean of its returns, with their number as its tag.
    /// </summary>
    /// <returns>When the beams passed over them.</returns>
    private double Gather(Sweep sweep, ScanSegmenter detector, MotionCompensator path, List<ClusterPart> clusters)
    {
        ReadOnlySpan<float> x = sweep.X,
            y = sweep.Y,
            offsets = sweep.TimeOffset,
            heights = detector.Heights;
        var (returns, offsetSum) = (0, 0.0);
        spots.Clear();
        foreach (var cluster in clusters)
        {
            foreach (var i in splitter.Members(cluster))
            {
                var position = path.ToMap(new(x[i], y[i]));
                ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(
                    spotOfCell,
                    grid.Key(position),
                    out var known
                );
                if (!known)
                {
                    index = spots.Count;
                    spots.Add(new(position, heights[i], heights[i]));
                }

                ref var spot = ref CollectionsMarshal.AsSpan(spots)[index];
                spot.Position = Vec2.Lerp(spot.Position, position, 1.0 / ++spot.Tag);
                spot.Cover(heights[i], heights[i]);
                (returns, offsetSum) = (returns + 1, offsetSum + MotionCompensator.Bounded(offsets[i]));
            }
        }

        spotOfCell.Clear();
        return path.Time + offsetSum / returns;
    }

    /// <summary>The ranges, bearings and heights that some clusters cover, seen from the sensor.</summary>
    private sealed class Silhouette(ClusterPart cluster, double near, double low, double high)
    {
        public List<ClusterPart> Clusters { get; } = [cluster];

        public Track? Mover => cluster.Mover;

        /// <summary>One of its returns, in the level frame.</summary>
        public Vec2 Sample { get; init; }

        public double Near => near;

        public double Low => low;

        public double High => high;

        public double Far { get; set; }

        public double Right { get; set; }

        public double Left { get; set; }

        public bool HasFace { get; init; }

        /// <summary>A single column, or a stretch of side seen almost edge on.</summary>
        public bool IsEdgeOn => Left - Right < Sliver / 2 + (Far - Near) / Near / 3;

        /// <summary>It looks like a person, a post or a bicycle.</summary>
        public bool IsSlim => HasFace && (Left - Right) * Near < CarWidth && Far - Near < BicycleLength;

        /// <summary>The angle that both cover; negative for a gap between them.</summary>
        public double Overlap(Silhouette other)
        {
            var (right, left) = Unwrapped(other);
            return Math.Min(Left, left) - Math.Max(Right, right);
        }

        public void Absorb(Silhouette other)
        {
            var (right, left) = Unwrapped(other);
            (Right, Left, Far) = (Math.Min(Right, right), Math.Max(Left, left), Math.Max(Far, other.Far));
            Clusters.AddRange(other.Clusters);
        }

        private (double Right, double Left) Unwrapped(Silhouette other)
        {
            var right = Right + Angle.Wrap(other.Right - Right);
            return (right, right + other.Left - other.Right);
        }
    }
}

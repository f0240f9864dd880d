using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Detection;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Turns a sweep's clusters into objects in the map frame. DBSCAN breaks a car into its near face, arcs across its roof
/// and columns down its side; the fragments slide with the sensor, so they are given to the face that they lie behind.
/// </summary>
internal sealed class SightingBuilder(MapGrid grid)
{
    /// <summary>A fragment lies at most this many metres behind the rest of its object.</summary>
    private const double MaxDepthGap = 4.5;

    /// <summary>About three firings, in radians.</summary>
    private const double Sliver = 0.011;

    /// <summary>An arc across a roof spans less height than this.</summary>
    private const double FlatSpan = 0.15;

    private readonly Dictionary<long, int> spotOfCell = [];
    private readonly List<Spot> spots = [];

    /// <param name="sweep">In the level frame.</param>
    public List<Sighting> Build(Sweep sweep, Detector detector, SensorPath path, bool planar)
    {
        List<Silhouette> objects = [];
        var clusters = Enumerable.Range(0, detector.ClusterCount).Select(cluster => Measure(sweep, detector, cluster));
        foreach (var cluster in clusters.OrderBy(cluster => cluster.Near))
        {
            if (Owner(objects, cluster, planar) is { } owner)
            {
                owner.Absorb(cluster);
            }
            else
            {
                objects.Add(cluster);
            }
        }

        return objects.ConvertAll(found => Sight(sweep, detector, path, found.Clusters));
    }

    private static Silhouette? Owner(List<Silhouette> nearer, Silhouette fragment, bool planar)
    {
        // A single column, or a stretch of side seen almost edge on.
        var narrow = fragment.Left - fragment.Right < Sliver / 2 + (fragment.Far - fragment.Near) / fragment.Near / 3;
        var flat = !planar && fragment.High - fragment.Low < FlatSpan;
        for (var i = nearer.Count - 1; i >= 0 && (narrow || flat); i--)
        {
            var front = nearer[i];
            var overlap = front.Overlap(fragment);
            if (fragment.Near - front.Far < (planar ? MaxDepthGap / 10 : MaxDepthGap)
                && (narrow ? overlap > -Sliver : overlap > (fragment.Left - fragment.Right) / 2))
            {
                return front;
            }
        }

        return null;
    }

    private static Silhouette Measure(Sweep sweep, Detector detector, int cluster)
    {
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, heights = detector.Heights;
        var members = detector.Members(cluster);
        var first = new Vec2(x[members[0]], y[members[0]]);
        Vec2 rightmost = first, leftmost = first;
        double near = double.MaxValue, far = 0, low = double.MaxValue, high = double.MinValue;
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
        return new(cluster, Math.Sqrt(near), low, high) { Far = Math.Sqrt(far), Right = right, Left = right + width };
    }

    /// <summary>One spot for each cell of the map's grid, at the mean of its returns, with their number as its tag.</summary>
    private Sighting Sight(Sweep sweep, Detector detector, SensorPath path, List<int> clusters)
    {
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, offsets = sweep.TimeOffset, heights = detector.Heights;
        var (returns, offsetSum) = (0, 0.0);
        spots.Clear();
        foreach (var cluster in clusters)
        {
            foreach (var i in detector.Members(cluster))
            {
                var position = path.ToMap(new(x[i], y[i]));
                ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(spotOfCell, grid.Key(position), out var known);
                if (!known)
                {
                    index = spots.Count;
                    spots.Add(new(position, heights[i], heights[i]));
                }

                ref var spot = ref CollectionsMarshal.AsSpan(spots)[index];
                spot.Position = Vec2.Lerp(spot.Position, position, 1.0 / ++spot.Tag);
                spot.Cover(heights[i], heights[i]);
                (returns, offsetSum) = (returns + 1, offsetSum + SensorPath.Bounded(offsets[i]));
            }
        }

        spotOfCell.Clear();
        return new([.. spots], returns, path.Time + offsetSum / returns, path.Origin);
    }

    /// <summary>The ranges, bearings and heights that some clusters cover, seen from the sensor.</summary>
    private sealed class Silhouette(int cluster, double near, double low, double high)
    {
        public List<int> Clusters { get; } = [cluster];

        public double Near => near;

        public double Low => low;

        public double High => high;

        public double Far { get; set; }

        public double Right { get; set; }

        public double Left { get; set; }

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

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
/// Turns a scan's clusters into detections in the map frame, and merges over-segmented clusters. DBSCAN breaks a car
/// into its near face, arcs across its roof and columns down its side. Those fragments slide along as the sensor moves,
/// so they are merged into the face that they lie behind.
/// </summary>
internal sealed class DetectionBuilder(OccupancyGrid occupancy, RangeImageHistory images, bool planar)
{
    /// <summary>In metres: a car's length. A fragment lies at most this far behind the rest of its object.</summary>
    private const double MaxDepthGap = 4.5;

    /// <summary>In metres. The same for a planar LiDAR, which sees no roofs.</summary>
    private const double MaxPlanarDepthGap = MaxDepthGap / 10;

    /// <summary>In metres. A roof lies at most this far above the highest beam on the face in front of it.</summary>
    private const double MaxRoofRise = 0.4;

    /// <summary>In metres. From here on, a few firings span the radius of a cluster.</summary>
    private const double SparseRange = 30;

    /// <summary>In metres. The parts of one face differ less in range.</summary>
    private const double MaxStepInTrace = 0.4;

    private readonly ClusterSplitter splitter = new(occupancy);
    private readonly EmergingObjectExtractor emergingObjects = new(occupancy, images);
    private readonly Dictionary<long, int> indexOfCell = [];
    private readonly List<CellPoint> points = [];

    /// <param name="sweep">The newest scan, in the level frame.</param>
    public List<Detection> Build(Sweep sweep, ScanSegmenter segmenter, IReadOnlyList<Track> tracks)
    {
        var image = images.Newest;
        var parts = splitter.Split(sweep, segmenter, image.Motion, tracks);
        var clusters = parts.Select(part => Silhouette.Of(part, splitter.Members(part), sweep, segmenter.Heights));
        var objects = MergeFragments(clusters, image.Motion);

        List<Detection> detections = new(objects.Count);
        foreach (var silhouette in objects)
        {
            var time = CollectPoints(sweep, segmenter.Heights, image.Motion, silhouette.Parts);
            var emerging = silhouette.Owner is null ? emergingObjects.Extract(points) : [];
            if (emerging.Length > 0)
            {
                detections.Add(CreateDetection(emerging, time, image));
            }

            var detection = CreateDetection([.. points], time, image);
            var hasFewReturns = detection.ReturnCount < Detection.MinReliableReturns;
            detection.IsBehindAnother = hasFewReturns && IsBehindAnother(silhouette, objects);
            detections.Add(detection);
        }

        return detections;
    }

    private static bool IsBehindAnother(Silhouette small, List<Silhouette> objects)
    {
        var minOverlap = small.IsEdgeOn ? -Silhouette.AdjacentAngle : small.AngularWidth / 2;
        return (small.IsEdgeOn || small.IsFlat)
            && objects.Exists(front =>
                front.NearRange < small.NearRange
                && small.NearRange - front.FarRange < MaxDepthGap
                && front.Overlap(small) > minOverlap
            );
    }

    private static Detection CreateDetection(CellPoint[] points, double time, RangeImage image)
    {
        var returnCount = points.Sum(point => point.Tag);
        var detection = new Detection(points, returnCount, time, image.Motion.Origin);
        detection.FindOcclusions(image);
        return detection;
    }

    /// <summary>An arc across a roof can join the columns down the side. Both then lie close behind the face.</summary>
    private static bool MayBeRoofAndSide(Silhouette front, Silhouette fragment) =>
        fragment.Owner is null
        && !front.IsSlim
        && fragment.FarRange - front.NearRange < MaxDepthGap + 2 * Silhouette.FaceDepth
        && Math.Abs(fragment.Top - front.Top) < MaxRoofRise;

    /// <summary>
    /// Far away, one lost return leaves a gap in a beam's trace that is wider than a cluster can span.
    /// </summary>
    private static bool IsSplitByLostReturns(Silhouette front, Silhouette fragment) =>
        front.NearRange > SparseRange
        && front.IsFlat
        && fragment.IsFlat
        && fragment.NearRange - front.FarRange < MaxStepInTrace
        && front.Overlap(fragment) > -Silhouette.AdjacentAngle;

    private List<Silhouette> MergeFragments(IEnumerable<Silhouette> clusters, MotionCompensator motion)
    {
        List<Silhouette> objects = [];
        foreach (var cluster in clusters.OrderBy(cluster => cluster.NearRange))
        {
            if (FindObjectInFront(cluster, objects, motion) is { } front)
            {
                front.Merge(cluster);
            }
            else
            {
                objects.Add(cluster);
            }
        }

        return objects;
    }

    /// <summary>Of the nearer objects that the fragment may belong to, the one that ends closest to it.</summary>
    private Silhouette? FindObjectInFront(Silhouette fragment, List<Silhouette> nearer, MotionCompensator motion)
    {
        var isColumn = fragment.IsEdgeOn && !fragment.HasFace;
        var isArc = !planar && fragment.IsFlat;
        var minOverlap = isColumn ? -Silhouette.AdjacentAngle : fragment.AngularWidth / 2;
        Silhouette? best = null;
        var bestGap = planar ? MaxPlanarDepthGap : MaxDepthGap;
        for (var i = nearer.Count - 1; i >= 0; i--)
        {
            // The gap is negative where the two overlap in range.
            var front = nearer[i];
            var gap = fragment.NearRange - front.FarRange;
            if (gap >= bestGap || (best is not null && Math.Abs(gap) >= bestGap))
            {
                continue;
            }

            var looksLikeFragment = isColumn || isArc || (!planar && MayBeRoofAndSide(front, fragment));
            var isBehindIt = looksLikeFragment && front.Overlap(fragment) > minOverlap;
            if ((isBehindIt || IsSplitByLostReturns(front, fragment)) && MayMerge(front, fragment, motion))
            {
                best = front;
                bestGap = Math.Abs(gap);
            }
        }

        return best;
    }

    /// <summary>
    /// A pedestrian is not part of the car in front, and the wall behind is not part of the pedestrian.
    /// </summary>
    private bool MayMerge(Silhouette front, Silhouette fragment, MotionCompensator motion)
    {
        if (front.IsSlim && fragment.FarRange - front.NearRange > Silhouette.BicycleLength)
        {
            return false;
        }

        if (fragment.Owner is not null)
        {
            return fragment.Owner == front.Owner;
        }

        return front.Owner is null || splitter.MayBelongTo(front.Owner, motion.ToMap(fragment.SamplePoint));
    }

    /// <summary>
    /// Fills <see cref="points"/> with one point for each cell of the map's grid, at the mean of the cell's returns,
    /// with their number as its tag.
    /// </summary>
    /// <returns>The mean time of the returns.</returns>
    private double CollectPoints(
        Sweep sweep,
        ReadOnlySpan<float> heights,
        MotionCompensator motion,
        List<ClusterPart> parts
    )
    {
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        ReadOnlySpan<float> timeOffsets = sweep.TimeOffset;
        var layout = occupancy.Layout;
        var returnCount = 0;
        var timeOffsetSum = 0.0;
        points.Clear();
        foreach (var part in parts)
        {
            foreach (var i in splitter.Members(part))
            {
                var position = motion.ToMap(new(x[i], y[i]));
                var key = layout.KeyOf(position);
                ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexOfCell, key, out var exists);
                if (!exists)
                {
                    index = points.Count;
                    points.Add(new(position, heights[i], heights[i]));
                }

                ref var point = ref CollectionsMarshal.AsSpan(points)[index];
                point.Tag++;
                point.Position = Vec2.Lerp(point.Position, position, 1.0 / point.Tag);
                point.IncludeHeights(heights[i], heights[i]);
                returnCount++;
                timeOffsetSum += MotionCompensator.ClampTimeOffset(timeOffsets[i]);
            }
        }

        indexOfCell.Clear();
        return motion.Time + timeOffsetSum / returnCount;
    }
}

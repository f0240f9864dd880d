using System.Numerics;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.Settings;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Segments one scan, in its own frame and with no memory of earlier scans. Call <see cref="FindGround"/>, then
/// <see cref="FindClusters"/>, then optionally <see cref="FindShapes"/>. The results for each point are in input order,
/// and are valid until the next scan.
/// </summary>
/// <param name="sensorHeight">In metres. Estimated from each scan when null.</param>
/// <param name="ceiling">In metres above the ground. Higher returns are left out.</param>
/// <param name="planar">A planar LiDAR sees no ground, so every return is an obstacle.</param>
internal sealed class ScanSegmenter(
    PerceptionSettings settings,
    double? sensorHeight = null,
    double ceiling = double.PositiveInfinity,
    bool planar = false
)
{
    /// <summary>The label of a point that DBSCAN was not given: ground, overhead, out of range or not finite.</summary>
    public const int LeftOut = -2;

    /// <summary>
    /// The size of a downsampling cell, as a share of the shapes' resolution. Its diagonal is then about one
    /// resolution, which bounds how far a dropped point lies from the kept one.
    /// </summary>
    private const double DownsamplingShare = 0.75;

    /// <summary>A compact shape that is wider than this share of the vehicle is taken for a car.</summary>
    private const double MinCarWidthShare = 0.5;

    private readonly GroundEstimator groundEstimator = new((float)settings.MaxSlopeChange, sensorHeight);
    private readonly Dbscan dbscan = new(settings.ClusterRadius, settings.ClusterPoints, settings.Range);
    private readonly HeightFilter filter = new(
        Floor: planar ? float.MinValue : (float)settings.GroundTolerance,
        (float)ceiling,
        (float)settings.Range
    );
    private readonly GridDownsampler downsampler = new((float)settings.Range);
    private readonly ScratchBuffer<float> rangeBuffer = new();
    private readonly ScratchBuffer<float> bearingBuffer = new();
    private readonly ScratchBuffer<float> heightBuffer = new();
    private readonly ScratchBuffer<int> cellBuffer = new();
    private readonly ScratchBuffer<bool> groundFlags = new();
    private readonly ScratchBuffer<int> obstaclePoints = new();
    private readonly ScratchBuffer<int> labels = new();

    public GroundSurface Surface => groundEstimator.Surface;

    /// <summary>The ground near the sensor; null for a planar LiDAR.</summary>
    public GroundPlane? Plane => planar ? null : groundEstimator.Plane;

    /// <inheritdoc cref="CurvatureSamples.Curvature"/>
    public double GroundCurvature => groundEstimator.Bends.Curvature;

    public double SensorHeight => sensorHeight ?? -groundEstimator.Plane.Z;

    public ReadOnlySpan<bool> IsGround => groundFlags.Span;

    /// <summary>In metres above the ground under each point.</summary>
    public ReadOnlySpan<float> Heights => heightBuffer.Span;

    /// <summary>A cluster, <see cref="Dbscan.Noise"/> or <see cref="LeftOut"/>.</summary>
    public ReadOnlySpan<int> Labels => labels.Span;

    /// <summary>The indices of the points that DBSCAN is given.</summary>
    public ReadOnlySpan<int> ObstaclePoints => obstaclePoints.Span;

    public int ClusterCount => dbscan.ClusterCount;

    public ReadOnlySpan<int> Members(int cluster) => dbscan.Members(cluster);

    /// <summary>The height of a point that was not in the scan; null if it is ground, overhead or too far.</summary>
    public float? ObstacleHeightOf(Vector3 point)
    {
        var range = float.Hypot(point.X, point.Y);
        var height = point.Z - Surface.ElevationAt(range, Polar.BearingInTurns(point.X, point.Y));
        return filter.Passes(height, range) ? height : null;
    }

    public void FindGround(Sweep sweep)
    {
        var ranges = rangeBuffer.Resize(sweep.Count);
        var bearings = bearingBuffer.Resize(sweep.Count);
        var heights = heightBuffer.Resize(sweep.Count);
        var cells = cellBuffer.Resize(sweep.Count);
        var z = sweep.Z;
        Polar.Convert(sweep.X, sweep.Y, ranges, bearings);

        // To save a buffer, the heights first hold how far across its ring each point lies.
        GroundSurface.Locate(ranges, bearings, z, cells, fractions: heights);
        if (planar)
        {
            Surface.Fill((float)-SensorHeight);
        }
        else
        {
            groundEstimator.Estimate(cells, ranges, z);
        }

        Surface.ToHeights(cells, z, heights);

        var count = filter.Apply(heights, ranges, groundFlags.Resize(sweep.Count), obstaclePoints.Resize(sweep.Count));
        obstaclePoints.Truncate(count);
    }

    public void FindClusters(Sweep sweep)
    {
        labels.Resize(sweep.Count).Fill(LeftOut);
        dbscan.Run(sweep.X, sweep.Y, obstaclePoints.Span, labels.Span);
    }

    /// <summary>
    /// The clusters as convex shapes, each with its cluster's label as its id: one for a compact cluster, several for
    /// any other, and none for one that lies inside a car's box.
    /// </summary>
    /// <param name="vehicleWidth">In metres. Sets how closely the shapes follow the points.</param>
    public List<Obstacle> FindShapes(Sweep sweep, double vehicleWidth)
    {
        var decomposer = new ConvexDecomposer(vehicleWidth);
        var cellSize = decomposer.Resolution * DownsamplingShare;
        List<Obstacle> shapes = new(2 * ClusterCount);
        List<int> cars = [];
        for (var cluster = 0; cluster < ClusterCount; cluster++)
        {
            var points = downsampler.Downsample(sweep.X, sweep.Y, Heights, Members(cluster), cellSize);
            var isCompact = decomposer.AddShapes(cluster, points, viewpoint: default, shapes);
            if (isCompact && shapes[^1].Box.Width > vehicleWidth * MinCarWidthShare)
            {
                cars.Add(shapes.Count - 1);
            }
        }

        return FragmentMerger.Merge(shapes, cars);
    }
}

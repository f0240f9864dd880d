using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.Settings;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// What one sweep shows, in its own frame and with no memory: <see cref="FindGround"/>, then
/// <see cref="FindClusters"/>, then if wanted <see cref="FindShapes"/>. The per-point results are in input order and
/// last until the next sweep.
/// </summary>
/// <param name="sensorHeight">Estimated from each sweep when null.</param>
/// <param name="ceiling">Returns higher than this above the ground are left out.</param>
/// <param name="planar">A level ring sees no ground, so every return is an obstacle.</param>
internal sealed class ScanSegmenter(
    PerceptionSettings settings,
    double? sensorHeight = null,
    double ceiling = double.PositiveInfinity,
    bool planar = false
)
{
    /// <summary>The label of a point that DBSCAN was not given: ground, overhead, out of range or not finite.</summary>
    public const int LeftOut = -2;

    private readonly GroundEstimator estimator = new((float)settings.MaxSlopeChange, sensorHeight);
    private readonly Dbscan dbscan = new(settings.ClusterRadius, settings.ClusterPoints, settings.Range);
    private readonly ScratchBuffer<float> ranges = new(),
        turns = new(),
        heights = new();
    private readonly ScratchBuffer<bool> ground = new();
    private readonly ScratchBuffer<int> cells = new(),
        candidates = new(),
        labels = new();
    private readonly GridDownsampler thinner = new((float)settings.Range);

    public GroundSurface Surface => estimator.Surface;

    public double SensorHeight => sensorHeight ?? -estimator.Plane.Z;

    public ReadOnlySpan<bool> IsGround => ground.Span;

    /// <summary>Above the ground beneath each point.</summary>
    public ReadOnlySpan<float> Heights => heights.Span;

    /// <summary>A cluster, <see cref="Dbscan.Noise"/> or <see cref="LeftOut"/>.</summary>
    public ReadOnlySpan<int> Labels => labels.Span;

    public int ClusterCount => dbscan.ClusterCount;

    public ReadOnlySpan<int> Members(int cluster) => dbscan.Members(cluster);

    public void FindGround(Sweep sweep)
    {
        Span<float> range = ranges.Resize(sweep.Count),
            turn = turns.Resize(sweep.Count),
            height = heights.Resize(sweep.Count),
            z = sweep.Z;
        Polar.Convert(sweep.X, sweep.Y, range, turn);

        // Each height's place first holds how far across its ring the point lies.
        var cell = cells.Resize(sweep.Count);
        GroundSurface.Locate(range, turn, z, cell, height);
        if (planar)
        {
            Surface.Fill((float)-SensorHeight);
        }
        else
        {
            estimator.Estimate(cell, range, z);
        }

        Surface.ToHeights(cell, z, height);
        var band = new HeightFilter(
            planar ? float.MinValue : (float)settings.GroundTolerance,
            (float)ceiling,
            (float)settings.Range
        );
        candidates.Truncate(band.Apply(height, range, ground.Resize(sweep.Count), candidates.Resize(sweep.Count)));
    }

    public void FindClusters(Sweep sweep)
    {
        labels.Resize(sweep.Count).Fill(LeftOut);
        dbscan.Run(sweep.X, sweep.Y, candidates.Span, labels.Span);
    }

    /// <summary>
    /// The clusters as convex shapes, each with its cluster's label as its id: one for a compact cluster, several for
    /// any other, and none for one that lies inside a car's box.
    /// </summary>
    /// <param name="vehicleWidth">Sets how closely the pieces hug the points.</param>
    public List<Obstacle> FindShapes(Sweep sweep, double vehicleWidth)
    {
        var outliner = new ConvexDecomposer(vehicleWidth);
        List<Obstacle> shapes = new(2 * ClusterCount);
        List<int> cars = [];
        for (var cluster = 0; cluster < ClusterCount; cluster++)
        {
            var points = thinner.Thin(sweep.X, sweep.Y, Heights, Members(cluster), outliner.Resolution * 0.75);
            if (outliner.AddShapes(cluster, points, default, shapes) && shapes[^1].Box.Width > vehicleWidth / 2)
            {
                cars.Add(shapes.Count - 1);
            }
        }

        return FragmentMerger.Merge(shapes, cars);
    }
}

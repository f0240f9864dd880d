using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Detection;

/// <summary>
/// What one sweep shows, in its own frame and with no memory: <see cref="FindGround"/>, then <see cref="FindClusters"/>,
/// then if wanted <see cref="FindShapes"/>. The per-point results are in input order and last until the next sweep.
/// </summary>
/// <param name="sensorHeight">Estimated from each sweep when null.</param>
/// <param name="ceiling">Returns higher than this above the ground are left out.</param>
/// <param name="planar">A level ring sees no ground, so every return is an obstacle.</param>
internal sealed class Detector(PerceptionSettings settings, double? sensorHeight = null, double ceiling = double.PositiveInfinity, bool planar = false)
{
    /// <summary>The label of a point that DBSCAN was not given: ground, overhead, out of range or not finite.</summary>
    public const int LeftOut = -2;

    private readonly GroundEstimator estimator = new((float)settings.MaxSlopeChange, sensorHeight);
    private readonly Dbscan dbscan = new(settings.ClusterRadius, settings.ClusterPoints, settings.Range);
    private readonly Scratch<float> ranges = new(), turns = new(), heights = new();
    private readonly Scratch<bool> ground = new();
    private readonly Scratch<int> cells = new(), candidates = new(), labels = new();
    private readonly Scratch<Spot> spots = new();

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
        Span<float> range = ranges.Take(sweep.Count), turn = turns.Take(sweep.Count), height = heights.Take(sweep.Count), z = sweep.Z;
        Polar.Convert(sweep.X, sweep.Y, range, turn);

        // Each height's place first holds how far across its ring the point lies.
        var cell = cells.Take(sweep.Count);
        GroundSurface.Locate(range, turn, z, cell, height);
        if (planar)
        {
            Surface.Fill((float)-SensorHeight);
        }
        else
        {
            estimator.Estimate(cell, range, z);
        }

        var surface = Surface;
        var isGround = ground.Take(sweep.Count);
        var chosen = candidates.Take(sweep.Count);
        float floor = planar ? float.MinValue : (float)settings.GroundTolerance, top = (float)ceiling, reach = (float)settings.Range;
        var count = 0;
        for (var i = 0; i < range.Length; i++)
        {
            var above = height[i] = z[i] - surface.InCell(cell[i], height[i]);
            isGround[i] = above <= floor;

            // Without a branch: whether the next point is ground is hard to predict.
            chosen[count] = i;
            count += above > floor & above <= top & range[i] <= reach ? 1 : 0;
        }

        candidates.Trim(count);
    }

    public void FindClusters(Sweep sweep)
    {
        labels.Take(sweep.Count).Fill(LeftOut);
        dbscan.Run(sweep.X, sweep.Y, candidates.Span, labels.Span);
    }

    /// <summary>The clusters as convex pieces, each with its cluster's label as its id.</summary>
    /// <param name="vehicleWidth">Sets how closely the pieces hug the points.</param>
    public List<Obstacle> FindShapes(Sweep sweep, double vehicleWidth)
    {
        var outliner = new Outliner(vehicleWidth);
        List<Obstacle> shapes = [];
        for (var cluster = 0; cluster < ClusterCount; cluster++)
        {
            var points = Thinned(sweep, Members(cluster), outliner.Resolution * 0.75);
            foreach (var piece in outliner.Split(points, default))
            {
                shapes.Add(piece.ToObstacle(cluster));
            }
        }

        return shapes;
    }

    /// <summary>
    /// Keeps one point for each small square, as those up a wall share one. A cluster lists near points together, so
    /// remembering the latest squares in a little table finds almost every repeat.
    /// </summary>
    private Span<Spot> Thinned(Sweep sweep, ReadOnlySpan<int> members, double squareSize)
    {
        const int Side = 8;
        Span<(int Column, int Row, int Spot)> latest = stackalloc (int, int, int)[Side * Side];
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, height = Heights;
        var kept = spots.Take(members.Length);
        var (count, scale, shift) = (0, (float)(1 / squareSize), (float)settings.Range + 1);
        foreach (var i in members)
        {
            int column = float.ConvertToIntegerNative<int>((x[i] + shift) * scale), row = float.ConvertToIntegerNative<int>((y[i] + shift) * scale);
            ref var square = ref latest[(row & (Side - 1)) * Side + (column & (Side - 1))];
            if (square.Column == column & square.Row == row)
            {
                kept[square.Spot].Cover(height[i], height[i]);
            }
            else
            {
                square = (column, row, count);
                kept[count++] = new(new(x[i], y[i]), height[i], height[i]);
            }
        }

        return kept[..count];
    }
}

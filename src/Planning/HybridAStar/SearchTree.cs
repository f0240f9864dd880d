using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// Weighted hybrid A* from one root: nodes have exact poses, and each cell of position, heading and gear keeps its
/// cheapest.
/// </summary>
internal sealed class SearchTree
{
    /// <summary>A weight above 1 gives a slightly dearer path much sooner.</summary>
    private const double HeuristicWeight = 1.8;

    /// <summary>In radians: the size of a landmark's cell of heading.</summary>
    private const double LandmarkHeading = Math.PI / 6;

    /// <summary>A full move always leaves its cell, and one at the maximum curvature its cell of heading.</summary>
    private static readonly Resolution Coarse = new(CellsPerStep: 2, MinMoveDivisor: 4, HeadingFactor: 0.7, Layer: 1);

    /// <summary>Where no full move fits, a few centimetres decide whether the car gets out.</summary>
    private static readonly Resolution Fine = new(CellsPerStep: 60, MinMoveDivisor: 35, HeadingFactor: 1.5, Layer: 2);

    /// <summary>Each is driven forwards and in reverse.</summary>
    private static readonly double[] CurvatureShares = [-1, -0.5, 0, 0.5, 1];

    private readonly MotionPrimitives motion;
    private readonly Func<Pose, double> heuristic;
    private readonly double step;
    private readonly double maxCurvature;
    private readonly double landmarkSize;
    private readonly int maxCusps;
    private readonly PriorityQueue<SearchNode, double> open = new();
    private readonly Dictionary<Cell, SearchNode> cheapest = [];
    private readonly Dictionary<Cell, SearchNode> landmarks = [];

    public SearchTree(
        SearchNode root,
        int timeDirection,
        Func<Pose, double> heuristic,
        MotionPrimitives motion,
        SearchLevel level,
        VehicleSpec vehicle
    )
    {
        Root = root;
        TimeDirection = timeDirection;
        this.heuristic = heuristic;
        this.motion = motion;
        step = level.StepLengths * vehicle.Length;
        maxCurvature = level.CurvatureShare * vehicle.MaxCurvature;
        maxCusps = level.MaxCusps;
        landmarkSize = vehicle.Length / 2;
        Enqueue(root);
    }

    public SearchNode Root { get; }

    /// <summary>1 for the tree that grows from the car, -1 for the one that grows back from the goal.</summary>
    public int TimeDirection { get; }

    /// <summary>The node that was expanded last had no room for a full move.</summary>
    public bool IsConfined { get; private set; }

    /// <summary>A thin sample of the expanded nodes: the first in each large cell.</summary>
    public IEnumerable<SearchNode> Landmarks => landmarks.Values;

    public SearchNode? LandmarkNear(Pose pose) => landmarks.GetValueOrDefault(LandmarkCell(pose));

    /// <summary>Takes the most promising node and queues its successors. Null when none is left.</summary>
    public SearchNode? ExpandNext()
    {
        while (open.TryDequeue(out var node, out _))
        {
            if (!node.IsSuperseded)
            {
                landmarks.TryAdd(LandmarkCell(node.Pose), node);
                Expand(node);
                return node;
            }
        }

        return null;
    }

    private void Expand(SearchNode node)
    {
        Span<(Move Move, FreePart Free)> successors = stackalloc (Move, FreePart)[2 * CurvatureShares.Length];
        var longest = 0.0;
        for (var i = 0; i < successors.Length; i++)
        {
            var move = new Move(CurvatureShares[i / 2] * maxCurvature, i % 2 == 0 ? step : -step);
            var free = motion.Advance(node.Pose, node.Gap, move);
            successors[i] = (move.CutTo(free.Length), free);
            longest = Math.Max(longest, free.Length);
        }

        IsConfined = longest < step;
        var resolution = IsConfined ? Fine : Coarse;
        foreach (var (move, free) in successors)
        {
            if (move.Length >= step / resolution.MinMoveDivisor)
            {
                Offer(node, move, free, resolution);
            }
        }
    }

    private void Offer(SearchNode parent, Move move, FreePart free, Resolution resolution)
    {
        var cusps = parent.Cusps + (parent.Move.HasCuspBefore(move) ? 1 : 0);
        if (cusps > maxCusps)
        {
            return;
        }

        var pose = move.From(parent.Pose);
        var cost = parent.Cost + motion.Cost(parent.Move, move, TimeDirection) + free.ProximityCost;
        var size = step / resolution.CellsPerStep;
        var cell = CellOf(
            pose,
            size,
            size * maxCurvature * resolution.HeadingFactor,
            move.Direction * resolution.Layer
        );
        if (cheapest.TryGetValue(cell, out var rival))
        {
            if (rival.Cost <= cost)
            {
                return;
            }

            rival.IsSuperseded = true;
        }

        var node = new SearchNode(pose, free.EndGap, move, parent, cost, cusps);
        cheapest[cell] = node;
        Enqueue(node);
    }

    private void Enqueue(SearchNode node)
    {
        var costToGo = heuristic(node.Pose);
        if (double.IsFinite(costToGo))
        {
            open.Enqueue(node, node.Cost + HeuristicWeight * costToGo);
        }
    }

    private Cell LandmarkCell(Pose pose) => CellOf(pose, landmarkSize, LandmarkHeading, layer: 0);

    private Cell CellOf(Pose pose, double size, double headingSize, int layer)
    {
        var offset = (pose.Position - Root.Pose.Position) / size;
        var heading = Angle.Wrap(pose.Yaw - Root.Pose.Yaw) / headingSize;
        return new((int)Math.Round(offset.X), (int)Math.Round(offset.Y), (int)Math.Round(heading), layer);
    }

    /// <param name="Layer">Keeps the gears and the resolutions apart.</param>
    private readonly record struct Cell(int X, int Y, int Heading, int Layer);

    /// <param name="CellsPerStep">Cells of position in the length of a full move.</param>
    /// <param name="MinMoveDivisor">A move that is cut shorter than a full one over this is dropped.</param>
    /// <param name="HeadingFactor">A cell of heading, in the turn that the tightest move makes across a cell.</param>
    /// <param name="Layer">Of the forward cells. That of the reverse ones is its negative.</param>
    private sealed record Resolution(double CellsPerStep, double MinMoveDivisor, double HeadingFactor, int Layer);
}

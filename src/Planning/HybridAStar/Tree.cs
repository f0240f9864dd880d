using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <param name="Gap">The body's clearance here.</param>
/// <param name="Move">From the parent. At the root it only tells how the car arrives there.</param>
internal sealed record Node(Pose Pose, double Gap, Move Move, Node? Parent = null, double Cost = 0, int Cusps = 0)
{
    /// <summary>A cheaper node has since been found in the same cell.</summary>
    public bool Beaten { get; set; }

    /// <summary>The moves that led here, the latest first.</summary>
    public IEnumerable<Move> Trail()
    {
        for (var node = this; node.Parent is not null; node = node.Parent)
        {
            yield return node.Move;
        }
    }
}

/// <summary>A* over exact poses, of which each cell of position, heading and gear keeps the cheapest.</summary>
internal sealed class Tree
{
    /// <summary>Trusting the estimate more than is safe gives a slightly dearer path much sooner.</summary>
    private const double Greed = 1.8;

    private static readonly double[] Steering = [-1, -0.5, 0, 0.5, 1];

    private readonly Motion motion;
    private readonly Func<Pose, double> estimate;
    private readonly double step,
        curvature,
        landmarkSize;
    private readonly int maxCusps;
    private readonly PriorityQueue<Node, double> open = new();
    private readonly Dictionary<Cell, Node> cheapest = [];
    private readonly Dictionary<Cell, Node> landmarks = [];

    public Tree(Node root, int sense, Func<Pose, double> estimate, Motion motion, Attempt attempt, VehicleSpec vehicle)
    {
        (Root, Sense, this.estimate, this.motion) = (root, sense, estimate, motion);
        (step, curvature, maxCusps, landmarkSize) = (
            attempt.Step * vehicle.Length,
            attempt.Lock * vehicle.MaxCurvature,
            attempt.MaxCusps,
            vehicle.Length / 2
        );
        Enqueue(root);
    }

    public Node Root { get; }

    /// <summary>1 for the tree that grows from the car, -1 for the one that grows back from the goal.</summary>
    public int Sense { get; }

    /// <summary>The latest node taken had no room for a full move.</summary>
    public bool Cramped { get; private set; }

    /// <summary>A thin sample of where the tree has been.</summary>
    public IEnumerable<Node> Landmarks => landmarks.Values;

    /// <summary>The first node that was taken at about this pose.</summary>
    public Node? Near(Pose pose) => landmarks.GetValueOrDefault(LandmarkCell(pose));

    /// <summary>Takes the most promising node and queues its successors. Null when none is left.</summary>
    public Node? Grow()
    {
        while (open.TryDequeue(out var node, out _))
        {
            if (!node.Beaten)
            {
                landmarks.TryAdd(LandmarkCell(node.Pose), node);
                Expand(node);
                return node;
            }
        }

        return null;
    }

    private void Expand(Node node)
    {
        Span<(Move Move, double Nearness, double Gap)> runs = stackalloc (Move, double, double)[2 * Steering.Length];
        var longest = 0.0;
        for (var i = 0; i < runs.Length; i++)
        {
            var move = new Move(Steering[i / 2] * curvature, i % 2 == 0 ? step : -step);
            var (length, nearness, gap) = motion.Sweep(node.Pose, node.Gap, move);
            (runs[i], longest) = ((move.CutTo(length), nearness, gap), Math.Max(longest, length));
        }

        // Where no full move fits, a few centimetres decide whether the car gets out, so the cells are much finer.
        Cramped = longest < step;
        foreach (var (move, nearness, gap) in runs)
        {
            if (move.Length >= step / (Cramped ? 35 : 4))
            {
                Offer(node, move, nearness, gap);
            }
        }
    }

    private void Offer(Node parent, Move move, double nearness, double gap)
    {
        var (pose, cost) = (move.From(parent.Pose), parent.Cost + motion.Cost(parent.Move, move, Sense) + nearness);
        var cusps = parent.Cusps + (parent.Move.Distance * move.Distance < 0 ? 1 : 0);
        var size = Cramped ? step / 60 : step / 2;
        var cell = CellOf(pose, size, size * curvature * (Cramped ? 1.5 : 0.7), move.Direction * (Cramped ? 2 : 1));
        if (cusps <= maxCusps && !(cheapest.TryGetValue(cell, out var rival) && rival.Cost <= cost))
        {
            cheapest.GetValueOrDefault(cell)?.Beaten = true;
            Enqueue(cheapest[cell] = new(pose, gap, move, parent, cost, cusps));
        }
    }

    private void Enqueue(Node node)
    {
        if (estimate(node.Pose) is var left && double.IsFinite(left))
        {
            open.Enqueue(node, node.Cost + Greed * left);
        }
    }

    private Cell LandmarkCell(Pose pose) => CellOf(pose, landmarkSize, Math.PI / 6, 0);

    private Cell CellOf(Pose pose, double size, double angle, int layer)
    {
        var offset = (pose.Position - Root.Pose.Position) / size;
        return new(
            (int)Math.Round(offset.X),
            (int)Math.Round(offset.Y),
            (int)Math.Round(Angle.Wrap(pose.Yaw - Root.Pose.Yaw) / angle),
            layer
        );
    }

    private readonly record struct Cell(int X, int Y, int Heading, int Layer);
}

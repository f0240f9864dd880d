using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// One attempt to join the car to the goal, which can be carried on over many cycles. A tree grows from each end, since
/// a way out of a tight place is far easier to find than a way in, and Reeds-Shepp shots try to close the gap.
/// </summary>
internal sealed class Search
{
    /// <summary>What solving for the Reeds-Shepp words costs, in collision tests.</summary>
    private const int SolveEffort = 12;

    /// <summary>How long to look for a cheaper way after the first, in collision tests.</summary>
    private const long PolishEffort = 40_000;

    private const int WordsPerShot = 3;

    private readonly VehicleSpec vehicle;
    private readonly Goal goal;
    private readonly Attempt attempt;
    private readonly Surroundings surroundings;
    private readonly Motion motion;
    private readonly ReedsShepp words;
    private readonly Tree fromCar;
    private readonly Tree? fromGoal;
    private readonly List<(double Cost, int Word)> ranking = [];
    private double bestCost = double.PositiveInfinity;
    private long endEffort,
        carEffort,
        goalEffort;

    /// <summary>
    /// <paramref name="arrival"/> is how the car comes to <paramref name="start"/>: of no length if it stands there.
    /// </summary>
    public Search(Scene scene, Surroundings surroundings, Pose start, Move arrival, Goal goal, Attempt attempt)
    {
        (vehicle, this.surroundings, this.goal, this.attempt) = (scene.Vehicle, surroundings, goal, attempt);
        (words, endEffort) = (new(attempt.Lock * vehicle.MaxCurvature), surroundings.Effort + attempt.MaxEffort);
        var end = new Pose(goal.Position, goal.Yaw ?? 0);
        var (startGap, endGap) = (
            surroundings.Clearance(start),
            goal.Yaw is null ? surroundings.Sight : surroundings.Clearance(end)
        );
        var least = scene.Space.MinClearance;
        Margin = new(
            least + attempt.Room * vehicle.Width,
            start.Position,
            Math.Max(0.92 * startGap, least / 3),
            goal.Position,
            Math.Max(0.92 * endGap, 1.1 * least)
        );
        motion = new(vehicle, surroundings, Margin);
        fromCar = new(
            new(start, startGap, arrival),
            1,
            EstimateTo(end, goal.Yaw is not null, start),
            motion,
            attempt,
            vehicle
        );
        fromGoal = goal.Yaw is null
            ? null
            : new(new(end, endGap, default), -1, EstimateTo(start, true, end), motion, attempt, vehicle);
    }

    public Margin Margin { get; }

    /// <summary>The cheapest way found so far.</summary>
    public IReadOnlyList<Move>? Best { get; private set; }

    public bool Ended => surroundings.Effort >= endEffort;

    /// <summary>Some branches of the trees, for display.</summary>
    public IEnumerable<Candidate> Branches(int count)
    {
        Node[] nodes = [.. fromCar.Landmarks.Concat(fromGoal?.Landmarks ?? []).Where(node => node.Parent is not null)];
        return nodes
            .Where((_, i) => i % (1 + nodes.Length / count) == 0)
            .Select(node => new Candidate([.. Line(node).Take(12)], node.Cost));

        static IEnumerable<Vec2> Line(Node? node)
        {
            for (; node is not null; node = node.Parent)
            {
                yield return node.Pose.Position;
            }
        }
    }

    /// <summary>Works until the search ends or the surroundings' count of effort reaches a limit.</summary>
    public void Run(long untilEffort)
    {
        while (!Ended && surroundings.Effort < untilEffort)
        {
            // The tree in a tight place gets most of the work: the other can do nothing until it is out.
            var (tree, other) =
                fromGoal is not null && double.IsInfinity(attempt.Reach) && goalEffort <= carEffort
                    ? (fromGoal, fromCar)
                    : (fromCar, fromGoal);
            var before = surroundings.Effort;
            if (tree.Grow() is not { } node)
            {
                endEffort = 0;
                return;
            }

            Connect(tree, node, other);
            (tree == fromCar ? ref carEffort : ref goalEffort) +=
                (surroundings.Effort - before) * (tree.Cramped ? 1 : 5);
        }
    }

    /// <summary>
    /// The greater of two lower bounds: the way round obstacles without the steering's limit, and the reverse.
    /// </summary>
    private Func<Pose, double> EstimateTo(Pose target, bool hasHeading, Pose from)
    {
        var (centre, reach) = hasHeading ? (surroundings.CentreOf(target), 0) : (target.Position, goal.Tolerance);
        var grid = new GridDistances(
            surroundings,
            centre,
            reach,
            from.Position,
            vehicle.Width / 2 + Math.Min(Margin.At(target.Position), Margin.At(from.Position))
        );
        var turningMatters = 4 / (attempt.Lock * vehicle.MaxCurvature);
        return pose =>
            pose.Position.DistanceTo(goal.Position) > attempt.Reach * vehicle.Length ? double.PositiveInfinity
            : grid.From(surroundings.CentreOf(pose)) is var round && hasHeading && round < turningMatters
                ? Math.Max(round, Solve(pose, target))
            : round;
    }

    private void Connect(Tree tree, Node node, Tree? other)
    {
        if (tree == fromCar && node.Parent is not null && goal.IsReachedAt(node.Pose, attempt.ToleranceShare))
        {
            Keep(node.Cost, tree, node, [], null);
        }
        else if (other is null)
        {
            var toGoal = goal.Position - node.Pose.Position;
            var bearing =
                Math.Abs(Angle.Wrap(toGoal.Bearing - node.Pose.Yaw)) > Math.PI / 2 && toGoal.Length < 3 * vehicle.Length
                    ? toGoal.Bearing + Math.PI
                    : toGoal.Bearing;
            Shoot(
                tree,
                node,
                new(
                    new(goal.Position - Vec2.Toward(toGoal.Bearing) * attempt.ToleranceShare * goal.Tolerance, bearing),
                    0,
                    default
                )
            );
        }
        else
        {
            if (!tree.Cramped || node.Pose.Position.DistanceTo(other.Root.Pose.Position) < vehicle.Length)
            {
                Shoot(tree, node, other.Root);
            }

            // Poses side by side take a shuffle to join, so aim a little further up the other tree's branch.
            if (other.Near(node.Pose)?.Parent?.Parent is { } meeting)
            {
                Shoot(tree, node, meeting);
            }
        }
    }

    private void Shoot(Tree tree, Node node, Node target)
    {
        Solve(node.Pose, target.Pose);
        ranking.Clear();
        for (var word = 0; word < words.Count; word++)
        {
            var (cost, cusps, before) = (node.Cost + target.Cost, node.Cusps + target.Cusps, node.Move);
            foreach (var move in words[word])
            {
                (cost, cusps, before) = (
                    cost + motion.Cost(before, move, tree.Sense),
                    cusps + (before.Distance * move.Distance < 0 ? 1 : 0),
                    move
                );
            }

            cost += motion.Change(before, target.Move.Back);
            if (cost < bestCost && cusps + (before.Distance * target.Move.Distance > 0 ? 1 : 0) <= attempt.MaxCusps)
            {
                ranking.Add((cost, word));
            }
        }

        ranking.Sort();
        for (var i = 0; i < Math.Min(WordsPerShot, ranking.Count); i++)
        {
            var word = words[ranking[i].Word];
            if (motion.LooksFree(node.Pose, word))
            {
                Keep(ranking[i].Cost + Nearness(node, word), tree, node, word, target);
            }
        }
    }

    /// <summary>Infinite if the word is not free.</summary>
    private double Nearness(Node from, ReadOnlySpan<Move> word)
    {
        var (pose, gap, total) = (from.Pose, from.Gap, 0.0);
        foreach (var move in word)
        {
            var run = motion.Sweep(pose, gap, move);
            if (run.Length < move.Length)
            {
                return double.PositiveInfinity;
            }

            (pose, gap, total) = (move.From(pose), run.Gap, total + run.Nearness);
        }

        return total;
    }

    private void Keep(double cost, Tree tree, Node node, ReadOnlySpan<Move> shot, Node? target)
    {
        if (cost < bestCost)
        {
            Move[] moves = [.. node.Trail().Reverse(), .. shot, .. target?.Trail().Select(move => move.Back) ?? []];
            (Best, bestCost) = (
                tree == fromCar ? moves : [.. Enumerable.Reverse(moves).Select(move => move.Back)],
                cost
            );
            endEffort = Math.Min(endEffort, surroundings.Effort + PolishEffort);
        }
    }

    private double Solve(Pose from, Pose to)
    {
        surroundings.Effort += SolveEffort;
        return words.Solve(from, to);
    }
}

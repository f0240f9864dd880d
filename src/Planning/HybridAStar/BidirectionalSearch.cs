using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// One search from the car to the goal, which can be carried on over many cycles. A tree grows from each end, since a
/// way out of a tight place is far easier to find than a way in. Reeds-Shepp shots (analytic expansions) try to close
/// the gap.
/// </summary>
internal sealed class BidirectionalSearch
{
    /// <summary>What solving for the Reeds-Shepp words costs, in collision tests.</summary>
    private const int SolveEffort = 12;

    /// <summary>How long to look for a cheaper way after the first, in collision tests.</summary>
    private const long RefinementEffort = 40_000;

    /// <summary>Only this many of a shot's cheapest words are tested for collisions.</summary>
    private const int WordsPerShot = 3;

    /// <summary>
    /// A tree in the open is charged this many times its effort. So a confined one gets most of the work: the other can
    /// do nothing until it is out.
    /// </summary>
    private const int OpenGroundCharge = 5;

    /// <summary>At a tight end the margin is this share of the gap that is there, so that moves can begin.</summary>
    private const double KeptShareOfEndGap = 0.92;

    /// <summary>At the start it is at least the minimum clearance over this, above the shared check's floor.</summary>
    private const double MinStartMarginDivisor = 3;

    /// <summary>
    /// At the goal it is at least this many minimum clearances: the shared check forgives nothing there.
    /// </summary>
    private const double MinGoalMarginFactor = 1.1;

    /// <summary>Beyond this many turning radii, the steering's limit adds too little to be worth a solve.</summary>
    private const double NonHolonomicRadii = 4;

    /// <summary>A goal without a heading is reversed to only if it is within this many vehicle lengths.</summary>
    private const double MaxReverseLengths = 3;

    /// <summary>A branch is shown with up to this many nodes.</summary>
    private const int DisplayedBranchNodes = 12;

    private readonly VehicleSpec vehicle;
    private readonly Goal goal;
    private readonly SearchLevel level;
    private readonly CollisionIndex index;
    private readonly MotionPrimitives motion;
    private readonly ReedsShepp words;
    private readonly SearchTree fromCar;

    /// <summary>Null for a goal without a heading.</summary>
    private readonly SearchTree? fromGoal;
    private readonly List<(double Cost, int Word)> ranking = [];
    private double bestCost = double.PositiveInfinity;
    private long endEffort;
    private long carCharge;
    private long goalCharge;

    /// <summary>
    /// <paramref name="arrival"/> is how the car comes to <paramref name="start"/>: of no length if it stands there.
    /// </summary>
    public BidirectionalSearch(
        Scene scene,
        CollisionIndex index,
        Pose start,
        Move arrival,
        Goal goal,
        SearchLevel level
    )
    {
        vehicle = scene.Vehicle;
        this.index = index;
        this.goal = goal;
        this.level = level;
        words = new(level.CurvatureShare * vehicle.MaxCurvature);
        endEffort = index.Effort + level.MaxEffort;

        var goalHasHeading = goal.Yaw is not null;
        var end = new Pose(goal.Position, goal.Yaw ?? 0);
        var startGap = index.Clearance(start);
        var endGap = goalHasHeading ? index.Clearance(end) : index.MaxClearance;
        var footprint = Footprint.Of(scene);
        Margin = new(
            Full: footprint.MinClearance + level.MarginWidths * vehicle.Width,
            start.Position,
            AtStart: Math.Max(KeptShareOfEndGap * startGap, footprint.MinClearance / MinStartMarginDivisor),
            goal.Position,
            AtGoal: Math.Max(KeptShareOfEndGap * endGap, MinGoalMarginFactor * footprint.MinClearance)
        );
        motion = new(vehicle, index, Margin);

        var toGoal = HeuristicTo(end, goalHasHeading, start);
        fromCar = new(new(start, startGap, arrival), timeDirection: 1, toGoal, motion, level, vehicle);
        if (goalHasHeading)
        {
            var toCar = HeuristicTo(start, hasHeading: true, end);
            fromGoal = new(new(end, endGap, Move: default), timeDirection: -1, toCar, motion, level, vehicle);
        }
    }

    public TaperedMargin Margin { get; }

    /// <summary>The cheapest way found so far.</summary>
    public IReadOnlyList<Move>? Best { get; private set; }

    public bool HasEnded => index.Effort >= endEffort;

    /// <summary>Some branches of the trees, for display.</summary>
    public IEnumerable<Candidate> Branches(int maxCount)
    {
        var tips = fromCar.Landmarks.Concat(fromGoal?.Landmarks ?? []).Where(node => node.Parent is not null).ToArray();
        var stride = 1 + tips.Length / maxCount;
        return tips.Where((_, i) => i % stride == 0).Select(BranchTo);
    }

    /// <summary>Works until the search ends, or the index's count of effort reaches a limit.</summary>
    public void Run(long untilEffort)
    {
        while (!HasEnded && index.Effort < untilEffort)
        {
            var isGoalsTurn = fromGoal is not null && double.IsInfinity(level.RangeLengths) && goalCharge <= carCharge;
            var tree = isGoalsTurn ? fromGoal! : fromCar;
            var effortBefore = index.Effort;
            if (tree.ExpandNext() is not { } node)
            {
                // One end is enclosed, so more search would find nothing.
                endEffort = 0;
                return;
            }

            Connect(tree, node, other: isGoalsTurn ? fromCar : fromGoal);
            var charge = (index.Effort - effortBefore) * (tree.IsConfined ? 1 : OpenGroundCharge);
            if (isGoalsTurn)
            {
                goalCharge += charge;
            }
            else
            {
                carCharge += charge;
            }
        }
    }

    private static Candidate BranchTo(SearchNode tip) =>
        new([.. tip.Ancestry().Take(DisplayedBranchNodes).Select(node => node.Pose.Position)], tip.Cost);

    /// <summary>
    /// The greater of two estimates: the way around obstacles without the steering's limit, and the way with that limit
    /// but without obstacles.
    /// </summary>
    private Func<Pose, double> HeuristicTo(Pose target, bool hasHeading, Pose from)
    {
        var narrowestMargin = Math.Min(Margin.At(target.Position), Margin.At(from.Position));
        var holonomic = new HolonomicHeuristic(
            index,
            target: hasHeading ? index.BodyCentreAt(target) : target.Position,
            targetRadius: hasHeading ? 0 : goal.Tolerance,
            origin: from.Position,
            discRadius: vehicle.Width / 2 + narrowestMargin
        );
        var nonHolonomicWithin = NonHolonomicRadii / (level.CurvatureShare * vehicle.MaxCurvature);
        return pose =>
        {
            if (pose.Position.DistanceTo(goal.Position) > level.RangeLengths * vehicle.Length)
            {
                return double.PositiveInfinity;
            }

            var aroundObstacles = holonomic.DistanceFrom(index.BodyCentreAt(pose));
            return hasHeading && aroundObstacles < nonHolonomicWithin
                ? Math.Max(aroundObstacles, SolveReedsShepp(pose, target))
                : aroundObstacles;
        };
    }

    private void Connect(SearchTree tree, SearchNode node, SearchTree? other)
    {
        if (tree == fromCar && node.Parent is not null && goal.IsReachedAt(node.Pose, level.ToleranceShare))
        {
            KeepIfCheaper(node.Cost, tree, node, shot: [], target: null);
            return;
        }

        if (other is null)
        {
            Shoot(tree, node, new(NearestGoalPose(node.Pose), Gap: 0, Move: default));
            return;
        }

        // A long shot out of a confined place is next to sure to collide.
        if (!tree.IsConfined || node.Pose.Position.DistanceTo(other.Root.Pose.Position) < vehicle.Length)
        {
            Shoot(tree, node, other.Root);
        }

        // Poses side by side take several cusps to join, so aim a little further up the other tree's branch.
        if (other.LandmarkNear(node.Pose)?.Parent?.Parent is { } meeting)
        {
            Shoot(tree, node, meeting);
        }
    }

    /// <summary>For a goal without a heading: a pose just within its tolerance, on the line from another.</summary>
    private Pose NearestGoalPose(Pose from)
    {
        var toGoal = goal.Position - from.Position;
        var isBehind = Math.Abs(Angle.Wrap(toGoal.Bearing - from.Yaw)) > Math.PI / 2;
        var reverses = isBehind && toGoal.Length < MaxReverseLengths * vehicle.Length;
        var position = goal.Position - Vec2.Toward(toGoal.Bearing) * level.ToleranceShare * goal.Tolerance;
        return new(position, reverses ? toGoal.Bearing + Math.PI : toGoal.Bearing);
    }

    private void Shoot(SearchTree tree, SearchNode node, SearchNode target)
    {
        SolveReedsShepp(node.Pose, target.Pose);
        RankWords(tree, node, target);
        for (var i = 0; i < Math.Min(WordsPerShot, ranking.Count); i++)
        {
            var word = words[ranking[i].Word];
            if (motion.PassesCoarseCheck(node.Pose, word))
            {
                KeepIfCheaper(ranking[i].Cost + ProximityCost(node, word), tree, node, word, target);
            }
        }
    }

    /// <summary>Sorts the words by the cost of the whole way, leaving out those that cannot win.</summary>
    private void RankWords(SearchTree tree, SearchNode node, SearchNode target)
    {
        ranking.Clear();
        var afterShot = target.Move.Reversed;
        for (var word = 0; word < words.Count; word++)
        {
            var cost = node.Cost + target.Cost;
            var cusps = node.Cusps + target.Cusps;
            var before = node.Move;
            foreach (var move in words[word])
            {
                cost += motion.Cost(before, move, tree.TimeDirection);
                cusps += before.HasCuspBefore(move) ? 1 : 0;
                before = move;
            }

            cost += motion.TransitionCost(before, afterShot);
            cusps += before.HasCuspBefore(afterShot) ? 1 : 0;
            if (cost < bestCost && cusps <= level.MaxCusps)
            {
                ranking.Add((cost, word));
            }
        }

        ranking.Sort();
    }

    /// <summary>Infinite if the word is not free.</summary>
    private double ProximityCost(SearchNode from, ReadOnlySpan<Move> word)
    {
        var pose = from.Pose;
        var gap = from.Gap;
        var total = 0.0;
        foreach (var move in word)
        {
            var free = motion.Advance(pose, gap, move);
            if (free.Length < move.Length)
            {
                return double.PositiveInfinity;
            }

            pose = move.From(pose);
            gap = free.EndGap;
            total += free.ProximityCost;
        }

        return total;
    }

    private void KeepIfCheaper(
        double cost,
        SearchTree tree,
        SearchNode node,
        ReadOnlySpan<Move> shot,
        SearchNode? target
    )
    {
        if (cost < bestCost)
        {
            var toOtherRoot = target?.MovesBackToRoot().Select(move => move.Reversed) ?? [];
            Move[] moves = [.. node.MovesBackToRoot().Reverse(), .. shot, .. toOtherRoot];
            Best = tree == fromCar ? moves : [.. Enumerable.Reverse(moves).Select(move => move.Reversed)];
            bestCost = cost;
            endEffort = Math.Min(endEffort, index.Effort + RefinementEffort);
        }
    }

    private double SolveReedsShepp(Pose from, Pose to)
    {
        index.Effort += SolveEffort;
        return words.Solve(from, to);
    }
}

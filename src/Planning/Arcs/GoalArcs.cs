using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Over open ground: the best single arc toward the goal, or a turn when the goal is behind or the way is blocked.
/// </summary>
internal sealed class GoalArcs(ArcsSettings settings)
{
    /// <summary>Curvatures are sampled evenly, from straight ahead to the maximum.</summary>
    private const int ArcsEachSide = 20;

    /// <summary>What a metre of free path takes off the cost. Each metre left to the goal costs 1.</summary>
    private const double FreePathWeight = 0.5;

    /// <summary>The cost of having no clearance, in vehicle lengths.</summary>
    private const double ProximityWeight = 1;

    /// <summary>
    /// The cost of a change by the maximum curvature, in vehicle lengths. It keeps the choice steady.
    /// </summary>
    private const double SteeringChangeWeight = 0.2;

    /// <summary>Clearance counts over this many vehicle lengths. Further on, later cycles choose again.</summary>
    private const double ClearanceLengths = 2;

    /// <summary>In vehicle lengths. A shorter arc is no progress, unless it arrives.</summary>
    private const double MinArcLengths = 0.5;

    /// <summary>In radians, about 100°. A turn begins when the goal's bearing is greater.</summary>
    private const double BeginTurnBearing = 1.75;

    /// <summary>In radians. A turn may end within this bearing, which is much smaller, for hysteresis.</summary>
    private const double EndTurnBearing = 0.8;

    /// <summary>In 1/m. Below this an arc is taken as straight, to avoid dividing by its curvature.</summary>
    private const double StraightCurvature = 1e-6;

    /// <summary>One arc in this many is shown.</summary>
    private const int DisplayStride = 4;

    private TurnAround? turn;

    public Proposal Plan(Scene scene, Goal goal, Arc committed, double horizon)
    {
        var obstacles = new ObstaclePoints(scene, settings, horizon);
        var bearing = Math.Abs(scene.Ego.Pose.ToLocal(goal.Position).Bearing);
        turn ??= TurnAround.Resume(scene);
        var mayDrive = turn is null ? bearing < BeginTurnBearing : bearing < EndTurnBearing && turn.Gear == Gear.Drive;
        if (mayDrive && BestArc(scene, obstacles, goal, committed, horizon) is { } proposal)
        {
            turn = null;
            return proposal;
        }

        if (turn is null && !Kinematics.IsStanding(scene.Ego.Speed))
        {
            return new(null, "stopping to turn round");
        }

        turn ??= TurnAround.Begin(scene, obstacles, goal);
        return turn.Plan(scene, obstacles, goal);
    }

    private static Proposal? BestArc(Scene scene, ObstaclePoints obstacles, Goal goal, Arc committed, double horizon)
    {
        var fan = ScoreFan(scene, obstacles, goal, committed, horizon);
        var best = fan.MinBy(scored => scored.Cost);
        if (double.IsInfinity(best.Cost))
        {
            return null;
        }

        // The path is the chosen arc alone, taken back to the car: control would crawl over a step in curvature.
        var whole = new Arc(best.Arc.At(-committed.Length), best.Arc.Curvature, committed.Length + best.Arc.Length);
        var shown = fan.Where((_, i) => i % DisplayStride == 1);
        return new(new(whole.Points(scene.Vehicle.Wheelbase / Arc.PointsPerWheelbase)))
        {
            EndsAtTarget = best.Arrives,
            Candidates = [.. shown.Select(scored => new Candidate(scored.Arc.ForDisplay(), scored.Cost))],
        };
    }

    /// <returns>The arc through the goal, and then the fan from right to left.</returns>
    private static List<ScoredArc> ScoreFan(
        Scene scene,
        ObstaclePoints obstacles,
        Goal goal,
        Arc committed,
        double horizon
    )
    {
        var vehicle = scene.Vehicle;
        var maxCurvature = vehicle.MaxCurvature;
        var body = SweptBody.Of(Footprint.Of(scene));
        var start = committed.End;
        var points = obstacles.InFrameOf(start);
        var toGoal = start.ToLocal(goal.Position);
        var minLength = MinArcLengths * vehicle.Length;
        var neededFreePath = Math.Max(minLength, PlannedBraking.StoppingDistance(scene.Ego.Speed, vehicle));

        ScoredArc Score(double curvature)
        {
            // Past its nearest approach an arc only leads away from the goal.
            var toNearest =
                Math.Abs(curvature) < StraightCurvature ? toGoal.X : Arc.DistanceToNearest(toGoal, curvature);
            var freePath = body.FreePath(points, curvature, obstacles.Margin);
            var freeInHorizon = Math.Min(freePath, horizon);
            var arc = new Arc(start, curvature, Math.Max(0, Math.Min(freeInHorizon, toNearest)));
            var distanceLeft = arc.End.Position.DistanceTo(goal.Position);
            var arrives = distanceLeft < goal.Tolerance / 2;
            var isUsable = arrives || (freePath >= neededFreePath && arc.Length >= minLength);
            if (!isUsable)
            {
                return new(arc, double.PositiveInfinity, arrives);
            }

            var judgedLength = Math.Min(arc.Length, ClearanceLengths * vehicle.Length);
            var clearance = body.Clearance(points, curvature, judgedLength, obstacles.Comfortable);
            var proximityCost = ProximityWeight * obstacles.Proximity(clearance);
            var steeringCost = SteeringChangeWeight * Math.Abs(curvature - committed.Curvature) / maxCurvature;
            var freePathReward = FreePathWeight * Math.Min(freeInHorizon, toGoal.Length);
            return new(arc, distanceLeft - freePathReward + vehicle.Length * (proximityCost + steeringCost), arrives);
        }

        List<ScoredArc> fan = [Score(Math.Clamp(Arc.CurvatureThrough(toGoal), -maxCurvature, maxCurvature))];
        for (var i = -ArcsEachSide; i <= ArcsEachSide; i++)
        {
            fan.Add(Score(maxCurvature * i / ArcsEachSide));
        }

        return fan;
    }

    private readonly record struct ScoredArc(Arc Arc, double Cost, bool Arrives);
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Over open ground: the best single arc toward the goal, or a turn when the goal is behind or the way is shut.
/// </summary>
internal sealed class GoalArcs(ArcsSettings settings)
{
    private const int ArcsEachSide = 20;

    /// <summary>Weights, beside 1 for each metre left to the goal. Clearance is weighed in vehicle lengths.</summary>
    private const double FreePathWeight = 0.5,
        CrowdingWeight = 1,
        SteeringChangeWeight = 0.2;

    /// <summary>
    /// A turn begins with the goal further round than the first, and may end within the second, in radians.
    /// </summary>
    private const double Behind = 1.75,
        Ahead = 0.8;

    private Turn? turn;

    public Proposal Plan(Scene scene, Vec2 goal, Arc committed, double horizon)
    {
        var around = new Surroundings(scene, settings, horizon);
        var bearing = Math.Abs(scene.Ego.Pose.ToLocal(goal).Bearing);
        turn ??= Turn.Resumed(scene);
        var mayDrive = turn is null ? bearing < Behind : bearing < Ahead && turn.Gear == Gear.Drive;
        if (mayDrive && BestArc(scene, around, goal, committed, horizon) is { } proposal)
        {
            turn = null;
            return proposal;
        }

        if (turn is null && !Turn.IsStanding(scene.Ego))
        {
            return new(null, "stopping to turn round");
        }

        turn ??= Turn.Begun(scene, around, goal);
        return turn.Leg(scene, around, goal);
    }

    private static Proposal? BestArc(Scene scene, Surroundings around, Vec2 goal, Arc committed, double horizon)
    {
        var (vehicle, body, start) = (scene.Vehicle, Body.Of(scene.Vehicle), committed.End);
        var (points, toGoal) = (around.SeenFrom(start), start.ToLocal(goal));
        var needed = Math.Max(vehicle.Length / 2, TimeOptimal.StoppingDistance(scene.Ego.Speed, vehicle));
        var throughGoal = Math.Clamp(
            2 * toGoal.Y / Math.Max(toGoal.LengthSquared, 1e-9),
            -vehicle.MaxCurvature,
            vehicle.MaxCurvature
        );
        List<(Arc Arc, double Weight, bool Arrives)> fan = [];
        foreach (
            var curvature in Enumerable
                .Range(-ArcsEachSide, 2 * ArcsEachSide + 1)
                .Select(i => vehicle.MaxCurvature * i / ArcsEachSide)
                .Prepend(throughGoal)
        )
        {
            // Past its nearest approach an arc only leads away from the goal.
            var nearest =
                Math.Abs(curvature) < 1e-6
                    ? toGoal.X
                    : Math.Atan2(curvature * toGoal.X, 1 - curvature * toGoal.Y) / curvature;
            var free = body.FreePath(points, curvature, around.Margin);
            var arc = new Arc(start, curvature, Math.Max(0, Math.Min(Math.Min(free, horizon), nearest)));
            var left = arc.End.Position.DistanceTo(goal);
            var arrives = left < scene.Goal!.Tolerance / 2;
            var clearance = body.Clearance(
                points,
                curvature,
                Math.Min(arc.Length, 2 * vehicle.Length),
                around.Comfortable
            );
            var weight =
                left
                - FreePathWeight * Math.Min(Math.Min(free, horizon), toGoal.Length)
                + vehicle.Length
                    * (
                        CrowdingWeight * around.Crowding(clearance)
                        + SteeringChangeWeight * Math.Abs(curvature - committed.Curvature) / vehicle.MaxCurvature
                    );
            fan.Add(
                (
                    arc,
                    arrives || (free >= needed && arc.Length >= vehicle.Length / 2) ? weight : double.PositiveInfinity,
                    arrives
                )
            );
        }

        var best = fan.MinBy(each => each.Weight);
        if (double.IsInfinity(best.Weight))
        {
            return null;
        }

        // The path is the chosen arc alone, taken back to the car: control would crawl over a step in curvature.
        var whole = new Arc(best.Arc.At(-committed.Length), best.Arc.Curvature, committed.Length + best.Arc.Length);
        return new(new(whole.Points(vehicle.Wheelbase / 4)))
        {
            EndsAtTarget = best.Arrives,
            Candidates =
            [
                .. fan.Where((_, i) => i % 4 == 1).Select(each => new Candidate(each.Arc.Line(), each.Weight)),
            ],
        };
    }
}

using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Scores arcs of constant curvature by free path, clearance and distance to the goal. See docs/planners/arcs.md.
/// </summary>
internal sealed class ArcsPlanner(ArcsSettings settings) : IPlanner
{
    /// <summary>The wheels begin to turn this many seconds before a joint between arcs.</summary>
    private const double SteeringTime = 0.25;

    private readonly GoalArcs openGround = new(settings);

    public Proposal Plan(Scene scene)
    {
        var (vehicle, speed) = (scene.Vehicle, Math.Max(0, scene.Ego.Speed));

        // Latency compensation: the car drives this arc before any new command acts, so the choice is made from its
        // end.
        var committed = new Arc(
            scene.Ego.Pose,
            Math.Clamp(vehicle.CurvatureAt(scene.Ego.Steer), -vehicle.MaxCurvature, vehicle.MaxCurvature),
            speed * vehicle.Delay
        );
        var horizon = Math.Min(
            scene.Range,
            Math.Max(
                (scene.Road is null ? 5 : 8) * vehicle.Length,
                2 * TimeOptimal.StoppingDistance(speed, vehicle) + 2 * vehicle.Length
            )
        );
        var proposal = scene switch
        {
            { Road: { } road } => new RoadArcs(scene, road, settings, UnderWay(scene, committed), horizon).Plan(),
            { Goal: { } goal } => openGround.Plan(scene, goal.Position, committed, horizon),
            _ => new(null, "there is neither a route nor a goal"),
        };

        return proposal.Path is { } path
            ? proposal with
            {
                MaxSpeed = Math.Min(proposal.MaxSpeed, TimeOptimal.Speed(path.Length - committed.Length, vehicle)),
            }
            : proposal;
    }

    /// <summary>
    /// While the car keeps to its last path, the commands in flight were made for that, so they are rolled forward
    /// along it.
    /// </summary>
    private static DrivePath UnderWay(Scene scene, Arc committed)
    {
        if (
            scene.Previous is { Direction: 1 } previous
            && previous.Project(scene.Ego.Pose.Position) is var along
            && previous.At(along) == scene.Start()
        )
        {
            return previous.Between(along, along + committed.Length + Math.Max(0, scene.Ego.Speed) * SteeringTime);
        }

        return new(committed.Points(scene.Vehicle.Wheelbase / 4).Take(committed.Length > 1e-4 ? int.MaxValue : 1));
    }
}

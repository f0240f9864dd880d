using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>Scores arcs of constant curvature by free path, clearance and distance to the goal. See docs/planners/arcs.md.</summary>
internal sealed class ArcsPlanner(ArcsSettings settings) : IPlanner
{
    private readonly GoalArcs openGround = new(settings);

    public Proposal Plan(Scene scene)
    {
        var (vehicle, speed) = (scene.Vehicle, Math.Max(0, scene.Ego.Speed));

        // Latency compensation: the car drives this arc before any new command acts, so the choice is made from its end.
        var start = scene.Road is null ? new(scene.Ego.Pose, vehicle.CurvatureAt(scene.Ego.Steer)) : scene.Start();
        var committed = new Arc(start.Pose, Math.Clamp(start.Curvature, -vehicle.MaxCurvature, vehicle.MaxCurvature), speed * vehicle.Delay);
        var horizon = Math.Min(scene.Range, Math.Max((scene.Road is null ? 5 : 8) * vehicle.Length, 2 * TimeOptimal.StoppingDistance(speed, vehicle) + 2 * vehicle.Length));
        var proposal = scene switch
        {
            { Road: { } road } => new RoadArcs(scene, road, settings, horizon).Plan(committed),
            { Goal: { } goal } => openGround.Plan(scene, goal.Position, committed, horizon),
            _ => new(null, "there is neither a route nor a goal"),
        };

        return proposal.Path is { } path
            ? proposal with { MaxSpeed = Math.Min(proposal.MaxSpeed, TimeOptimal.Speed(path.Length - committed.Length, vehicle)) }
            : proposal;
    }
}

using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning;

internal sealed record PlanningInput(ObstacleMap Map, EgoState Ego);

/// <summary>One cycle of planning: where are we, which way, is that safe, and how fast.</summary>
internal sealed class PlanningStage(PlanningSettings settings, VehicleSpec vehicle, Course course) : IStage<PlanningInput, Plan>
{
    private readonly IPlanner planner = PlannerCatalogue.Create(settings.Planner, settings, vehicle);
    private readonly SpeedProfile profile = new(settings.Speed, vehicle);
    private readonly double stopGap = settings.StopGap ?? 1.5 * vehicle.Length;
    private Plan? last;

    public void Resume(Plan last) => this.last = last;

    public Plan Process(PlanningInput input)
    {
        var scene = SceneOf(input);
        var proposal = input.Map.Blind ? new(null, "the LiDAR sees nothing ahead") : planner.Plan(scene);

        // With no new path the car stops on the old one, which is checked again like any other.
        var path = proposal.Path ?? RestOfLastPath(input.Ego);
        var free = scene.Space.Follow(path);
        var (stopAt, reason) = Stop(scene, proposal, path, free);
        var trajectory = profile.For(scene, path.Between(0, free.Length), stopAt, proposal.MaxSpeed);

        var progress = new Progress(scene.Road?.Car.Station ?? 0, scene.Road?.EndStation ?? 0);
        return last = new(input.Map.CaptureTime, (last?.Sequence ?? 0) + 1, settings.Planner, trajectory, progress)
        {
            ArrivalTime = input.Map.ArrivalTime,
            Reason = reason,
            Finished = scene.Road is not null && progress.EndStation - progress.Station < vehicle.Wheelbase / 4 && Math.Abs(input.Ego.Speed) < 0.05,
            Candidates = proposal.Candidates,
        };
    }

    private Scene SceneOf(PlanningInput input)
    {
        var road = RouteProgress.Advance(course, vehicle, last?.Progress, input.Ego.Pose);
        Obstacle[] obstacles = [.. input.Map.Obstacles, .. course.MappedObstacles];
        return new()
        {
            Vehicle = vehicle,
            Course = course,
            Ego = input.Ego,
            Road = road,
            Obstacles = obstacles,
            Space = new FreeSpace(vehicle, course, road, obstacles, settings.MinClearance ?? vehicle.Width / 10),
            Range = input.Map.Range,
            Previous = last?.Trajectory.Path,
        };
    }

    private DrivePath RestOfLastPath(EgoState ego) =>
        last?.Trajectory.Path is { } old && old.Project(ego.Pose.Position) is var along && along < old.Length
            ? old.Between(along, old.Length)
            : new([new(ego.Pose, vehicle.CurvatureAt(ego.Steer))], ego.Gear == Gear.Reverse ? Gear.Reverse : Gear.Drive);

    /// <summary>The nearest place along the path at which the car must rest, and why.</summary>
    private (double At, string? Reason) Stop(Scene scene, Proposal proposal, DrivePath path, FreeRun free)
    {
        if (proposal.Path is null)
        {
            return (0, proposal.Reason ?? "the planner found no path");
        }

        var reason = free.Obstruction switch
        {
            Obstruction.Obstacle => "an obstacle is in the way",
            Obstruction.KeepOut => "a keep-out area is in the way",
            Obstruction.RoadEdge => "the path leaves the road",
            _ => null,
        };
        reason = proposal.Reason ?? reason;
        var blockedAt = reason is null ? double.PositiveInfinity : free.Length - stopGap;
        var routeEndsAt = scene.Road is { } road ? road.EndStation - road.Car.Station : double.PositiveInfinity;
        return routeEndsAt < blockedAt ? (routeEndsAt, routeEndsAt <= path.Length ? "the end of the route" : null) : (blockedAt, reason);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;
using Tiller.Planning.Swapping;

namespace Tiller.Planning;

/// <param name="Swap">The latest request, which may have been dealt with long ago.</param>
internal sealed record PlanningInput(ObstacleMap Map, EgoState Ego, SwapRequest? Swap = null);

/// <summary>One cycle of planning: where are we, which way, is that safe, and how fast.</summary>
internal sealed class PlanningStage : IStage<PlanningInput, Plan>, IDisposable
{
    private readonly PlanningSettings settings;
    private readonly VehicleSpec vehicle;
    private readonly Course course;
    private readonly SpeedProfile profile;

    /// <summary>The user's choice drives the task. A goal at the end of a route has a planner of its own, since few can park.</summary>
    private readonly PlannerSwitch chosen, afterRoute;
    private Plan? last;

    public PlanningStage(PlanningSettings settings, VehicleSpec vehicle, Course course)
    {
        (this.settings, this.vehicle, this.course, profile) = (settings, vehicle, course, new(settings.Speed, vehicle));
        IPlanner Create(string name) => PlannerCatalogue.Create(name, settings, vehicle);
        var (usual, first) = (PlanningSettings.UsualPlannerFor(course), settings.PlannerFor(course));
        chosen = new(Create, first, PlannerCatalogue.BuiltIn.Contains(first) ? first : usual);
        afterRoute = new(Create, PlannerCatalogue.ForOpenGround, PlannerCatalogue.ForOpenGround);
    }

    public void Resume(Plan last)
    {
        this.last = last;
        chosen.Resume(last.Choice ?? chosen.Choice);
    }

    public Plan Process(PlanningInput input)
    {
        var road = RouteProgress.Advance(course, vehicle, last?.Progress, input.Ego.Pose);
        var routeDone = road is null || last?.Progress.RouteDone == true || (road.EndStation - road.Car.Station < vehicle.Wheelbase / 4 && IsStanding(input.Ego));
        var scene = SceneOf(input, road, toGoal: routeDone && course.Goal is not null);
        var planner = road is not null && scene.Road is null ? afterRoute : chosen;
        var proposal = input.Map.Blind ? new(null, "the LiDAR sees nothing ahead") : planner.Plan(scene, planner == chosen ? input.Swap : null);

        // With no new path the car stops on the old one, which is checked again like any other.
        var path = proposal.Path ?? RestOfLastPath(input.Ego);
        var steerable = Feasibility.SteerableLength(path, vehicle);
        var free = scene.Space.Follow(steerable < path.Length ? path.Between(0, steerable) : path);
        var (stopAt, reason) = Stop(scene, proposal, path, free);
        var trajectory = profile.For(scene, path.Between(0, free.Length), stopAt, proposal.MaxSpeed);

        var progress = new Progress(road?.Car.Station ?? 0, road?.EndStation ?? 0) { RouteDone = routeDone };
        return last = new(input.Map.CaptureTime, (last?.Sequence ?? 0) + 1, planner.Choice.Planner, trajectory, progress)
        {
            ArrivalTime = input.Map.ArrivalTime,
            Choice = chosen.Choice,
            Reason = reason,
            Finished = routeDone && IsStanding(input.Ego) && (course.Goal is not { } goal || IsAt(goal, input.Ego.Pose)),
            Candidates = proposal.Candidates,
        };
    }

    public void Dispose()
    {
        chosen.Dispose();
        afterRoute.Dispose();
    }

    private static bool IsStanding(EgoState ego) => Math.Abs(ego.Speed) < 0.05;

    private static bool IsAt(Goal goal, Pose pose) =>
        pose.Position.DistanceTo(goal.Position) <= goal.Tolerance && (goal.Yaw is not { } yaw || Math.Abs(Angle.Wrap(pose.Yaw - yaw)) <= goal.YawTolerance);

    private Scene SceneOf(PlanningInput input, RouteAhead? road, bool toGoal)
    {
        Obstacle[] obstacles = [.. input.Map.Obstacles, .. course.MappedObstacles];
        return new()
        {
            Vehicle = vehicle,
            Course = course,
            Ego = input.Ego,
            Road = toGoal ? null : road,
            Goal = toGoal ? course.Goal : null,
            Obstacles = obstacles,
            Space = new FreeSpace(vehicle, course, road, obstacles, settings.MinClearanceFor(vehicle, parking: toGoal && course.Goal!.Yaw is not null)),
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

        var cut = free.Obstruction switch
        {
            Obstruction.Obstacle => "an obstacle is in the way",
            Obstruction.KeepOut => "a keep-out area is in the way",
            Obstruction.RoadEdge => "the path leaves the road",
            _ => free.Length < path.Length - 1e-3 ? "the path bends more than the car can" : null,
        };

        // Room for steering round a blockage matters on a road. In a manoeuvre there is none to spare.
        var gap = scene.Road is null || proposal.EndsAtTarget ? 0.05 * vehicle.Length : settings.StopGapFor(vehicle);
        var endsAt = cut is null && proposal.EndsAtTarget ? path.Length : (cut ?? proposal.Reason) is null ? double.PositiveInfinity : free.Length - gap;
        var routeEndsAt = scene.Road is { } road && path.Gear == Gear.Drive ? road.EndStation - road.Car.Station : double.PositiveInfinity;
        return routeEndsAt < endsAt ? (routeEndsAt, routeEndsAt <= path.Length ? "the end of the route" : null) : (endsAt, proposal.Reason ?? cut);
    }
}

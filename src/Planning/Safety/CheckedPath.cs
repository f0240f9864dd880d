using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Safety;

/// <summary>A proposal after the checks: what is left of its path, and where on that the car must rest.</summary>
/// <param name="StopAt">Infinite if the car may drive on.</param>
/// <param name="IsBlocked">The stop is not the one that the task or the planner intends.</param>
internal sealed record CheckedPath(DrivePath Path, double StopAt, StopReason? Reason, bool IsBlocked)
{
    /// <summary>The gap that the car leaves to what stands just beyond the route's end, in vehicle lengths.</summary>
    private const double EndGap = 0.08;

    /// <summary>With no new path the car stops on the old one, which is checked again like any other.</summary>
    public static CheckedPath Of(Proposal proposal, Scene scene, double stopGap)
    {
        var whole = proposal.Path ?? RestOfPrevious(scene);
        var steerable = Feasibility.SteerableLength(whole, scene.Vehicle);
        var free = scene.Space.Follow(steerable < whole.Length ? whole.Between(0, steerable) : whole);
        var path = whole.Between(0, free.Length);
        if (proposal.Path is null)
        {
            return new(path, 0, proposal.Why ?? StopCause.NoPath, IsBlocked: true);
        }

        StopReason? cut = free.Obstruction switch
        {
            Obstruction.Obstacle => StopCause.ObstacleInPath,
            Obstruction.KeepOut => StopCause.KeepOutInPath,
            Obstruction.RoadEdge => StopCause.PathLeavesRoad,
            _ => free.Length < whole.Length - 1e-3 ? new(StopCause.PathTooTight) : null,
        };

        // Room for steering round a blockage matters on a road. In a manoeuvre there is none to spare.
        var gap = scene.Road is null || proposal.EndsAtTarget ? 0.05 * scene.Vehicle.Length : stopGap;
        var blocked = cut is not null || (proposal.Why is not null && !proposal.EndsAtTarget);
        var endsAt =
            blocked ? free.Length - gap
            : proposal.EndsAtTarget ? whole.Length
            : double.PositiveInfinity;
        var routeEndsAt =
            scene.Road is { } road && whole.Gear == Gear.Drive
                ? road.EndStation - road.Car.Station
                : double.PositiveInfinity;

        // What stands beyond the route's end needs no room for steering round it.
        if (blocked && free.Length > routeEndsAt - scene.Space.MinClearance - EndGap * scene.Vehicle.Length)
        {
            endsAt = double.PositiveInfinity;
            routeEndsAt = Math.Min(routeEndsAt, free.Length - EndGap * scene.Vehicle.Length);
        }

        return routeEndsAt < endsAt
            ? new(path, routeEndsAt, routeEndsAt <= whole.Length ? new(StopCause.EndOfRoute) : null, IsBlocked: false)
            : new(path, endsAt, proposal.Why ?? cut, blocked);
    }

    private static DrivePath RestOfPrevious(Scene scene) =>
        scene.Previous is { } old && old.Project(scene.Ego.Pose.Position) is var along && along < old.Length
            ? old.Between(along, old.Length)
            : new(
                [new(scene.Ego.Pose, scene.Vehicle.CurvatureAt(scene.Ego.Steer))],
                scene.Ego.Gear == Gear.Reverse ? Gear.Reverse : Gear.Drive
            );
}

using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Safety;

/// <summary>
/// A proposal after the steering check and the collision check against static obstacles. Moving obstacles are not
/// checked here: the behaviour rules deal with them.
/// </summary>
/// <param name="Path">The part of the proposed path that passed the checks.</param>
/// <param name="StopAt">Metres along that at which the car must stop; infinite if it may drive on.</param>
/// <param name="Reason">Why it must stop there.</param>
/// <param name="IsBlocked">The stop is not the one that the task or the planner intends.</param>
internal sealed record CheckedPath(DrivePath Path, double StopAt, StopReason? Reason, bool IsBlocked)
{
    /// <summary>
    /// The gap before an obstacle just beyond the route's end, in vehicle lengths. It is short, since the car will not
    /// have to steer around that obstacle.
    /// </summary>
    private const double RouteEndGapInLengths = 0.08;

    /// <summary>
    /// The gap before an obstacle in a manoeuvre, in vehicle lengths. There is no room to spare there.
    /// </summary>
    private const double ManoeuvreGapInLengths = 0.05;

    /// <summary>A path that has lost less than this, in metres, differs only by rounding and was not cut.</summary>
    private const double LengthTolerance = 1e-3;

    /// <summary>With no new path the car stops on the previous one, which is checked again like any other.</summary>
    /// <param name="proposal">What a planner or the behaviour layer wants to drive.</param>
    /// <param name="scene">With every static obstacle.</param>
    /// <param name="stopGap">Metres to leave before what blocks a road, as room for steering around it.</param>
    public static CheckedPath Of(Proposal proposal, Scene scene, double stopGap)
    {
        var whole = proposal.Path ?? RemainderOfPrevious(scene);
        var steerableLength = Feasibility.SteerableLength(whole, scene.Vehicle);
        var steerable = steerableLength < whole.Length ? whole.Between(0, steerableLength) : whole;
        var free = scene.Space.Follow(steerable);
        var path = whole.Between(0, free.Length);
        if (proposal.Path is null)
        {
            return new(path, StopAt: 0, proposal.Why ?? StopCause.NoPath, IsBlocked: true);
        }

        var whyCut = WhyCut(free.Obstruction, isShorter: free.Length < whole.Length - LengthTolerance);
        var plannerStopsEarly = proposal.Why is not null && !proposal.EndsAtTarget;
        var isBlocked = whyCut is not null || plannerStopsEarly;
        var stopAt = proposal.EndsAtTarget ? whole.Length : double.PositiveInfinity;
        var routeEndsAt = DistanceToRouteEnd(scene, whole.Gear);
        if (isBlocked)
        {
            var routeEndGap = RouteEndGapInLengths * scene.Vehicle.Length;
            var isBlockedAtRouteEnd = free.Length > routeEndsAt - scene.Space.MinClearance - routeEndGap;
            if (isBlockedAtRouteEnd)
            {
                stopAt = double.PositiveInfinity;
                routeEndsAt = Math.Min(routeEndsAt, free.Length - routeEndGap);
            }
            else
            {
                var isManoeuvre = scene.Road is null || proposal.EndsAtTarget;
                var gap = isManoeuvre ? ManoeuvreGapInLengths * scene.Vehicle.Length : stopGap;
                stopAt = free.Length - gap;
            }
        }

        if (routeEndsAt < stopAt)
        {
            var reason = routeEndsAt <= whole.Length ? new StopReason(StopCause.EndOfRoute) : null;
            return new(path, routeEndsAt, reason, IsBlocked: false);
        }

        return new(path, stopAt, proposal.Why ?? whyCut, isBlocked);
    }

    /// <summary>A path that has become shorter with nothing in its way was cut by the steering check.</summary>
    private static StopReason? WhyCut(Obstruction obstruction, bool isShorter) =>
        obstruction switch
        {
            Obstruction.Obstacle => new(StopCause.ObstacleInPath),
            Obstruction.KeepOut => new(StopCause.KeepOutInPath),
            Obstruction.RoadEdge => new(StopCause.PathLeavesRoad),
            _ when isShorter => new(StopCause.PathTooTight),
            _ => null,
        };

    private static double DistanceToRouteEnd(Scene scene, Gear gear) =>
        scene.Road is { } road && gear == Gear.Drive ? road.EndStation - road.Car.Station : double.PositiveInfinity;

    /// <summary>If nothing is left of the previous path, this is a single point at the car.</summary>
    private static DrivePath RemainderOfPrevious(Scene scene)
    {
        var ego = scene.Ego;
        if (scene.Previous is { } previous)
        {
            var driven = previous.Project(ego.Pose.Position);
            if (driven < previous.Length)
            {
                return previous.Between(driven, previous.Length);
            }
        }

        var here = new PathPoint(ego.Pose, scene.Vehicle.CurvatureAt(ego.Steer));
        return new([here], ego.Gear == Gear.Reverse ? Gear.Reverse : Gear.Drive);
    }
}

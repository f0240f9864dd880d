using System.Diagnostics.CodeAnalysis;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>Chooses the road: the main route, or a detour around the place where that is blocked.</summary>
internal sealed class Navigator(BehaviourSettings settings, Course course, VehicleSpec vehicle)
{
    /// <summary>
    /// Seconds for which a blockage must be seen, so that one false detection does not start a detour.
    /// </summary>
    private const double BlockageConfirmationTime = 0.25;

    /// <summary>A fork that is fewer seconds ahead than this comes too soon for the car to turn into it.</summary>
    private const double MinTimeToFork = 0.3;

    /// <summary>
    /// The car backs up to this many vehicle lengths before the fork, as room to turn into the detour.
    /// </summary>
    private const double BackUpTargetInLengths = 1.5;

    /// <summary>A stop at least this many vehicle lengths before the fork counts as reaching that target.</summary>
    private const double MinRoomBeforeForkInLengths = 1;

    /// <summary>Each is built on first use, because smoothing a route is slow.</summary>
    private readonly Lazy<DetourRoute>[] detours =
    [
        .. course.Detours.Select(detour => new Lazy<DetourRoute>(() => DetourRoute.Of(course.Route!, detour, vehicle))),
    ];

    private readonly Dictionary<Route, RouteLines> linesByRoute = [];
    private readonly RouteLines linesOnOpenGround = new(course, route: null);

    /// <summary>The course's lines as they apply to the road in use. They are computed once for each road.</summary>
    public RouteLines LinesOn(Route? route)
    {
        if (route is null)
        {
            return linesOnOpenGround;
        }

        if (!linesByRoute.TryGetValue(route, out var lines))
        {
            lines = new(course, route);
            linesByRoute.Add(route, lines);
        }

        return lines;
    }

    /// <summary>
    /// The road to drive on. On a detour, progress along the main route waits at the fork and goes on from the join.
    /// </summary>
    public RouteAhead? Road(Pose pose, [NotNull] ref Progress? progress, ref BehaviourState state)
    {
        if (state is { Detour: { } index, DetourStation: { } station } && progress is not null)
        {
            var detour = detours[index].Value;
            var car = RouteProgress.Follow(detour.Route, station, pose, vehicle);
            var joinOnMain = detour.JoinNear(progress.Station, course.Route!);
            if (car.Station < detour.EndStation)
            {
                state = state with { DetourStation = car.Station };
                var driveEndsAt = detour.JoinStation + progress.EndStation - joinOnMain;
                return new(detour.Route, car, driveEndsAt);
            }

            progress = progress with { Station = joinOnMain + car.Station - detour.JoinStation };
            state = state with { Detour = null, DetourStation = null };
        }

        var road = RouteProgress.Advance(course, vehicle, progress, pose);
        progress ??= new(Station: 0, EndStation: 0);
        progress = progress with { Station = road?.Car.Station ?? 0, EndStation = road?.EndStation ?? 0 };
        return road;
    }

    /// <summary>Takes a detour that leads around a blockage of the main route.</summary>
    /// <returns>The way back to the fork, while the car is past it.</returns>
    public Proposal? Reroute(Scene scene, Blockage? blockage, ref BehaviourState state)
    {
        var now = scene.Ego.CaptureTime;
        var blockedSince = state.ShutSince ?? now;
        state = state with { ShutSince = blockage is null ? null : blockedSince };

        var isOnDetour = state.DetourStation is not null;
        if (isOnDetour)
        {
            return null;
        }

        if (state.Detour is { } chosen)
        {
            return ContinueBackingUp(scene, chosen, ref state);
        }

        var blockedFor = now - blockedSince;
        if (blockage is null || blockedFor < BlockageConfirmationTime)
        {
            return null;
        }

        var index = Array.FindIndex(detours, detour => detour.Value.Bypasses(blockage.Station, scene.Road!.Route));
        return index < 0 ? null : BeginDetour(scene, index, blockedFor, ref state);
    }

    private Proposal? BeginDetour(Scene scene, int index, double blockedFor, ref BehaviourState state)
    {
        if (DistanceToFork(scene, index) > MinTimeToFork * scene.Ego.Speed)
        {
            state = EnterDetour(scene, index, state);
            return null;
        }

        // What blocks a road often goes away again, and reversing is slow. So the car first stops and waits.
        if (!Kinematics.IsStanding(scene.Ego.Speed) || blockedFor < settings.BackUpAfter)
        {
            return null;
        }

        state = state with { Detour = index };
        return PathBackToFork(scene, index);
    }

    private Proposal? ContinueBackingUp(Scene scene, int index, ref BehaviourState state)
    {
        if (
            Kinematics.IsStanding(scene.Ego.Speed)
            && DistanceToFork(scene, index) > MinRoomBeforeForkInLengths * vehicle.Length
        )
        {
            state = EnterDetour(scene, index, state);
            return null;
        }

        return PathBackToFork(scene, index);
    }

    /// <summary>The detour becomes the road in the next cycle.</summary>
    private BehaviourState EnterDetour(Scene scene, int index, BehaviourState state)
    {
        var detour = detours[index].Value;
        var expectedStation = detour.ForkStation - DistanceToFork(scene, index);
        var car = detour.Route.Project(scene.Ego.Pose.Position, expectedStation, vehicle.Length);
        return state with { Detour = index, DetourStation = car.Station };
    }

    private Proposal PathBackToFork(Scene scene, int index)
    {
        var distance = BackUpTargetInLengths * vehicle.Length - DistanceToFork(scene, index);
        return ReversePath.Along(scene, distance, StopCause.BackingUpToFork);
    }

    /// <summary>Along the main route; negative once the car is past the fork.</summary>
    private double DistanceToFork(Scene scene, int index)
    {
        var road = scene.Road!;
        return detours[index].Value.ForkNear(road.Car.Station, road.Route) - road.Car.Station;
    }
}

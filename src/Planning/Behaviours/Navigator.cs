using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>Chooses the road: the main route, or a detour round the place where that is shut.</summary>
internal sealed class Navigator(BehaviourSettings settings, Course course, VehicleSpec vehicle)
{
    /// <summary>Seconds for which a blockage must be seen before it is believed.</summary>
    private const double ConfirmFor = 0.25;

    private readonly Lazy<DetourRoute>[] diversions =
    [
        .. course.Detours.Select(detour => new Lazy<DetourRoute>(() => DetourRoute.Of(course.Route!, detour, vehicle))),
    ];

    private readonly Dictionary<Route, RouteLines> lines = [];
    private readonly RouteLines linesOffRoad = new(course, null);

    /// <summary>The course's lines as they bind the road in use, worked out once for each road.</summary>
    public RouteLines LinesOn(Route? route) =>
        route is null ? linesOffRoad
        : lines.TryGetValue(route, out var known) ? known
        : lines[route] = new(course, route);

    /// <summary>
    /// The road to drive on. On a detour, progress along the main route waits at the fork and goes on from the join.
    /// </summary>
    public RouteAhead? Road(
        Pose pose,
        [System.Diagnostics.CodeAnalysis.NotNull] ref Progress? progress,
        ref BehaviourState mission
    )
    {
        if (mission is { Detour: { } index, DetourStation: { } station } && progress is not null)
        {
            var diversion = diversions[index].Value;
            var car = RouteProgress.Follow(diversion.Route, station, pose, vehicle);
            var join = diversion.JoinAfter(progress.Station, course.Route!);
            if (car.Station < diversion.BackOnRoute)
            {
                mission = mission with { DetourStation = car.Station };
                return new(diversion.Route, car, diversion.Joins + progress.EndStation - join);
            }

            (progress, mission) = (
                progress with
                {
                    Station = join + car.Station - diversion.Joins,
                },
                mission with
                {
                    Detour = null,
                    DetourStation = null,
                }
            );
        }

        var road = RouteProgress.Advance(course, vehicle, progress, pose);
        progress = (progress ?? new(0, 0)) with
        {
            Station = road?.Car.Station ?? 0,
            EndStation = road?.EndStation ?? 0,
        };
        return road;
    }

    /// <summary>Takes a detour that leads round a blockage of the main route.</summary>
    /// <returns>The way back to the fork, while the car is past it.</returns>
    public Proposal? Reroute(Scene scene, Blockage? blockage, ref BehaviourState mission)
    {
        var (road, now) = (scene.Road!, scene.Ego.CaptureTime);
        mission = mission with { ShutSince = blockage is null ? null : mission.ShutSince ?? now };
        if (mission.DetourStation is not null)
        {
            return null;
        }

        var index = mission.Detour
            ?? (
                now - mission.ShutSince >= ConfirmFor
                    ? Array.FindIndex(diversions, each => each.Value.LeadsRound(blockage!.Station, road.Route))
                    : -1
            );
        if (index < 0)
        {
            return null;
        }

        var diversion = diversions[index].Value;
        var toFork = diversion.ForkNear(road.Car.Station, road.Route) - road.Car.Station;
        var standing = Math.Abs(scene.Ego.Speed) < 0.05;
        if (mission.Detour is null ? toFork > 0.3 * scene.Ego.Speed : toFork > vehicle.Length && standing)
        {
            mission = mission with
            {
                Detour = index,
                DetourStation = diversion
                    .Route.Project(scene.Ego.Pose.Position, diversion.Forks - toFork, vehicle.Length)
                    .Station,
            };
            return null;
        }

        // What shuts a road often goes again, and reversing is slow, so the car first stops and waits.
        if (mission.Detour is null && !(standing && now - mission.ShutSince >= settings.BackUpAfter))
        {
            return null;
        }

        mission = mission with { Detour = index };
        return ReversePath.Along(scene, 1.5 * vehicle.Length - toFork, StopCause.BackingUpToFork);
    }
}

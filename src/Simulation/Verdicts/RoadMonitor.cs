using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>Follows the car along the raw route, and keeps its body on drivable ground.</summary>
internal sealed class RoadMonitor
{
    /// <summary>The route is thinned to this many points in a wheelbase, which removes a recording's jitter.</summary>
    private const double PointsPerWheelbase = 3;

    /// <summary>
    /// The search along the route covers this many wheelbases either way, so it grows with the vehicle.
    /// </summary>
    private const double SearchWheelbases = 3;

    /// <summary>Metres added to the wheelbase for that, so that a small vehicle's search is not too short.</summary>
    private const double SearchMargin = 1;

    private readonly RoadArea? road;
    private readonly RoadArea[] detours;
    private readonly IReadOnlyList<Vec2[]> areas;
    private readonly IReadOnlyList<Vec2[]> keepOut;

    /// <summary>
    /// Only this much route is searched either way, so that another branch of a crossing is not taken for progress.
    /// </summary>
    private readonly double reach;

    private double station;
    private double squaredOffsets;
    private long movingSamples;

    public RoadMonitor(Scenario scenario)
    {
        var wheelbase = scenario.Vehicle.Wheelbase;
        var spacing = wheelbase / PointsPerWheelbase;
        road = scenario.Road is null ? null : new(scenario.Road, spacing);
        detours = [.. scenario.DetourRoads.Select(detour => new RoadArea(detour, spacing))];
        areas = scenario.Course.Areas;
        keepOut = scenario.Course.KeepOut;
        reach = SearchWheelbases * (wheelbase + SearchMargin);
        if (road is null)
        {
            return;
        }

        RouteLength = road.Length * scenario.Course.Laps;

        // A scenario may start part of the way along its route.
        var start = scenario.Start.Pose.Position;
        if (!road.Locate(start, 0, reach).OnRoad && road.Locate(start, road.Length / 2) is { OnRoad: true } found)
        {
            station = found.Station;
        }
    }

    public double RouteLength { get; }

    public double Progress { get; private set; }

    public double Remaining => RouteLength - station;

    public double Offset { get; private set; }

    public double RmsError => movingSamples > 0 ? Math.Sqrt(squaredOffsets / movingSamples) : 0;

    /// <returns>The rule that was broken, if any.</returns>
    public string? Observe(Vec2 rearAxle, bool moving, Vec2[] body)
    {
        if (road is not null)
        {
            var place = road.Locate(rearAxle, station, reach);

            // A detour may rejoin the route anywhere.
            if (!place.OnRoad && detours.Length > 0)
            {
                place = road.Locate(rearAxle, station);
            }

            station = place.Station;
            Offset = place.Offset;
            Progress = Math.Max(Progress, station);
            if (moving)
            {
                squaredOffsets += Offset * Offset;
                movingSamples++;
            }
        }

        if (!Array.TrueForAll(body, IsDrivable))
        {
            return "left the drivable ground";
        }

        return keepOut.Any(zone => Polygon.Distance(body, zone) == 0) ? "entered a keep-out area" : null;
    }

    private bool IsDrivable(Vec2 point) =>
        (road?.Locate(point, station, reach).OnRoad ?? areas.Count == 0)
        || areas.Any(area => Polygon.Contains(area, point))
        || detours.Any(detour => detour.Locate(point).OnRoad);
}

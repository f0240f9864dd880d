using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>Follows the car along the raw route, and keeps its body on drivable ground.</summary>
internal sealed class GroundWatch
{
    private readonly RoadArea? road;
    private readonly RoadArea[] detours;
    private readonly IReadOnlyList<Vec2[]> areas,
        keepOut;

    /// <summary>
    /// Only this much route is searched either way, so that another branch of a crossing is not taken for progress.
    /// </summary>
    private readonly double reach;

    private double station,
        squaredOffsets;
    private long movingSamples;

    public GroundWatch(Scenario scenario)
    {
        var wheelbase = scenario.Vehicle.Wheelbase;
        road = scenario.Road is null ? null : new(scenario.Road, wheelbase / 3);
        detours = [.. scenario.DetourRoads.Select(detour => new RoadArea(detour, wheelbase / 3))];
        (areas, keepOut, reach) = (scenario.Course.Areas, scenario.Course.KeepOut, 3 * (wheelbase + 1));
        RouteLength = road?.Length * scenario.Course.Laps ?? 0;

        // A scenario may start part of the way along its route.
        var start = scenario.Start.Pose.Position;
        if (
            road?.Locate(start, 0, reach).OnRoad == false
            && road.Locate(start, road.Length / 2) is { OnRoad: true } found
        )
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
            (station, Offset, _) = place.OnRoad || detours.Length == 0 ? place : road.Locate(rearAxle, station);
            Progress = Math.Max(Progress, station);
            if (moving)
            {
                squaredOffsets += Offset * Offset;
                movingSamples++;
            }
        }

        return !Array.TrueForAll(body, IsDrivable) ? "left the drivable ground"
            : keepOut.Any(zone => Polygon.Distance(body, zone) == 0) ? "entered a keep-out area"
            : null;
    }

    private bool IsDrivable(Vec2 point) =>
        (road?.Locate(point, station, reach).OnRoad ?? areas.Count == 0)
        || areas.Any(area => Polygon.Contains(area, point))
        || detours.Any(detour => detour.Locate(point).OnRoad);
}

using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>A detour spliced into the main route round it, as one smooth line.</summary>
/// <param name="Fork">The main route's station at the detour's start, within the first lap.</param>
/// <param name="Bypassed">How much of the main route it replaces.</param>
/// <param name="Forks">The same place as <paramref name="Fork"/>, on <paramref name="Route"/>.</param>
/// <param name="Joins">Where <paramref name="Route"/> meets the main one again.</param>
/// <param name="BackOnRoute">From here on the two are the same line.</param>
internal sealed record DetourRoute(
    Route Route,
    double Fork,
    double Bypassed,
    double Forks,
    double Joins,
    double BackOnRoute
)
{
    /// <summary>The main route is taken along for further than the sensors see, in metres.</summary>
    private const double Lead = 160;

    public static DetourRoute Of(Route main, Route detour, VehicleSpec vehicle)
    {
        var fork = main.Locate(detour.At(0).Pose).Station;
        var bypassed = main.Locate(detour.At(detour.Length).Pose).Station - fork;
        bypassed += main.Closed && bypassed < 0 ? main.Length : 0;
        IEnumerable<RoutePoint> Stretch(double from) =>
            Enumerable.Range(0, (int)(Lead / main.Spacing)).Select(i => main.At(from + i * main.Spacing));
        RoutePoint[] points =
        [
            .. Stretch(fork - Lead - vehicle.Wheelbase),
            .. detour.Points,
            .. Stretch(fork + bypassed + vehicle.Wheelbase),
        ];
        var raw = RawRoute.FromPoints("a detour", [.. points.Select(point => point.Position)]) with
        {
            Left = [.. points.Select(point => point.Left)],
            Right = [.. points.Select(point => point.Right)],
        };
        var shape = new RouteShape
        {
            DefaultLeft = 0,
            DefaultRight = 0,
            Closed = false,
            MinRadius = 1 / vehicle.MaxCurvature,
            Wheelbase = vehicle.Wheelbase,
        };
        var route = RouteCleaner.Clean(raw, shape, _ => { });
        double StationOf(Vec2 position, double near) => route.Project(position, near, 3 * vehicle.Length).Station;
        var joins = StationOf(main.At(fork + bypassed).Position, route.Length - Lead);
        return new(route, fork, bypassed, StationOf(main.At(fork).Position, Lead), joins, joins + 3 * vehicle.Length);
    }

    /// <summary>The fork's station in the lap whose bypassed stretch is nearest.</summary>
    public double ForkNear(double station, Route main) =>
        main.Closed ? Fork + Math.Round((station - Fork - Bypassed / 2) / main.Length) * main.Length : Fork;

    public double JoinAfter(double station, Route main) => ForkNear(station, main) + Bypassed;

    public bool LeadsRound(double station, Route main) =>
        station - ForkNear(station, main) is > 0 and var past && past < Bypassed;
}

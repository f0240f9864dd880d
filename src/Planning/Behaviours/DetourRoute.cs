using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A detour, joined to the main route before and after it as one smooth route. It leaves the main route at the fork,
/// and meets it again at the join. The two routes have different stations.
/// </summary>
/// <param name="Route">The joined route.</param>
/// <param name="ForkOnMain">The fork's station on the main route, within the first lap.</param>
/// <param name="BypassedLength">Metres of the main route from the fork to the join.</param>
/// <param name="ForkStation">The fork's station on <paramref name="Route"/>.</param>
/// <param name="JoinStation">The join's station on <paramref name="Route"/>.</param>
/// <param name="EndStation">From this station of <paramref name="Route"/> on, the two are the same line.</param>
internal sealed record DetourRoute(
    Route Route,
    double ForkOnMain,
    double BypassedLength,
    double ForkStation,
    double JoinStation,
    double EndStation
)
{
    /// <summary>Metres of the main route that are included at each end. That is further than the sensors see.</summary>
    private const double MainRouteLength = 160;

    /// <summary>Smoothing changes the route within this many vehicle lengths of the fork and of the join.</summary>
    private const double BlendInLengths = 3;

    public static DetourRoute Of(Route main, Route detour, VehicleSpec vehicle)
    {
        var forkOnMain = main.Locate(detour.At(0).Pose).Station;
        var bypassed = main.Locate(detour.At(detour.Length).Pose).Station - forkOnMain;
        var crossesStartOfLap = main.Closed && bypassed < 0;
        if (crossesStartOfLap)
        {
            bypassed += main.Length;
        }

        // A gap of one wheelbase at each end of the detour leaves room for a smooth transition.
        var joinOnMain = forkOnMain + bypassed;
        var before = PointsOf(main, from: forkOnMain - MainRouteLength - vehicle.Wheelbase);
        var after = PointsOf(main, from: joinOnMain + vehicle.Wheelbase);
        var route = Smooth([.. before, .. detour.Points, .. after], vehicle);

        var blend = BlendInLengths * vehicle.Length;
        var fork = route.Project(main.At(forkOnMain).Position, MainRouteLength, blend).Station;
        var join = route.Project(main.At(joinOnMain).Position, route.Length - MainRouteLength, blend).Station;
        return new(route, forkOnMain, bypassed, fork, join, EndStation: join + blend);
    }

    /// <summary>
    /// The fork's station on the main route, in the lap whose bypassed stretch is nearest to a station.
    /// </summary>
    public double ForkNear(double station, Route main)
    {
        if (!main.Closed)
        {
            return ForkOnMain;
        }

        var laps = Math.Round((station - ForkOnMain - BypassedLength / 2) / main.Length);
        return ForkOnMain + laps * main.Length;
    }

    /// <summary>The join's station on the main route, in that lap.</summary>
    public double JoinNear(double station, Route main) => ForkNear(station, main) + BypassedLength;

    /// <summary>Whether a station of the main route lies between the fork and the join.</summary>
    public bool Bypasses(double station, Route main)
    {
        var pastFork = station - ForkNear(station, main);
        return pastFork > 0 && pastFork < BypassedLength;
    }

    private static IEnumerable<RoutePoint> PointsOf(Route main, double from) =>
        Enumerable.Range(0, (int)(MainRouteLength / main.Spacing)).Select(i => main.At(from + i * main.Spacing));

    private static Route Smooth(RoutePoint[] points, VehicleSpec vehicle)
    {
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
        return RouteCleaner.Clean(raw, shape, _ => { });
    }
}

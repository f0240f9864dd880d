using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>Measures the car's body against the drivable ground: the route, its detours and the areas.</summary>
internal sealed class RoadEdges(Course course, VehicleSpec vehicle)
{
    /// <summary>The route is first searched within this many vehicle lengths of the given station.</summary>
    private const double NearSearchLengths = 2;

    /// <summary>False where all ground is drivable.</summary>
    public bool Exist => course.Route is not null || course.Areas.Count > 0;

    /// <summary>How far the worst corner is off the drivable ground, in metres; zero when all are on it.</summary>
    /// <param name="body">The car, perhaps widened.</param>
    /// <param name="station">About where it is along the route.</param>
    public double Overhang(OrientedBox body, double station) =>
        Exist ? body.Corners().Max(corner => DistanceOutside(corner, station)) : 0;

    public bool TouchesKeepOut(OrientedBox body)
    {
        var corners = body.Corners();
        return course.KeepOut.Any(area => Polygon.Distance(corners, area) == 0);
    }

    private static double DistanceOutside(Route route, Vec2 point, double station, double reach)
    {
        var place = route.Project(point, station, reach);
        var road = route.At(place.Station);
        var beyondLeft = place.Offset - road.Left;
        var beyondRight = -place.Offset - road.Right;
        return Math.Max(0, Math.Max(beyondLeft, beyondRight));
    }

    private static double DistanceOutsideWhole(Route route, Vec2 point) =>
        DistanceOutside(route, point, station: route.Length / 2, reach: route.Length / 2);

    private double DistanceOutside(Vec2 point, double station)
    {
        // The point is nearly always on the nearby part of the route, which is cheap to search.
        var distance = double.PositiveInfinity;
        if (course.Route is not null)
        {
            distance = DistanceOutside(course.Route, point, station, NearSearchLengths * vehicle.Length);
        }

        for (var i = 0; i < course.Areas.Count && distance > 0; i++)
        {
            distance = Math.Min(distance, Polygon.Distance(course.Areas[i], point));
        }

        for (var i = 0; i < course.Detours.Count && distance > 0; i++)
        {
            distance = Math.Min(distance, DistanceOutsideWhole(course.Detours[i], point));
        }

        if (course.Route is not null && distance > 0)
        {
            distance = Math.Min(distance, DistanceOutsideWhole(course.Route, point));
        }

        return distance;
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>Measures the car's body against the drivable ground: the route, its detours and the areas.</summary>
internal sealed class RoadEdges(Course course, VehicleSpec vehicle)
{
    /// <summary>False where all ground is drivable.</summary>
    public bool Exist => course.Route is not null || course.Areas.Count > 0;

    /// <summary>How far the worst corner is off the drivable ground, in metres; zero when all are on it.</summary>
    /// <param name="body">The car, perhaps widened.</param>
    /// <param name="station">About where it is along the route.</param>
    public double Overhang(OrientedBox body, double station) =>
        Exist ? body.Corners().Max(corner => Outside(corner, station)) : 0;

    public bool TouchesKeepOut(OrientedBox body)
    {
        var corners = body.Corners();
        return course.KeepOut.Any(area => Polygon.Distance(corners, area) == 0);
    }

    private static double Outside(Route route, Vec2 point, double station, double reach)
    {
        var place = route.Project(point, station, reach);
        var road = route.At(place.Station);
        return Math.Max(0, Math.Max(place.Offset - road.Left, -place.Offset - road.Right));
    }

    private static double OutsideWhole(Route route, Vec2 point) =>
        Outside(route, point, route.Length / 2, route.Length / 2);

    private double Outside(Vec2 point, double station)
    {
        // The stretch of route at hand nearly always settles it, and is cheap to search.
        var least = course.Route is { } near
            ? Outside(near, point, station, 2 * vehicle.Length)
            : double.PositiveInfinity;
        for (var i = 0; i < course.Areas.Count && least > 0; i++)
        {
            least = Math.Min(least, Polygon.Distance(course.Areas[i], point));
        }

        for (var i = 0; i < course.Detours.Count && least > 0; i++)
        {
            least = Math.Min(least, OutsideWhole(course.Detours[i], point));
        }

        return least > 0 && course.Route is { } route ? Math.Min(least, OutsideWhole(route, point)) : least;
    }
}

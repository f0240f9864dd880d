using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Safety;

/// <summary>The road in use and the course's areas, as one surface.</summary>
internal sealed class DrivableGround(Course course, RouteAhead? road)
{
    /// <summary>In a bend the route is longer than its chord. Over a half circle the ratio is π / 2.</summary>
    private const double MaxArcPerChord = 1.6;

    /// <summary>
    /// The station beside a position, searched from a known one so that a crossing branch is not mistaken for it.
    /// </summary>
    public double StationNear(Vec2 position, double knownStation)
    {
        if (road is null)
        {
            return 0;
        }

        var known = road.Route.At(knownStation).Position;
        return road.Route.Project(position, knownStation, MaxArcPerChord * known.DistanceTo(position)).Station;
    }

    /// <summary>How far a point lies outside drivable ground: zero on it.</summary>
    /// <param name="point">A corner of the body.</param>
    /// <param name="station">About where along the road it lies.</param>
    /// <param name="reach">How far off that station may be.</param>
    public double Overhang(Vec2 point, double station, double reach)
    {
        // With no road and no areas, all ground is drivable.
        if (road is null && course.Areas.Count == 0)
        {
            return 0;
        }

        var overhang = road is null ? double.PositiveInfinity : Overhang(road.Route, point, station, reach);
        for (var i = 0; i < course.Areas.Count && overhang > 0; i++)
        {
            overhang = Math.Min(overhang, Polygon.Distance(course.Areas[i], point));
        }

        return overhang;
    }

    private static double Overhang(Route route, Vec2 point, double station, double reach)
    {
        var place = route.Project(point, station, reach);
        var widths = route.At(place.Station);
        return Math.Max(0, Math.Max(place.Offset - widths.Left, -place.Offset - widths.Right));
    }
}

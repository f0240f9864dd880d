using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Simulation.Landscape;

/// <summary>Where a point lies with respect to the drivable ground.</summary>
/// <param name="Outside">Metres beyond the nearest edge; negative on the drivable ground.</param>
/// <param name="Station">Along the route that it is nearest to.</param>
internal readonly record struct RoadPlace(double Outside, double Station);

/// <summary>The drivable ground of a course, as short strips and polygons.</summary>
internal sealed class RoadLayout
{
    /// <summary>Metres. Distances from the edge are measured up to this, on both sides of it.</summary>
    public const double MaxDistance = 8;

    /// <summary>Metres. A chord of this length misses a bend of 10 m radius by 1 cm.</summary>
    private const double StripLength = 1;

    /// <summary>Metres by which the road runs on beyond the ends of an open route.</summary>
    private const double RunOut = 30;

    private readonly Strip[] strips;
    private readonly IReadOnlyList<Vec2[]> areas;
    private readonly bool isAllDrivable;

    public RoadLayout(Course course)
        : this(
            [
                .. course
                    .Detours.Prepend(course.Route)
                    .OfType<Route>()
                    .SelectMany(route => Strips(route, route == course.Route)),
            ],
            course.Areas
        )
    {
        isAllDrivable = strips.Length == 0 && areas.Count == 0;
    }

    private RoadLayout(Strip[] strips, IReadOnlyList<Vec2[]> areas)
    {
        this.strips = strips;
        this.areas = areas;
    }

    /// <summary>A smaller layout that gives the same answers within a circle.</summary>
    public RoadLayout Near(Vec2 centre, double radius)
    {
        bool Matters(Strip strip) => strip.Middle.DistanceTo(centre) <= radius + MaxDistance + strip.HalfWidth;

        return isAllDrivable ? this : new(Array.FindAll(strips, Matters), areas);
    }

    public RoadPlace Locate(Vec2 point)
    {
        var outside = isAllDrivable ? -MaxDistance : MaxDistance;
        var station = 0.0;
        foreach (var strip in strips)
        {
            var fraction = strip.Middle.NearestFraction(point);
            var beyond = Vec2.Lerp(strip.Middle.A, strip.Middle.B, fraction).DistanceTo(point) - strip.HalfWidth;
            if (beyond < outside)
            {
                outside = beyond;
                station = strip.Station + fraction * StripLength;
            }
        }

        return new(Math.Clamp(Math.Min(outside, OutsideAreas(point)), -MaxDistance, MaxDistance), station);
    }

    private static IEnumerable<Strip> Strips(Route route, bool isMain)
    {
        var runOut = isMain && !route.Closed ? RunOut : 0;
        for (var station = -runOut; station < route.Length + runOut; station += StripLength)
        {
            var start = route.At(station);
            yield return new(
                new(MiddleOf(start), MiddleOf(route.At(station + StripLength))),
                (start.Left + start.Right) / 2,
                station
            );
        }
    }

    private static Vec2 MiddleOf(RoutePoint point) => point.Pose.ToMap(new(0, (point.Left - point.Right) / 2));

    private double OutsideAreas(Vec2 point)
    {
        var least = MaxDistance;
        foreach (var area in areas)
        {
            var sign = Polygon.Contains(area, point) ? -1 : 1;
            var toEdge = Enumerable.Range(0, area.Length).Min(i => Polygon.Edge(area, i).DistanceTo(point));
            least = Math.Min(least, sign * toEdge);
        }

        return least;
    }

    private readonly record struct Strip(Segment Middle, double HalfWidth, double Station);
}

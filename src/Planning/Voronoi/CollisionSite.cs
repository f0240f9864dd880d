using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>The points from which a collision's Voronoi cell is built, in the Frenet frame.</summary>
/// <param name="Site">The colliding point.</param>
/// <param name="Core">The site, and all that is joined to it by gaps too narrow for the car.</param>
/// <param name="Others">The rest, which may be its neighbours.</param>
internal sealed record CollisionSite(Vec2 Site, List<Vec2> Core, List<Vec2> Others)
{
    /// <summary>
    /// How far around a collision to look, in vehicle lengths. A longer obstacle is passed by one cell after another.
    /// </summary>
    private const double RangeLengths = 2.6;

    /// <summary>In vehicle widths, so that the car fits between no two points of one outline.</summary>
    private const double PointSpacingWidths = 0.5;

    /// <summary>
    /// A point's station differs from its x in the route's local frame by about this share of its range.
    /// </summary>
    private const double StationErrorShare = 0.03;

    /// <summary>And by up to its lateral distance over this, where the route's curvature changes.</summary>
    private const double LateralErrorDivisor = 3;

    public static CollisionSite Of(Scene scene, FrenetStrip strip, PathSample collision, double margin)
    {
        var vehicle = scene.Vehicle;
        var footprint = Footprint.Of(scene);
        var body = vehicle.BodyAt(collision.Map.Pose);
        var bodyCentre = new Pose(body.Centre, body.Yaw);
        var road = strip.Route.At(collision.Station);

        // The nearest point of an outline may lie half a spacing further off than the outline itself.
        var siteGap = margin + PointSpacingWidths * vehicle.Width / 2;
        Vec2? site = null;
        List<Vec2> onRoad = [];
        List<Vec2> offRoad = [];
        foreach (var point in OutlinePoints(scene, collision.Map.Pose.ToMap(new(footprint.Front, 0))))
        {
            var local = road.Pose.ToLocal(point);
            var place = strip.Project(point, collision.Station + local.X, StationUncertainty(local, road.Curvature));
            var gap = Math.Sqrt(footprint.SquaredDistanceTo(bodyCentre.ToLocal(point)));
            if (gap < siteGap)
            {
                site = place;
                siteGap = gap;
            }

            var isOnRoad = place.Y < road.Left && -place.Y < road.Right;
            (isOnRoad ? onRoad : offRoad).Add(place);
        }

        // With nothing near the body, it is the road's edge that was struck.
        List<Vec2> core = [site ?? NearestEdgePoint(strip, collision.Frenet.ToMap(new(footprint.Front, 0)))];
        GrowCore(core, onRoad, vehicle.Width + 2 * margin);
        return new(core[0], core, [.. onRoad, .. offRoad]);
    }

    /// <summary>How far to search when a point is projected. A short search is what keeps this fast.</summary>
    private static double StationUncertainty(Vec2 local, double curvature)
    {
        var estimate =
            StationErrorShare * local.Length
            + Math.Abs(curvature) * local.LengthSquared
            + Math.Abs(local.Y) / LateralErrorDivisor;
        return Math.Min(local.Length, estimate);
    }

    private static Vec2 NearestEdgePoint(FrenetStrip strip, Vec2 place)
    {
        var road = strip.Route.At(place.X);
        var leftIsNearer = road.Left - place.Y < road.Right + place.Y;
        return new(place.X, leftIsNearer ? road.Left : -road.Right);
    }

    /// <summary>
    /// Single-linkage clustering: moves into the core every point that a chain of short links leads to.
    /// </summary>
    private static void GrowCore(List<Vec2> core, List<Vec2> rest, double maxLink)
    {
        for (var i = 0; i < core.Count; i++)
        {
            for (var j = rest.Count - 1; j >= 0; j--)
            {
                if ((rest[j] - core[i]).LengthSquared < maxLink * maxLink)
                {
                    core.Add(rest[j]);
                    rest[j] = rest[^1];
                    rest.RemoveAt(rest.Count - 1);
                }
            }
        }
    }

    /// <summary>Points along the outlines of obstacles and keep-out areas near a place on the map.</summary>
    private static IEnumerable<Vec2> OutlinePoints(Scene scene, Vec2 centre)
    {
        var range = RangeLengths * scene.Vehicle.Length;
        var spacing = PointSpacingWidths * scene.Vehicle.Width;
        foreach (var outline in scene.Obstacles.Select(obstacle => obstacle.Outline).Concat(scene.Course.KeepOut))
        {
            var bounds = BoundedOutline.Of(outline);
            if (bounds.Centre.DistanceTo(centre) >= range + bounds.Radius)
            {
                continue;
            }

            for (var i = 0; i < outline.Length; i++)
            {
                var edge = Polygon.Edge(outline, i);
                var count = edge.DistanceTo(centre) < range ? Math.Floor(edge.A.DistanceTo(edge.B) / spacing) + 1 : 0;
                for (var k = 0; k < count; k++)
                {
                    var point = Vec2.Lerp(edge.A, edge.B, k / count);
                    if (point.DistanceTo(centre) < range)
                    {
                        yield return point;
                    }
                }
            }
        }
    }
}

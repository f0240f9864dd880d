using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>What lies round a collision, as points on the strip.</summary>
/// <param name="Site">The colliding point.</param>
/// <param name="Core">The site, and all that is joined to it by gaps too narrow for the car.</param>
/// <param name="Others">The rest, which may be its neighbours.</param>
internal sealed record Surroundings(Vec2 Site, List<Vec2> Core, List<Vec2> Others)
{
    /// <summary>
    /// How far round a collision to look, in vehicle lengths. A longer obstacle is passed by one cell after another.
    /// </summary>
    private const double Reach = 2.6;

    public static Surroundings Of(Scene scene, Strip strip, Node collision, double margin)
    {
        var (vehicle, body) = (scene.Vehicle, scene.Vehicle.BodyAt(collision.OnMap.Pose));
        var (centre, half) = (new Pose(body.Centre, body.Yaw), new Vec2(vehicle.Length / 2, vehicle.Width / 2));
        var here = strip.Route.At(collision.Station);
        var (site, least) = (default(Vec2?), margin + vehicle.Width / 4);
        List<Vec2> onRoad = [],
            others = [];
        foreach (var point in OutlinePoints(scene, collision.OnMap.Pose.ToMap(new(vehicle.Nose, 0))))
        {
            var guess = here.Pose.ToLocal(point);
            var place = strip.Place(
                point,
                collision.Station + guess.X,
                Math.Min(
                    guess.Length,
                    0.03 * guess.Length + Math.Abs(here.Curvature) * guess.LengthSquared + Math.Abs(guess.Y) / 3
                )
            );
            var local = centre.ToLocal(point);
            var gap = new Vec2(Math.Max(0, Math.Abs(local.X) - half.X), Math.Max(0, Math.Abs(local.Y) - half.Y)).Length;
            (site, least) = gap < least ? (place, gap) : (site, least);
            (place.Y < here.Left && -place.Y < here.Right ? onRoad : others).Add(place);
        }

        // With nothing near the body, it is the road's edge that was struck.
        var nose = collision.OnStrip.ToMap(new(vehicle.Nose, 0));
        var road = strip.Route.At(nose.X);
        List<Vec2> core = [site ?? new(nose.X, road.Left - nose.Y < road.Right + nose.Y ? road.Left : -road.Right)];
        Grow(core, onRoad, vehicle.Width + 2 * margin);
        return new(core[0], core, [.. onRoad, .. others]);
    }

    /// <summary>Moves into the core every point that a chain of short links leads to.</summary>
    private static void Grow(List<Vec2> core, List<Vec2> rest, double link)
    {
        for (var i = 0; i < core.Count; i++)
        {
            for (var j = rest.Count - 1; j >= 0; j--)
            {
                if ((rest[j] - core[i]).LengthSquared < link * link)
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
        var (reach, spacing) = (Reach * scene.Vehicle.Length, scene.Vehicle.Width / 2);
        foreach (var outline in scene.Obstacles.Select(obstacle => obstacle.Outline).Concat(scene.Course.KeepOut))
        {
            var bounds = BoundedOutline.Of(outline);
            for (var i = 0; i < outline.Length && bounds.Centre.DistanceTo(centre) < reach + bounds.Radius; i++)
            {
                var edge = Polygon.Edge(outline, i);
                var count = edge.DistanceTo(centre) < reach ? Math.Floor(edge.A.DistanceTo(edge.B) / spacing) + 1 : 0;
                for (var k = 0; k < count; k++)
                {
                    if (Vec2.Lerp(edge.A, edge.B, k / count) is var point && point.DistanceTo(centre) < reach)
                    {
                        yield return point;
                    }
                }
            }
        }
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// All that the body must not touch, as points: outlines, keep-out areas and the edges of drivable ground.
/// </summary>
internal sealed class Surroundings
{
    private readonly List<Vec2> points = [];
    private readonly Vec2 car;
    private readonly double spacing,
        reach;

    /// <param name="scene">The present cycle.</param>
    /// <param name="settings">The planner's keys.</param>
    /// <param name="horizon">How far the rear axle may travel.</param>
    public Surroundings(Scene scene, ArcsSettings settings, double horizon)
    {
        var vehicle = scene.Vehicle;
        (car, spacing, reach) = (scene.Ego.Pose.Position, vehicle.Width / 5, horizon + 2 * vehicle.Length);
        Margin = Math.Max(1.7 * scene.Space.MinClearance, spacing / 2);
        Comfortable = Math.Max(1.2 * Margin, settings.Clearance ?? 0.55 * vehicle.Width);
        foreach (var outline in scene.Obstacles.Select(obstacle => obstacle.Outline).Concat(scene.Course.KeepOut))
        {
            AddOutline(outline, _ => true);
        }

        if (scene.Road is { } road)
        {
            AddEdges(road, scene);
        }
        else if (scene.Course.Route is null)
        {
            var areas = scene.Course.Areas;
            foreach (var area in areas)
            {
                AddOutline(area, point =>
                    !areas.Any(other => other != area && Polygon.Distance(other, point) < Margin / 10)
                );
            }
        }
    }

    /// <summary>
    /// A free path ends this far from a point. It is wider than the shared check's gap, so that noise does not cut a
    /// chosen path.
    /// </summary>
    public double Margin { get; }

    /// <summary>More clearance than this scores no better.</summary>
    public double Comfortable { get; }

    public ReadOnlySpan<Vec2> Points => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(points);

    /// <summary>0 at a comfortable clearance, and 1 at none.</summary>
    public double Crowding(double clearance) => (1 - clearance / Comfortable) * (1 - clearance / Comfortable);

    public Vec2[] SeenFrom(Pose pose) => [.. points.Select(pose.ToLocal)];

    private void AddOutline(Vec2[] outline, Func<Vec2, bool> counts)
    {
        for (var i = 0; i < outline.Length; i++)
        {
            var edge = Polygon.Edge(outline, i);
            var steps =
                edge.DistanceTo(car) > reach ? 0 : Math.Max(1, (int)Math.Ceiling(edge.A.DistanceTo(edge.B) / spacing));
            for (var step = 0; step < steps; step++)
            {
                var point = Vec2.Lerp(edge.A, edge.B, (double)step / steps);
                if (point.DistanceTo(car) <= reach && counts(point))
                {
                    points.Add(point);
                }
            }
        }
    }

    private void AddEdges(RouteAhead road, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var beside = road.Route.At(road.Car.Station).Pose;
        var corners = vehicle.BodyAt(scene.Ego.Pose).Corners().Select(corner => beside.ToLocal(corner).Y).ToArray();
        var onRoad = scene.Space.IsDrivable(scene.Ego.Pose);
        for (var ahead = -vehicle.Length; ahead < reach; ahead += 1.5 * spacing)
        {
            var place = road.Route.At(road.Car.Station + ahead);
            foreach (var side in (ReadOnlySpan<int>)[1, -1])
            {
                // A car that is off the road gets a funnel back onto it. An edge needs less margin than an obstacle.
                var funnel = onRoad
                    ? 0
                    : (side > 0 ? corners.Max() : -corners.Min())
                        + Margin
                        - 0.15 * Math.Max(0, ahead - 2 * vehicle.Length);
                var offset = side * (Math.Max(side > 0 ? place.Left : place.Right, funnel) + Margin / 2);

                // Past the centre of a tight bend the inner edge folds back over the road.
                if (offset * place.Curvature < 1)
                {
                    points.Add(place.Pose.ToMap(new(0, offset)));
                }
            }
        }
    }
}

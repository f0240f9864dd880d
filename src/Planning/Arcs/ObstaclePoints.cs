using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// All that the body must not touch, as points in the map frame: outlines, keep-out areas and the edges of drivable
/// ground. An outline may be up to half of <see cref="Spacing"/> nearer to the body than its nearest point is.
/// </summary>
internal sealed class ObstaclePoints
{
    /// <summary>The body then cannot slip between two points.</summary>
    private const double PointsPerWidth = 5;

    /// <summary>The road's edges have no corners, so their points lie this many times as far apart.</summary>
    private const double EdgeSpacingFactor = 1.5;

    /// <summary>In vehicle lengths: the body reaches beyond where the rear axle goes.</summary>
    private const double RangeBeyondHorizonLengths = 2;

    /// <summary>The default comfortable clearance, in vehicle widths.</summary>
    private const double ComfortableWidths = 0.55;

    /// <summary>The cost must begin to rise before an arc is ruled out, whatever the settings say.</summary>
    private const double MinComfortablePerMargin = 1.2;

    /// <summary>An area's edge within the margin over this of another area is no edge: the two adjoin.</summary>
    private const double AdjoiningDivisor = 10;

    /// <summary>A car that is off the road has this many vehicle lengths to turn before the funnel narrows.</summary>
    private const double FunnelStartLengths = 2;

    /// <summary>Metres by which it narrows for each metre along the road.</summary>
    private const double FunnelSlope = 0.15;

    private readonly List<Vec2> points = [];
    private readonly Vec2 car;
    private readonly double range;

    /// <param name="scene">The present cycle.</param>
    /// <param name="settings">The planner's keys.</param>
    /// <param name="horizon">How far the rear axle may travel.</param>
    public ObstaclePoints(Scene scene, ArcsSettings settings, double horizon)
    {
        var vehicle = scene.Vehicle;
        car = scene.Ego.Pose.Position;
        range = horizon + RangeBeyondHorizonLengths * vehicle.Length;
        Spacing = vehicle.Width / PointsPerWidth;
        Margin = Math.Max(Footprint.Of(scene).SearchMargin, Spacing / 2);
        Comfortable = Math.Max(
            MinComfortablePerMargin * Margin,
            settings.Clearance ?? ComfortableWidths * vehicle.Width
        );
        foreach (var outline in scene.Obstacles.Select(obstacle => obstacle.Outline).Concat(scene.Course.KeepOut))
        {
            AddOutline(outline, _ => true);
        }

        if (scene.Road is { } road)
        {
            AddRoadEdges(road, scene);
        }
        else if (scene.Course.Route is null)
        {
            AddAreaEdges(scene.Course.Areas);
        }
    }

    /// <summary>The most that lies between two points of an outline, in metres.</summary>
    public double Spacing { get; }

    /// <summary>A free path ends this far from a point, in metres.</summary>
    public double Margin { get; }

    /// <summary>More clearance than this scores no better.</summary>
    public double Comfortable { get; }

    public ReadOnlySpan<Vec2> InMap => CollectionsMarshal.AsSpan(points);

    /// <summary>0 at a comfortable clearance, rising quadratically to 1 at none.</summary>
    public double Proximity(double clearance) => (1 - clearance / Comfortable) * (1 - clearance / Comfortable);

    public Vec2[] InFrameOf(Pose pose) => [.. points.Select(pose.ToLocal)];

    private void AddAreaEdges(IReadOnlyList<Vec2[]> areas)
    {
        var adjoiningWithin = Margin / AdjoiningDivisor;
        foreach (var area in areas)
        {
            AddOutline(area, point =>
                !areas.Any(other => other != area && Polygon.Distance(other, point) < adjoiningWithin)
            );
        }
    }

    private void AddOutline(Vec2[] outline, Func<Vec2, bool> include)
    {
        for (var i = 0; i < outline.Length; i++)
        {
            var edge = Polygon.Edge(outline, i);
            if (edge.DistanceTo(car) > range)
            {
                continue;
            }

            var steps = Math.Max(1, (int)Math.Ceiling(edge.A.DistanceTo(edge.B) / Spacing));
            for (var step = 0; step < steps; step++)
            {
                var point = Vec2.Lerp(edge.A, edge.B, (double)step / steps);
                if (point.DistanceTo(car) <= range && include(point))
                {
                    points.Add(point);
                }
            }
        }
    }

    private void AddRoadEdges(RouteAhead road, Scene scene)
    {
        var length = scene.Vehicle.Length;
        var beside = road.Route.At(road.Car.Station).Pose;
        var corners = Footprint.Of(scene).CornersAt(scene.Ego.Pose);
        var bodyToLeft = corners.Max(corner => beside.ToLocal(corner).Y);
        var bodyToRight = -corners.Min(corner => beside.ToLocal(corner).Y);
        var isOnRoad = scene.Space.IsDrivable(scene.Ego.Pose);
        for (var ahead = -length; ahead < range; ahead += EdgeSpacingFactor * Spacing)
        {
            var place = road.Route.At(road.Car.Station + ahead);

            // A car that is off the road gets a funnel back onto it.
            var narrowing = FunnelSlope * Math.Max(0, ahead - FunnelStartLengths * length);
            var leftFunnel = isOnRoad ? 0 : bodyToLeft + Margin - narrowing;
            var rightFunnel = isOnRoad ? 0 : bodyToRight + Margin - narrowing;

            // An edge needs less margin than an obstacle, so its points are set back.
            AddEdgePoint(place, Math.Max(place.Left, leftFunnel) + Margin / 2);
            AddEdgePoint(place, -(Math.Max(place.Right, rightFunnel) + Margin / 2));
        }
    }

    private void AddEdgePoint(RoutePoint place, double offset)
    {
        // Past the centre of a tight bend the inner edge folds back over the road.
        if (offset * place.Curvature < 1)
        {
            points.Add(place.Pose.ToMap(new(0, offset)));
        }
    }
}

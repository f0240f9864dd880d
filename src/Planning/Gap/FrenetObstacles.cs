using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Gap;

/// <summary>
/// The scene's obstacles as ellipses in the route's Frenet frame, x being the station and y the offset. Lines of sight
/// are straight in this frame, so they follow a bend instead of leaving the road in it.
/// </summary>
internal sealed class FrenetObstacles
{
    /// <summary>The least value of 1 − κd. The Frenet frame is singular at the centre of a bend.</summary>
    public const double MinScale = 0.2;

    /// <summary>In vehicle lengths. One ellipse around something longer would cover much free road.</summary>
    private const double MaxWholeLength = 1.5;

    /// <summary>The same for the width, in vehicle lengths.</summary>
    private const double MaxWholeWidth = 0.5;

    /// <summary>
    /// An ellipse that overhangs its outline laterally by less than this many vehicle widths is not worth splitting.
    /// </summary>
    private const double MinOverhangWidths = 0.03;

    /// <summary>What lies more than this many vehicle widths outside the road is left out.</summary>
    private const double RoadsideWidths = 0.25;

    /// <summary>Ellipses are split from this many vehicle lengths before a blockage.</summary>
    private const double SplitBehindLengths = 2;

    /// <summary>And up to this many after it.</summary>
    private const double SplitAheadLengths = 4;

    /// <summary>Anchors reach from one behind the car to just beyond the range.</summary>
    private const int ExtraAnchors = 3;

    /// <summary>An outline with more corners than this goes on the heap.</summary>
    private const int MaxCornersOnStack = 64;

    private static readonly Vec2 AlongRoute = new(1, 0);

    private readonly Scene scene;
    private readonly double range;

    /// <summary>Places on the route a vehicle length apart, to start a projection from.</summary>
    private readonly (double Station, Vec2 Position)[] anchors;
    private readonly List<Vec2> previousPath = [];

    /// <summary>The obstacles whose ellipses take up more of the road than their outlines do.</summary>
    private readonly List<(int Index, Vec2[] Outline)> oversized = [];

    /// <param name="scene">The present cycle.</param>
    /// <param name="road">Gives the frame.</param>
    /// <param name="range">How far ahead of the car obstacles matter, in metres.</param>
    public FrenetObstacles(Scene scene, RouteAhead road, double range)
    {
        this.scene = scene;
        this.range = range;
        Route = road.Route;
        EndStation = road.EndStation;
        var length = scene.Vehicle.Length;
        anchors =
        [
            .. Enumerable
                .Range(-1, (int)(range / length) + ExtraAnchors)
                .Select(i => road.Car.Station + i * length)
                .Select(station => (station, Route.At(station).Position)),
        ];

        foreach (var obstacle in scene.Obstacles)
        {
            // A mapped obstacle, whose id is negative, may be concave.
            var isLarge = obstacle.Box.Length > MaxWholeLength * length || obstacle.Box.Width > MaxWholeWidth * length;
            if (obstacle.Id < 0 || isLarge)
            {
                AddEdges(obstacle.Outline);
            }
            else
            {
                Add(obstacle.Outline, obstacle.Box);
            }
        }

        foreach (var area in scene.Course.KeepOut)
        {
            AddEdges(area);
        }

        if (scene.Previous is { } previous)
        {
            for (var along = 0.0; along < Math.Min(range, previous.Length); along += length / 2)
            {
                var place = Project(previous.At(along).Pose.Position);
                previousPath.Add(new(place.Station, place.Offset));
            }
        }
    }

    public Route Route { get; }

    public double EndStation { get; }

    public List<EllipseObstacle> All { get; } = [];

    /// <summary>Where the path in use passes a station, if it gets that far.</summary>
    public Vec2? PreviousPathAt(double station)
    {
        foreach (var point in previousPath)
        {
            if (point.X >= station)
            {
                return point;
            }
        }

        return null;
    }

    /// <summary>
    /// Replaces each oversized ellipse near a station by one thin ellipse for each edge, which frees the road that it
    /// overhung.
    /// </summary>
    public void SplitNear(double station)
    {
        var from = station - SplitBehindLengths * scene.Vehicle.Length;
        var to = station + SplitAheadLengths * scene.Vehicle.Length;
        foreach (var (index, outline) in oversized)
        {
            var whole = All[index];
            if (whole.High.X > from && whole.Low.X < to)
            {
                All[index] = AroundEdge(Polygon.Edge(outline, 0), whole.Road);
                for (var i = 1; i < outline.Length; i++)
                {
                    All.Add(AroundEdge(Polygon.Edge(outline, i), whole.Road));
                }
            }
        }

        oversized.Clear();
    }

    private static EllipseObstacle AroundEdge(Segment edge, RoutePoint road) =>
        EllipseObstacle.Enclosing([edge.A, edge.B], Vec2.Toward((edge.B - edge.A).Bearing), road);

    /// <summary>Adds each edge in pieces of at most a vehicle length, so that they can follow a bend.</summary>
    private void AddEdges(Vec2[] outline)
    {
        for (var i = 0; i < outline.Length; i++)
        {
            var edge = Polygon.Edge(outline, i);
            if (edge.DistanceTo(scene.Ego.Pose.Position) > range)
            {
                continue;
            }

            var along = edge.B - edge.A;
            var pieces = 1 + (int)(along.Length / scene.Vehicle.Length);
            var step = along / pieces;
            for (var piece = 0; piece < pieces; piece++)
            {
                var from = edge.A + along * piece / pieces;
                Add([from, from + step], new(from + step / 2, along.Bearing, step.Length, 0));
            }
        }
    }

    private void Add(ReadOnlySpan<Vec2> outline, OrientedBox box)
    {
        var vehicle = scene.Vehicle;
        if (box.Centre.DistanceTo(scene.Ego.Pose.Position) > range)
        {
            return;
        }

        // Only the centre is projected. The corners follow from the route's curvature there, to the second order.
        var place = Project(box.Centre);
        var road = Route.At(place.Station);
        var forward = Vec2.Toward(road.Yaw);
        var stationPerMetre = 1 / Math.Max(MinScale, 1 - road.Curvature * place.Offset);
        var points = outline.Length <= MaxCornersOnStack ? stackalloc Vec2[outline.Length] : new Vec2[outline.Length];
        var rightmost = double.PositiveInfinity;
        var leftmost = double.NegativeInfinity;
        for (var i = 0; i < outline.Length; i++)
        {
            var local = (outline[i] - road.Position).Along(forward);
            var offset = local.Y - road.Curvature * stationPerMetre * local.X * local.X / 2;
            points[i] = new(place.Station + local.X * stationPerMetre, offset);
            rightmost = Math.Min(rightmost, offset);
            leftmost = Math.Max(leftmost, offset);
        }

        // The tightest box around an L lies along its diagonal, so the road's own axis may take up less of its width.
        var alongRoad = EllipseObstacle.Enclosing(points, AlongRoute, road);
        var alongBox = EllipseObstacle.Enclosing(points, Vec2.Toward(box.Yaw - road.Yaw), road);
        var obstacle = alongRoad.LateralSize <= alongBox.LateralSize ? alongRoad : alongBox;

        var roadside = RoadsideWidths * vehicle.Width;
        var isOnRoad =
            obstacle.Low.Y < road.Left + roadside
            && obstacle.High.Y > -road.Right - roadside
            && obstacle.Low.X < EndStation + vehicle.Length;
        if (!isOnRoad)
        {
            return;
        }

        var overhang = Math.Max(rightmost - obstacle.Low.Y, obstacle.High.Y - leftmost);
        if (overhang > MinOverhangWidths * vehicle.Width && outline.Length > 2)
        {
            oversized.Add((All.Count, points.ToArray()));
        }

        All.Add(obstacle);
    }

    private FrenetPoint Project(Vec2 position)
    {
        var nearest = anchors[0];
        foreach (var anchor in anchors)
        {
            if ((anchor.Position - position).LengthSquared < (nearest.Position - position).LengthSquared)
            {
                nearest = anchor;
            }
        }

        return Route.Project(position, nearest.Station, scene.Vehicle.Length / 2);
    }
}

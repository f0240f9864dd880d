using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Gap;

/// <summary>An obstacle on the straightened road, with the corners of its bounds and the road beside it.</summary>
internal sealed record Hazard(Ellipse Shape, Vec2 Low, Vec2 High, RoutePoint Road);

/// <summary>
/// The scene in the route's frame, x being the station and y the offset. Lines of sight are straight in this frame,
/// so they follow a bend instead of leaving the road in it.
/// </summary>
internal sealed class StraightRoad
{
    private static readonly Vec2 Ahead = new(1, 0);

    /// <summary>
    /// An ellipse that overhangs its outline sideways by less than this share of the vehicle's width is not worth
    /// splitting.
    /// </summary>
    private const double Overhang = 0.03;

    private readonly Scene scene;
    private readonly double reach;

    /// <summary>Places on the route a vehicle length apart, to start a projection from.</summary>
    private readonly (double Station, Vec2 Position)[] posts;
    private readonly List<Vec2> previous = [];

    /// <summary>The hazards that take up more of the road than their straightened outlines do.</summary>
    private readonly List<(int Index, Vec2[] Outline)> loose = [];

    /// <param name="scene">The present cycle.</param>
    /// <param name="road">The road to straighten.</param>
    /// <param name="reach">How far ahead of the car obstacles matter, in metres.</param>
    public StraightRoad(Scene scene, RouteAhead road, double reach)
    {
        (this.scene, Route, EndStation, this.reach) = (scene, road.Route, road.EndStation, reach);
        var length = scene.Vehicle.Length;
        posts =
        [
            .. Enumerable
                .Range(-1, (int)(reach / length) + 3)
                .Select(i => road.Car.Station + i * length)
                .Select(station => (station, Route.At(station).Position)),
        ];
        foreach (var obstacle in scene.Obstacles)
        {
            // One ellipse round something large or concave would cover much free road.
            if (obstacle.Id < 0 || obstacle.Box.Length > 1.5 * length || obstacle.Box.Width > length / 2)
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

        for (var along = 0.0; along < Math.Min(reach, scene.Previous?.Length ?? 0); along += length / 2)
        {
            var position = scene.Previous!.At(along).Pose.Position;
            var place = Route.Project(position, NearestPost(position).Station, length / 2);
            previous.Add(new(place.Station, place.Offset));
        }
    }

    public Route Route { get; }

    public double EndStation { get; }

    public List<Hazard> Hazards { get; } = [];

    /// <summary>Where the path in use passes a station, if it gets that far.</summary>
    public Vec2? PreviousAt(double station)
    {
        foreach (var point in previous)
        {
            if (point.X >= station)
            {
                return point;
            }
        }

        return null;
    }

    /// <summary>
    /// Swaps each loose ellipse near a station for one thin ellipse an edge, which frees the road that it overhung.
    /// </summary>
    public void Tighten(double station)
    {
        var near = 2 * scene.Vehicle.Length;
        foreach (var (index, outline) in loose)
        {
            var whole = Hazards[index];
            if (whole.High.X > station - near && whole.Low.X < station + 2 * near)
            {
                Hazard[] sides =
                [
                    .. outline
                        .Select((_, i) => Polygon.Edge(outline, i))
                        .Select(edge =>
                            Bounded(Ellipse.Round([edge.A, edge.B], Vec2.Toward((edge.B - edge.A).Bearing)), whole.Road)
                        ),
                ];
                Hazards[index] = sides[0];
                Hazards.AddRange(sides[1..]);
            }
        }

        loose.Clear();
    }

    private void AddEdges(Vec2[] outline)
    {
        for (var i = 0; i < outline.Length; i++)
        {
            var edge = Polygon.Edge(outline, i);
            var along = edge.B - edge.A;
            var pieces =
                edge.DistanceTo(scene.Ego.Pose.Position) > reach ? 0 : 1 + (int)(along.Length / scene.Vehicle.Length);
            for (var piece = 0; piece < pieces; piece++)
            {
                var (from, step) = (edge.A + along * piece / pieces, along / pieces);
                Add([from, from + step], new(from + step / 2, along.Bearing, step.Length, 0));
            }
        }
    }

    private void Add(ReadOnlySpan<Vec2> outline, OrientedBox box)
    {
        var vehicle = scene.Vehicle;
        if (box.Centre.DistanceTo(scene.Ego.Pose.Position) > reach)
        {
            return;
        }

        var place = Route.Project(box.Centre, NearestPost(box.Centre).Station, vehicle.Length / 2);
        var road = Route.At(place.Station);
        var forward = Vec2.Toward(road.Yaw);
        var stretch = 1 / Math.Max(0.2, 1 - road.Curvature * place.Offset);
        var points = outline.Length <= 64 ? stackalloc Vec2[outline.Length] : new Vec2[outline.Length];
        var (right, left) = (double.PositiveInfinity, double.NegativeInfinity);
        for (var i = 0; i < outline.Length; i++)
        {
            var local = (outline[i] - road.Position).Along(forward);
            points[i] = new(
                place.Station + local.X * stretch,
                local.Y - road.Curvature * stretch * local.X * local.X / 2
            );
            (right, left) = (Math.Min(right, points[i].Y), Math.Max(left, points[i].Y));
        }

        // The tightest box round an L lies along its diagonal, so the road's own axis may take up less of its width.
        var (square, askew) = (
            Bounded(Ellipse.Round(points, Ahead), road),
            Bounded(Ellipse.Round(points, Vec2.Toward(box.Yaw - road.Yaw)), road)
        );
        var hazard = square.High.Y - square.Low.Y <= askew.High.Y - askew.Low.Y ? square : askew;
        if (
            hazard.Low.Y < road.Left + vehicle.Width / 4
            && hazard.High.Y > -road.Right - vehicle.Width / 4
            && hazard.Low.X < EndStation + vehicle.Length
        )
        {
            if (Math.Max(right - hazard.Low.Y, hazard.High.Y - left) > Overhang * vehicle.Width && outline.Length > 2)
            {
                loose.Add((Hazards.Count, points.ToArray()));
            }

            Hazards.Add(hazard);
        }
    }

    private static Hazard Bounded(Ellipse shape, RoutePoint road)
    {
        var high = new Vec2(shape.Furthest(Ahead).X, shape.Furthest(Ahead.Left).Y);
        return new(shape, shape.Centre * 2 - high, high, road);
    }

    private (double Station, Vec2 Position) NearestPost(Vec2 position)
    {
        var nearest = posts[0];
        foreach (var post in posts)
        {
            nearest =
                (post.Position - position).LengthSquared < (nearest.Position - position).LengthSquared ? post : nearest;
        }

        return nearest;
    }
}

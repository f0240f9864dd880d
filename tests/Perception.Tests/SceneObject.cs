using Tiller.Core.Geometry;

namespace Tiller.Perception.Tests;

/// <summary>An upright convex prism, which may move and may exist only for a while.</summary>
internal sealed record SceneObject(Vec2[] Corners, double Top, double Bottom = 0)
{
    public Vec2 Velocity { get; init; }

    /// <summary>How far it has moved by each time, for a thing whose velocity changes.</summary>
    public Func<double, Vec2>? Motion { get; init; }

    public Func<double, bool> Exists { get; init; } = _ => true;

    public static SceneObject Box(
        double x,
        double y,
        double length,
        double width,
        double top,
        double bottom = 0,
        double yaw = 0
    ) => new(new OrientedBox(new(x, y), yaw, length, width).Corners(), top, bottom);

    public static SceneObject Post(double x, double y, double radius, double top) =>
        new([.. Enumerable.Range(0, 12).Select(i => new Vec2(x, y) + Vec2.Toward(i * Math.Tau / 12) * radius)], top);

    public static SceneObject Car(double x, double y) => Box(x, y, 4.5, 1.8, 1.5);

    public static SceneObject Cone(double x, double y) => Post(x, y, 0.2, 0.75);

    public static SceneObject Pedestrian(double x, double y) => Box(x, y, 0.5, 0.6, 1.8);

    public static SceneObject Dog(double x, double y) => Box(x, y, 0.3, 0.7, 0.6);

    public static SceneObject Cyclist(double x, double y) => Box(x, y, 1.9, 0.5, 1.7);

    /// <summary>It stands until the first leg's time, and then has each leg's velocity until the next.</summary>
    public SceneObject Going(params (double From, double X, double Y)[] legs) =>
        this with
        {
            Motion = time =>
            {
                var travel = default(Vec2);
                for (var i = 0; i < legs.Length && legs[i].From < time; i++)
                {
                    var until = i + 1 < legs.Length ? Math.Min(time, legs[i + 1].From) : time;
                    travel += new Vec2(legs[i].X, legs[i].Y) * (until - legs[i].From);
                }

                return travel;
            },
        };

    public Vec2 Travel(double time) => Motion?.Invoke(time) ?? Velocity * time;

    public Vec2 VelocityAt(double time) => (Travel(time) - Travel(time - 0.001)) / 0.001;

    public Vec2[] At(double time) => Array.ConvertAll(Corners, corner => corner + Travel(time));

    /// <summary>The horizontal distances at which a ray enters and leaves it, by clipping at each edge.</summary>
    public (double Enter, double Leave) Intersect(Vec2 origin, Vec2 direction, double time)
    {
        var enter = 0.0;
        var leave = double.MaxValue;
        var start = origin - Travel(time);
        for (var i = 0; i < Corners.Length && enter <= leave; i++)
        {
            var edge = Polygon.Edge(Corners, i);
            var inside = edge.Side(start);
            var closing = (edge.B - edge.A).Cross(direction);
            if (closing > 0)
            {
                enter = Math.Max(enter, -inside / closing);
            }
            else
            {
                leave = Math.Min(leave, inside / Math.Abs(closing));
            }
        }

        return (enter, leave);
    }
}

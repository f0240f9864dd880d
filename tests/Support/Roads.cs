using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Tests;

/// <summary>Exact routes and obstacles, for tests that are not about reading or seeing them.</summary>
internal static class Roads
{
    public static Route Straight(double length, double left = 5.25, double right = 2.5) =>
        Arcs([(length, 0)], left: left, right: right);

    public static Route Arcs(
        (double Length, double Curvature)[] arcs,
        Pose start = default,
        double left = 5.25,
        double right = 2.5,
        bool closed = false
    )
    {
        const double Step = 0.25;
        List<Vec2> line = [start.Position];
        foreach (var (length, curvature) in arcs)
        {
            var steps = (int)Math.Round(length / Step);
            for (var i = 0; i < steps; i++)
            {
                start = start.Advanced(length / steps, length / steps * curvature);
                line.Add(start.Position);
            }
        }

        line = closed ? line[..^1] : line;
        return new(line, [.. line.Select(_ => left)], [.. line.Select(_ => right)], closed);
    }

    /// <summary>A box that lies along a route.</summary>
    public static Obstacle Box(this Route route, double station, double offset, double length, double width)
    {
        var box = new OrientedBox(route.ToMap(new(station, offset)), route.At(station).Yaw, length, width);
        return new(0, box.Corners(), box, 0, 1.5) { LastSeen = double.PositiveInfinity };
    }
}

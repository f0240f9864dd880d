using Tiller.Core.Geometry;

namespace Tiller.Planning.Gap;

/// <summary>An obstacle as Follow the Gap sees it. With equal semi-axes it is a circle.</summary>
/// <param name="Axis">
/// The unit vector along which the semi-axis is <paramref name="A"/>; across it, it is <paramref name="B"/>.
/// </param>
internal readonly record struct Ellipse(Vec2 Centre, Vec2 Axis, double A, double B)
{
    /// <summary>Keeps a point or a line from being a degenerate ellipse, in metres.</summary>
    private const double LeastSemiAxis = 0.005;

    /// <summary>A box is compact when its sides differ by less than this factor.</summary>
    private const double Compact = 1.3;

    /// <summary>About four steps settle the nearest point; beside the tip of a sliver it takes more.</summary>
    private const int MostEvoluteSteps = 16;

    private const int TangentSteps = 4;

    /// <summary>
    /// The circle (if compact) or ellipse through the corners of the points' box along an axis,
    /// shrunk until it touches a point: a face or an L seen by the LiDAR does not fill its box.
    /// </summary>
    public static Ellipse Round(ReadOnlySpan<Vec2> points, Vec2 axis)
    {
        Vec2 low = points[0].Along(axis),
            high = low;
        foreach (var point in points)
        {
            var local = point.Along(axis);
            (low, high) = (
                new(Math.Min(low.X, local.X), Math.Min(low.Y, local.Y)),
                new(Math.Max(high.X, local.X), Math.Max(high.Y, local.Y))
            );
        }

        var (middle, size) = ((low + high) / 2, high - low);
        var semi =
            size.X < Compact * size.Y && size.Y < Compact * size.X
                ? new Vec2(size.Length, size.Length) / 2
                : size / Math.Sqrt(2);
        var loose = new Ellipse(
            axis * middle.X + axis.Left * middle.Y,
            axis,
            Math.Max(semi.X, LeastSemiAxis),
            Math.Max(semi.Y, LeastSemiAxis)
        );
        var scale = 0.0;
        foreach (var point in points)
        {
            scale = Math.Max(scale, loose.Level(point));
        }

        return loose with
        {
            A = Math.Max(scale * loose.A, LeastSemiAxis),
            B = Math.Max(scale * loose.B, LeastSemiAxis),
        };
    }

    public bool Contains(Vec2 point) => Level(point) <= 1;

    /// <summary>The point of the rim that lies furthest in a direction.</summary>
    public Vec2 Furthest(Vec2 direction)
    {
        var local = direction.Along(Axis);
        return RimAt(Unit(new(A * local.X, B * local.Y)));
    }

    /// <summary>
    /// The nearest point of the rim to one outside. Each step stands in for the rim with its circle of curvature, whose
    /// centre lies on the evolute. The parameter t is kept as (cos t, sin t), which spares all trigonometry.
    /// </summary>
    public Vec2 Nearest(Vec2 point)
    {
        var local = (point - Centre).Along(Axis);
        var (folded, t, focalSquared) = (
            new Vec2(Math.Abs(local.X), Math.Abs(local.Y)),
            Unit(new(1, 1)),
            A * A - B * B
        );
        for (var (step, last) = (0, default(Vec2)); step < MostEvoluteSteps && (t - last).LengthSquared > 1e-8; step++)
        {
            last = t;
            var evolute = new Vec2(focalSquared * t.X * t.X * t.X / A, -focalSquared * t.Y * t.Y * t.Y / B);
            var onCircle = evolute + Unit(folded - evolute) * evolute.DistanceTo(new(A * t.X, B * t.Y));
            t = Unit(new(Math.Clamp(onCircle.X / A, 0, 1), Math.Clamp(onCircle.Y / B, 0, 1)));
        }

        return RimAt(new(Math.CopySign(t.X, local.X), Math.CopySign(t.Y, local.Y)));
    }

    /// <summary>
    /// The line of sight that passes the rim at a distance. From nearer than that, it runs along the rim.
    /// </summary>
    /// <param name="eye">Where the line begins.</param>
    /// <param name="nearest">The rim's nearest point to the eye.</param>
    /// <param name="growth">The distance to pass at.</param>
    /// <param name="side">1 to pass on the left, -1 on the right.</param>
    public Border Tangent(Vec2 eye, Vec2 nearest, double growth, int side)
    {
        var (toward, inside) = (nearest - eye, Contains(eye));
        if (inside || toward.Length <= growth)
        {
            return new((inside ? -toward : toward).Bearing + side * Math.PI / 2, growth);
        }

        // A point at distance d covers asin(growth / d). Each step moves to the point that sticks out most past the
        // last line.
        var (sight, length) = (default(Vec2), 0.0);
        for (var (step, point) = (0, toward); step < TangentSteps; step++, point = Furthest(sight.Left * side) - eye)
        {
            length = Math.Sqrt(Math.Max(0, point.LengthSquared - growth * growth));
            sight = point * length + point.Left * (side * growth);
        }

        return new(toward.Bearing + sight.Along(toward).Bearing, length);
    }

    private static Vec2 Unit(Vec2 vector) => vector.Length is > 0 and var length ? vector * (1 / length) : new(1, 0);

    private Vec2 RimAt(Vec2 t) => Centre + Axis * (A * t.X) + Axis.Left * (B * t.Y);

    /// <summary>0 at the centre, 1 on the rim.</summary>
    private double Level(Vec2 point)
    {
        var local = (point - Centre).Along(Axis);
        return new Vec2(local.X / A, local.Y / B).Length;
    }
}

using Tiller.Core.Geometry;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Gap;

/// <summary>An obstacle's shape in Follow the Gap. With equal semi-axes it is a circle.</summary>
/// <param name="Axis">
/// The unit vector along which the semi-axis is <paramref name="A"/>; across it, it is <paramref name="B"/>.
/// </param>
internal readonly record struct Ellipse(Vec2 Centre, Vec2 Axis, double A, double B)
{
    /// <summary>Keeps a point or a line from being a degenerate ellipse, in metres.</summary>
    private const double MinSemiAxis = 0.005;

    /// <summary>A box is compact, and becomes a circle, when its sides differ by less than this factor.</summary>
    private const double MaxCompactAspect = 1.3;

    /// <summary>About four steps settle the nearest point; beside the tip of a thin ellipse it takes more.</summary>
    private const int MaxEvoluteSteps = 16;

    /// <summary>The iteration has settled when a step moves the parameter by less than the root of this.</summary>
    private const double SettledStepSquared = 1e-8;

    /// <summary>The first step is exact for a point, and the others correct for the ellipse's size.</summary>
    private const int TangentSteps = 4;

    /// <summary>
    /// The circle (if compact) or ellipse through the corners of the points' box along an axis,
    /// shrunk until it touches a point: a face or an L seen by the LiDAR does not fill its box.
    /// </summary>
    public static Ellipse Enclosing(ReadOnlySpan<Vec2> points, Vec2 axis)
    {
        var bounds = BoundingBox.Empty;
        foreach (var point in points)
        {
            bounds = bounds.Including(point.Along(axis));
        }

        var middle = bounds.Centre;
        var size = bounds.Size;
        var isCompact = size.X < MaxCompactAspect * size.Y && size.Y < MaxCompactAspect * size.X;
        var semiAxes = isCompact ? new Vec2(size.Length, size.Length) / 2 : size / Math.Sqrt(2);
        var aroundBox = new Ellipse(
            axis * middle.X + axis.Left * middle.Y,
            axis,
            Math.Max(semiAxes.X, MinSemiAxis),
            Math.Max(semiAxes.Y, MinSemiAxis)
        );

        var scale = 0.0;
        foreach (var point in points)
        {
            scale = Math.Max(scale, aroundBox.NormalisedRadius(point));
        }

        return aroundBox with
        {
            A = Math.Max(scale * aroundBox.A, MinSemiAxis),
            B = Math.Max(scale * aroundBox.B, MinSemiAxis),
        };
    }

    public bool Contains(Vec2 point) => NormalisedRadius(point) <= 1;

    /// <summary>The support point: that of the boundary which lies furthest in a direction.</summary>
    public Vec2 Furthest(Vec2 direction)
    {
        var local = direction.Along(Axis);
        return BoundaryAt(Unit(new(A * local.X, B * local.Y)));
    }

    /// <summary>
    /// The nearest point of the boundary to one outside. Each step replaces the boundary by its circle of curvature,
    /// whose centre lies on the evolute. The parameter t is kept as (cos t, sin t), which spares all trigonometry.
    /// </summary>
    public Vec2 Nearest(Vec2 point)
    {
        var local = (point - Centre).Along(Axis);
        var inFirstQuadrant = new Vec2(Math.Abs(local.X), Math.Abs(local.Y));
        var focalSquared = A * A - B * B;
        var t = Unit(new(1, 1));
        var previous = default(Vec2);
        for (var step = 0; step < MaxEvoluteSteps && (t - previous).LengthSquared > SettledStepSquared; step++)
        {
            previous = t;
            var evolute = new Vec2(focalSquared * t.X * t.X * t.X / A, -focalSquared * t.Y * t.Y * t.Y / B);
            var onCircle = evolute + Unit(inFirstQuadrant - evolute) * evolute.DistanceTo(new(A * t.X, B * t.Y));
            t = Unit(new(Math.Clamp(onCircle.X / A, 0, 1), Math.Clamp(onCircle.Y / B, 0, 1)));
        }

        return BoundaryAt(new(Math.CopySign(t.X, local.X), Math.CopySign(t.Y, local.Y)));
    }

    /// <summary>
    /// The line of sight that passes the boundary at a distance. From nearer than that, it runs along the boundary.
    /// </summary>
    /// <param name="viewpoint">Where the line begins.</param>
    /// <param name="nearest">The boundary's nearest point to the viewpoint.</param>
    /// <param name="inflation">The distance to pass at.</param>
    /// <param name="side">1 to pass on the left, -1 on the right.</param>
    public GapBorder Tangent(Vec2 viewpoint, Vec2 nearest, double inflation, int side)
    {
        var toNearest = nearest - viewpoint;
        var isInside = Contains(viewpoint);
        if (isInside || toNearest.Length <= inflation)
        {
            var inward = isInside ? -toNearest : toNearest;
            return new(inward.Bearing + side * Math.PI / 2, inflation);
        }

        // A point at distance d covers asin(inflation / d). Each step moves to the point that sticks out most past
        // the last line.
        var toPoint = toNearest;
        var sightLine = default(Vec2);
        var length = 0.0;
        for (var step = 0; step < TangentSteps; step++)
        {
            length = Math.Sqrt(Math.Max(0, toPoint.LengthSquared - inflation * inflation));
            sightLine = toPoint * length + toPoint.Left * (side * inflation);
            toPoint = Furthest(sightLine.Left * side) - viewpoint;
        }

        return new(toNearest.Bearing + sightLine.Along(toNearest).Bearing, length);
    }

    private static Vec2 Unit(Vec2 vector)
    {
        var length = vector.Length;
        return length > 0 ? vector * (1 / length) : new(1, 0);
    }

    private Vec2 BoundaryAt(Vec2 t) => Centre + Axis * (A * t.X) + Axis.Left * (B * t.Y);

    /// <summary>0 at the centre, 1 on the boundary.</summary>
    private double NormalisedRadius(Vec2 point)
    {
        var local = (point - Centre).Along(Axis);
        return new Vec2(local.X / A, local.Y / B).Length;
    }
}

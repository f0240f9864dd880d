using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Planning.Gap;

/// <summary>An obstacle in the Frenet frame, where x is the station and y the offset.</summary>
/// <param name="Shape">Encloses its outline.</param>
/// <param name="Low">The lowest station and offset of that shape.</param>
/// <param name="High">The highest.</param>
/// <param name="Road">The route beside it.</param>
internal sealed record EllipseObstacle(Ellipse Shape, Vec2 Low, Vec2 High, RoutePoint Road)
{
    public double LateralSize => High.Y - Low.Y;

    public static EllipseObstacle Enclosing(ReadOnlySpan<Vec2> points, Vec2 axis, RoutePoint road)
    {
        var shape = Ellipse.Enclosing(points, axis);
        var ahead = new Vec2(1, 0);
        var high = new Vec2(shape.Furthest(ahead).X, shape.Furthest(ahead.Left).Y);
        return new(shape, shape.Centre * 2 - high, high, road);
    }
}

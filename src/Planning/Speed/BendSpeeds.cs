using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Planning.Speed;

/// <summary>
/// The speed that a route's bends allow, braking included, so that a bend beyond the sensor's range is no surprise.
/// </summary>
internal static class BendSpeeds
{
    private const int WindowPoints = 7;

    /// <summary>
    /// The radius of the circle that fits a window of the route. At an open route's ends the window slides inward.
    /// </summary>
    public static double RadiusAt(Route route, double station, double window)
    {
        window = Math.Min(window, route.Length);
        var from = route.Closed ? station - window / 2 : Math.Clamp(station - window / 2, 0, route.Length - window);
        Span<Vec2> points = stackalloc Vec2[WindowPoints];
        for (var i = 0; i < WindowPoints; i++)
        {
            points[i] = route.At(from + window * i / (WindowPoints - 1)).Position;
        }

        // An S-bend is fitted by a small circle round the window's middle, which says nothing about its curvature.
        var turn = Math.Abs(Angle.Wrap(route.At(from + window).Yaw - route.At(from).Yaw));
        return Math.Max(CircleFit.Radius(points), window / (2 * turn));
    }

    /// <summary>The greatest speed at a station from which every bend ahead can be taken.</summary>
    public static double At(Route route, double station, double limit, double window, double lateral, double braking)
    {
        var step = window / 3;
        var squared = limit * limit;
        for (var i = Math.Floor(station / step); 2 * braking * (i * step - window - station) < squared; i++)
        {
            // A fit sees a bend late, so count the bend from a window earlier.
            squared = Math.Min(
                squared,
                lateral * RadiusAt(route, i * step, window) + 2 * braking * Math.Max(0, i * step - window - station)
            );
        }

        return Math.Sqrt(squared);
    }
}

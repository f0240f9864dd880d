using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Planning.Speed;

/// <summary>
/// The curve speed limit of a route: v = √(a R) for a lateral acceleration a and a radius R, with the braking before
/// each bend. It reads the route and not the path, so the car also slows for a bend beyond the sensor's range.
/// </summary>
internal static class BendSpeeds
{
    /// <summary>Points in one circle fit. More than the three that define a circle, to average out noise.</summary>
    private const int PointsPerWindow = 7;

    /// <summary>Windows overlap, so that a short bend does not fall between two of them.</summary>
    private const int StepsPerWindow = 3;

    /// <summary>
    /// The radius of the circle that fits a window of the route. At an open route's ends the window slides inward.
    /// </summary>
    /// <param name="route">The route.</param>
    /// <param name="station">The window's middle.</param>
    /// <param name="window">Its length, in metres.</param>
    public static double RadiusAt(Route route, double station, double window)
    {
        window = Math.Min(window, route.Length);
        var from = route.Closed ? station - window / 2 : Math.Clamp(station - window / 2, 0, route.Length - window);
        Span<Vec2> points = stackalloc Vec2[PointsPerWindow];
        for (var i = 0; i < PointsPerWindow; i++)
        {
            points[i] = route.At(from + window * i / (PointsPerWindow - 1)).Position;
        }

        // An S-bend is fitted by a small circle around the window's middle, which says nothing about its curvature.
        // So the radius is at least half of that which the change of heading over the window gives.
        var headingChange = Math.Abs(Angle.Wrap(route.At(from + window).Yaw - route.At(from).Yaw));
        var minRadius = window / (2 * headingChange);
        return Math.Max(CircleFit.Radius(points), minRadius);
    }

    /// <summary>The highest speed at a station from which the car can slow down for every bend ahead.</summary>
    /// <param name="route">The route.</param>
    /// <param name="station">Where the car would be.</param>
    /// <param name="limit">The speed where there is no bend, in m/s.</param>
    /// <param name="window">The length over which a radius is measured, in metres.</param>
    /// <param name="lateralAcceleration">The most that a bend may cause, in m/s².</param>
    /// <param name="braking">Before a bend, in m/s².</param>
    public static double At(
        Route route,
        double station,
        double limit,
        double window,
        double lateralAcceleration,
        double braking
    )
    {
        var step = window / StepsPerWindow;
        var speedSquared = limit * limit;

        // A fit shows a bend late, so the bend is taken to begin one window earlier.
        double DistanceToBend(double index) => index * step - window - station;

        // A bend that is further away than the braking distance cannot lower the speed.
        for (var i = Math.Floor(station / step); 2 * braking * DistanceToBend(i) < speedSquared; i++)
        {
            var squaredInBend = lateralAcceleration * RadiusAt(route, i * step, window);
            var squaredHere = squaredInBend + 2 * braking * Math.Max(0, DistanceToBend(i));
            speedSquared = Math.Min(speedSquared, squaredHere);
        }

        return Math.Sqrt(speedSquared);
    }
}

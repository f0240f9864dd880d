using Tiller.Core.Geometry;

namespace Tiller.Planning.Speed;

/// <summary>
/// The algebraic least-squares circle fit (Kåsa fit). It minimises the sum of (|p - centre|² - radius²)², which is a
/// linear problem. It runs many times in each cycle, so it is solved in closed form and allocates nothing.
/// </summary>
internal static class CircleFit
{
    /// <summary>
    /// The points count as a line if the determinant of their scatter matrix is below this share of its squared trace.
    /// </summary>
    private const double CollinearTolerance = 1e-9;

    /// <summary>The radius of the circle that fits some points; infinite when they lie on a line.</summary>
    public static double Radius(ReadOnlySpan<Vec2> points)
    {
        // Centring avoids the loss of precision that large map coordinates cause, and leaves only a 2 × 2 system.
        var origin = points[0];
        var mean = default(Vec2);
        foreach (var point in points)
        {
            mean += (point - origin) / points.Length;
        }

        // The normal equations are [sumXX sumXY; sumXY sumYY] centre = moment.
        var sumXX = 0.0;
        var sumXY = 0.0;
        var sumYY = 0.0;
        var moment = default(Vec2);
        foreach (var point in points)
        {
            var centred = point - origin - mean;
            sumXX += centred.X * centred.X;
            sumXY += centred.X * centred.Y;
            sumYY += centred.Y * centred.Y;
            moment += centred * (centred.LengthSquared / 2);
        }

        var trace = sumXX + sumYY;
        var determinant = sumXX * sumYY - sumXY * sumXY;
        if (determinant <= CollinearTolerance * trace * trace)
        {
            return double.PositiveInfinity;
        }

        var centre = new Vec2(moment.X * sumYY - moment.Y * sumXY, moment.Y * sumXX - moment.X * sumXY) / determinant;
        return Math.Sqrt(centre.LengthSquared + trace / points.Length);
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Planning.Speed;

internal static class CircleFit
{
    /// <summary>The radius of the least-squares circle through some points; infinite when they lie on a line.</summary>
    public static double Radius(ReadOnlySpan<Vec2> points)
    {
        // Centring keeps the digits that map coordinates would cost, and leaves only a 2 × 2 system.
        var mean = default(Vec2);
        foreach (var point in points)
        {
            mean += (point - points[0]) / points.Length;
        }

        double xx = 0,
            xy = 0,
            yy = 0;
        var moment = default(Vec2);
        foreach (var point in points)
        {
            var p = point - points[0] - mean;
            (xx, xy, yy) = (xx + p.X * p.X, xy + p.X * p.Y, yy + p.Y * p.Y);
            moment += p * (p.LengthSquared / 2);
        }

        var determinant = xx * yy - xy * xy;
        if (determinant <= 1e-9 * (xx + yy) * (xx + yy))
        {
            return double.PositiveInfinity;
        }

        var centre = new Vec2(moment.X * yy - moment.Y * xy, moment.Y * xx - moment.X * xy) / determinant;
        return Math.Sqrt(centre.LengthSquared + (xx + yy) / points.Length);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Arcs;

/// <summary>
/// The car's rectangle about its rear axle, and in closed form what it meets on an arc. Points are in the car's frame.
/// </summary>
internal readonly record struct Body(double Front, double Rear, double HalfWidth)
{
    /// <summary>A straight is taken as an arc of this curvature, which strays 0.1 mm in 45 m.</summary>
    private const double LeastCurvature = 1e-7;

    /// <summary>
    /// A point that is already within the margin may come this much nearer, or the car could never leave it.
    /// </summary>
    private const double KeptShareOfGap = 0.85;

    public static Body Of(VehicleSpec vehicle) => new(vehicle.Nose, vehicle.RearOverhang, vehicle.Width / 2);

    /// <summary>How far the car can drive forwards before a point comes within the margin.</summary>
    public double FreePath(ReadOnlySpan<Vec2> points, double curvature, double margin)
    {
        var (free, radius, side) = (double.PositiveInfinity, RadiusOf(curvature), curvature < 0 ? -1 : 1);
        foreach (var point in points)
        {
            var gap = Math.Max(Math.Abs(point.Y) - HalfWidth, Math.Max(point.X - Front, -point.X - Rear));
            if (gap <= 0)
            {
                return 0;
            }

            var grow = gap > margin ? margin : KeptShareOfGap * gap;
            free = Math.Min(
                free,
                new Body(Front + grow, Rear + grow, HalfWidth + grow).FreePathTurningLeft(
                    point.X,
                    side * point.Y,
                    radius
                )
            );
        }

        return free;
    }

    /// <summary>Reversing is driving forwards in a mirror, with the bumpers exchanged.</summary>
    public double FreePathInReverse(Vec2[] points, double curvature, double margin) =>
        new Body(Rear, Front, HalfWidth).FreePath(
            [.. points.Select(point => point with { X = -point.X })],
            curvature,
            margin
        );

    /// <summary>
    /// The least gap, up to a limit, between the band that the body sweeps and the points it passes. For less than half
    /// a turn.
    /// </summary>
    public double Clearance(ReadOnlySpan<Vec2> points, double curvature, double length, double limit)
    {
        var (radius, side) = (RadiusOf(curvature), curvature < 0 ? -1 : 1);
        var (sin, cos) = Math.SinCos(length / radius);
        var outerCorner = new Vec2(Front, radius + HalfWidth).Length;
        foreach (var point in points)
        {
            var fromCentre = new Vec2(point.X, radius - side * point.Y);
            if (point.X >= 0 && fromCentre.X * cos - fromCentre.Y * sin <= Front)
            {
                // The front corner swings wide, but not at what it has already passed.
                var (rho, outer) = (fromCentre.Length, point.X > Front ? outerCorner : radius + HalfWidth);
                limit = Math.Min(limit, Math.Max(radius - HalfWidth - rho, rho - outer));
            }
        }

        return Math.Max(0, limit);
    }

    public static double RadiusOf(double curvature) => 1 / Math.Max(Math.Abs(curvature), LeastCurvature);

    /// <summary>
    /// Seen from the car, the point circles the turn's centre (0, r), and strikes where that circle first enters the
    /// rectangle.
    /// </summary>
    private double FreePathTurningLeft(double x, double y, double r)
    {
        var (inner, outer, rho2) = (r - HalfWidth, r + HalfWidth, x * x + (r - y) * (r - y));
        var (front2, rear2, inner2, outer2) = (Front * Front, Rear * Rear, inner * inner, outer * outer);
        if (rho2 > outer2 + Math.Max(front2, rear2) || (inner > 0 && rho2 < inner2))
        {
            return double.PositiveInfinity;
        }

        double To(double hitX, double hitBelowCentre)
        {
            var turn = Math.Atan2(x * hitBelowCentre - (r - y) * hitX, x * hitX + (r - y) * hitBelowCentre);
            return r * (turn < 0 ? turn + Math.Tau : turn);
        }

        var innerSide =
            rho2 >= inner2 && rho2 <= inner2 + front2 ? To(Math.Sqrt(rho2 - inner2), inner) : double.PositiveInfinity;
        var front =
            rho2 >= front2 + (inner > 0 ? inner2 : 0) && rho2 <= outer2 + front2
                ? To(Front, Math.Sqrt(rho2 - front2))
                : double.PositiveInfinity;
        var rearSwing =
            rho2 >= outer2 && rho2 <= outer2 + rear2 ? To(-Math.Sqrt(rho2 - outer2), outer) : double.PositiveInfinity;

        // Only when the turn's centre lies within the body's width does part of the rear bumper move backwards.
        var rear =
            inner < 0 && rho2 >= rear2 && rho2 <= inner2 + rear2
                ? To(-Rear, -Math.Sqrt(rho2 - rear2))
                : double.PositiveInfinity;
        return Math.Min(Math.Min(innerSide, front), Math.Min(rearSwing, rear));
    }
}

using Tiller.Core.Geometry;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// What the <see cref="Footprint"/> meets on an arc, in closed form. Points are in the car's frame: the origin is at
/// the rear axle, with x forward and y to the left. A right turn is worked out as the mirror image of a left one.
/// </summary>
internal readonly record struct SweptBody(double Front, double Rear, double HalfWidth)
{
    /// <summary>A straight is taken as an arc of this curvature, which strays 0.1 mm in 45 m.</summary>
    private const double MinCurvature = 1e-7;

    /// <summary>
    /// A point that is already within the margin keeps this share of its gap, or the car could never leave it.
    /// </summary>
    private const double KeptShareOfGap = 0.85;

    public static SweptBody Of(in Footprint footprint) => new(footprint.Front, footprint.Rear, footprint.HalfWidth);

    public static double RadiusOf(double curvature) => 1 / Math.Max(Math.Abs(curvature), MinCurvature);

    /// <summary>The factor for y that makes a turn a left turn.</summary>
    public static double MirrorFor(double curvature) => curvature < 0 ? -1 : 1;

    /// <summary>How far the car can drive forwards before a point comes within the margin.</summary>
    public double FreePath(ReadOnlySpan<Vec2> points, double curvature, double margin)
    {
        var radius = RadiusOf(curvature);
        var mirror = MirrorFor(curvature);
        var free = double.PositiveInfinity;
        foreach (var point in points)
        {
            var gap = Math.Max(Math.Abs(point.Y) - HalfWidth, Math.Max(point.X - Front, -point.X - Rear));
            if (gap <= 0)
            {
                return 0;
            }

            var growth = gap > margin ? margin : KeptShareOfGap * gap;
            var grown = new SweptBody(Front + growth, Rear + growth, HalfWidth + growth);
            free = Math.Min(free, grown.FreePathTurningLeft(point.X, mirror * point.Y, radius));
        }

        return free;
    }

    /// <summary>Reversing is driving forwards in a mirror, with the bumpers exchanged.</summary>
    public double FreePathInReverse(Vec2[] points, double curvature, double margin)
    {
        var reversed = new SweptBody(Front: Rear, Rear: Front, HalfWidth);
        return reversed.FreePath([.. points.Select(point => point with { X = -point.X })], curvature, margin);
    }

    /// <summary>
    /// The least gap, up to a limit, between the band that the body sweeps and the points it passes. For less than half
    /// a turn.
    /// </summary>
    public double Clearance(ReadOnlySpan<Vec2> points, double curvature, double length, double limit)
    {
        var radius = RadiusOf(curvature);
        var mirror = MirrorFor(curvature);
        var (sin, cos) = Math.SinCos(length / radius);
        var outerCorner = new Vec2(Front, radius + HalfWidth).Length;
        var clearance = limit;
        foreach (var point in points)
        {
            var fromCentre = new Vec2(point.X, radius - mirror * point.Y);
            var isPassed = point.X >= 0 && fromCentre.X * cos - fromCentre.Y * sin <= Front;
            if (isPassed)
            {
                // The front corner swings wide, but not at what it has already passed.
                var outer = point.X > Front ? outerCorner : radius + HalfWidth;
                var rho = fromCentre.Length;
                clearance = Math.Min(clearance, Math.Max(radius - HalfWidth - rho, rho - outer));
            }
        }

        return Math.Max(0, clearance);
    }

    /// <summary>
    /// Seen from the car, the point circles the turn's centre (0, radius) at a distance ρ. It strikes where that circle
    /// first enters the rectangle.
    /// </summary>
    private double FreePathTurningLeft(double x, double y, double radius)
    {
        var inner = radius - HalfWidth;
        var outer = radius + HalfWidth;
        var belowCentre = radius - y;
        var rhoSquared = x * x + belowCentre * belowCentre;
        var frontSquared = Front * Front;
        var rearSquared = Rear * Rear;
        var innerSquared = inner * inner;
        var outerSquared = outer * outer;
        if (rhoSquared > outerSquared + Math.Max(frontSquared, rearSquared) || (inner > 0 && rhoSquared < innerSquared))
        {
            return double.PositiveInfinity;
        }

        double PathTo(double hitX, double hitBelowCentre)
        {
            var turn = Math.Atan2(x * hitBelowCentre - belowCentre * hitX, x * hitX + belowCentre * hitBelowCentre);
            return radius * (turn < 0 ? turn + Math.Tau : turn);
        }

        var free = double.PositiveInfinity;
        var strikesInnerSide = rhoSquared >= innerSquared && rhoSquared <= innerSquared + frontSquared;
        if (strikesInnerSide)
        {
            free = PathTo(Math.Sqrt(rhoSquared - innerSquared), inner);
        }

        var strikesFront =
            rhoSquared >= frontSquared + (inner > 0 ? innerSquared : 0) && rhoSquared <= outerSquared + frontSquared;
        if (strikesFront)
        {
            free = Math.Min(free, PathTo(Front, Math.Sqrt(rhoSquared - frontSquared)));
        }

        // Behind the rear axle, the outer side swings outward.
        var strikesOuterSide = rhoSquared >= outerSquared && rhoSquared <= outerSquared + rearSquared;
        if (strikesOuterSide)
        {
            free = Math.Min(free, PathTo(-Math.Sqrt(rhoSquared - outerSquared), outer));
        }

        // Only when the turn's centre lies within the body's width does part of the rear bumper move backwards.
        var strikesRear = inner < 0 && rhoSquared >= rearSquared && rhoSquared <= innerSquared + rearSquared;
        if (strikesRear)
        {
            free = Math.Min(free, PathTo(-Rear, -Math.Sqrt(rhoSquared - rearSquared)));
        }

        return free;
    }
}

using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Lattice;

/// <summary>A path's offset from the route, with its first two derivatives by station.</summary>
internal readonly record struct Lateral(double Offset, double Slope, double Bend)
{
    /// <summary>Steeper than this, in radians, and offset is no longer a useful function of station.</summary>
    private const double MaxHeading = 1.2;

    public static Lateral Of(PathPoint point, RoutePoint route, double offset)
    {
        var heading = Math.Clamp(Angle.Wrap(point.Pose.Yaw - route.Yaw), -MaxHeading, MaxHeading);
        var (stretch, tan, cos) = (Stretch(route.Curvature, offset), Math.Tan(heading), Math.Cos(heading));
        var slope = stretch * tan;
        return new(
            offset,
            slope,
            stretch / (cos * cos) * (point.Curvature * stretch / cos - route.Curvature) - route.Curvature * slope * tan
        );
    }

    /// <summary>Metres of path for a metre of route, when parallel to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Stretch(double routeCurvature, double offset) =>
        double.MaxNative(0.05, 1 - routeCurvature * offset);

    /// <summary>The heading relative to the route as a unit vector, and the path's own curvature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (Vec2 Heading, double Curvature) Against(double routeCurvature)
    {
        var stretch = Stretch(routeCurvature, Offset);
        var inverse = 1 / Math.Sqrt(stretch * stretch + Slope * Slope);
        var curvature =
            (routeCurvature + (Bend * stretch + routeCurvature * Slope * Slope) * inverse * inverse) * inverse;
        return (new(stretch * inverse, Slope * inverse), curvature);
    }

    public PathPoint On(RoutePoint route)
    {
        var (heading, curvature) = Against(route.Curvature);
        return new(new(route.Pose.ToMap(new(0, Offset)), Angle.Wrap(route.Yaw + heading.Bearing)), curvature);
    }
}

/// <summary>
/// One piece of a candidate: from any lateral state to an offset, arriving parallel to the route with straight relative
/// steering.
/// </summary>
internal readonly struct Quintic
{
    private readonly double c0,
        c1,
        c2,
        c3,
        c4,
        c5;

    public Quintic(double startStation, Lateral start, double length, double endOffset)
    {
        (StartStation, Length) = (startStation, length);
        var (rise, slope, bend) = (endOffset - start.Offset, start.Slope * length, start.Bend * length * length);
        var inverse = 1 / length;
        var inverseCubed = inverse * inverse * inverse;
        (c0, c1, c2) = (start.Offset, start.Slope, start.Bend / 2);
        c3 = (10 * rise - 6 * slope - 1.5 * bend) * inverseCubed;
        c4 = (-15 * rise + 8 * slope + 1.5 * bend) * inverseCubed * inverse;
        c5 = (6 * rise - 3 * slope - 0.5 * bend) * inverseCubed * inverse * inverse;
    }

    public double StartStation { get; }

    public double Length { get; }

    public double EndStation => StartStation + Length;

    /// <summary>Past its end it holds the offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lateral At(double station)
    {
        var x = double.MinNative(station - StartStation, Length);
        return new(
            c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * c5)))),
            c1 + x * (2 * c2 + x * (3 * c3 + x * (4 * c4 + x * 5 * c5))),
            2 * c2 + x * (6 * c3 + x * (12 * c4 + x * 20 * c5))
        );
    }

    /// <summary>The third derivative, which sets how fast the wheels must turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BendRateAt(double station)
    {
        var x = station - StartStation;
        return 6 * c3 + x * (24 * c4 + x * 60 * c5);
    }
}

using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Lattice;

/// <summary>A path's lateral state in the route's Frenet frame: d, and its derivatives d′ and d″ by station.</summary>
/// <param name="Offset">In metres to the left of the route.</param>
/// <param name="Slope">d′.</param>
/// <param name="SlopeRate">d″, in 1/m.</param>
internal readonly record struct LateralState(double Offset, double Slope, double SlopeRate)
{
    /// <summary>Steeper than this, in radians, and offset is no longer a useful function of station.</summary>
    private const double MaxHeading = 1.2;

    /// <summary>The Frenet frame is singular at the centre of a bend, where the scale would be zero.</summary>
    private const double MinScale = 0.05;

    public static LateralState ParallelAt(double offset) => new(offset, 0, 0);

    public static LateralState Of(PathPoint point, RoutePoint route, double offset)
    {
        var heading = Math.Clamp(Angle.Wrap(point.Pose.Yaw - route.Yaw), -MaxHeading, MaxHeading);
        var scale = Scale(route.Curvature, offset);
        var tan = Math.Tan(heading);
        var cos = Math.Cos(heading);
        var slope = scale * tan;
        var slopeRate =
            scale / (cos * cos) * (point.Curvature * scale / cos - route.Curvature) - route.Curvature * slope * tan;
        return new(offset, slope, slopeRate);
    }

    /// <summary>The heading relative to the route as a unit vector, and the path's own curvature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (Vec2 Heading, double Curvature) HeadingAndCurvature(double routeCurvature)
    {
        var scale = Scale(routeCurvature, Offset);
        var stationPerMetre = 1 / Math.Sqrt(scale * scale + Slope * Slope);
        var relativeTurn = (SlopeRate * scale + routeCurvature * Slope * Slope) * stationPerMetre * stationPerMetre;
        var curvature = (routeCurvature + relativeTurn) * stationPerMetre;
        return (new(scale * stationPerMetre, Slope * stationPerMetre), curvature);
    }

    public PathPoint ToMap(RoutePoint route)
    {
        var (heading, curvature) = HeadingAndCurvature(route.Curvature);
        return new(new(route.Pose.ToMap(new(0, Offset)), Angle.Wrap(route.Yaw + heading.Bearing)), curvature);
    }

    /// <summary>1 − κd: metres of path for a metre of route, when parallel to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Scale(double routeCurvature, double offset) =>
        double.MaxNative(MinScale, 1 - routeCurvature * offset);
}

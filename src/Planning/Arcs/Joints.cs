using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Where two arcs meet, the wheels cannot jump. Turning them evenly through the joint keeps the car within centimetres
/// of both.
/// </summary>
internal static class Joints
{
    /// <summary>The share of full lock by which the steering may differ from the arc that the car is on.</summary>
    private const double MaxEasing = 0.13;

    /// <summary>The curvature of the one arc that turns as much as a stretch of the path does.</summary>
    public static double MeanCurvature(DrivePath path, double from, double to) =>
        Angle.Wrap(path.At(to).Pose.Yaw - path.At(from).Pose.Yaw) / (to - from);

    /// <summary>The same poses, with the curvature averaged over a reach before and after each.</summary>
    public static DrivePath Eased(DrivePath path, double reach, VehicleSpec vehicle) =>
        new(
            path.Points.Select(
                (point, i) =>
                {
                    var distance = path.Distances[i];
                    if (i == 0 || distance - path.Distances[i - 1] < 1e-6)
                    {
                        return point;
                    }

                    var exact =
                        Angle.Wrap(point.Pose.Yaw - path.Points[i - 1].Pose.Yaw) / (distance - path.Distances[i - 1]);
                    var eased =
                        distance < reach || reach < 1e-3
                            ? point.Curvature
                            : MeanCurvature(path, distance - reach, distance + reach);
                    var fullLock = vehicle.MaxCurvature;
                    return point with
                    {
                        Curvature = Math.Clamp(
                            Math.Clamp(eased, exact - MaxEasing * fullLock, exact + MaxEasing * fullLock),
                            -fullLock,
                            fullLock
                        ),
                    };
                }
            )
        );
}

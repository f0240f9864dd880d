using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Arcs;

/// <summary>
/// A moving average of a path's curvature. Where two arcs meet, the wheels cannot jump. Turning them evenly through
/// the joint keeps the car within centimetres of both.
/// </summary>
internal static class CurvatureSmoothing
{
    /// <summary>
    /// The share of the maximum curvature by which the result may differ from the true one. It lies just within what
    /// the feasibility check tolerates.
    /// </summary>
    private const double MaxDeviationShare = 0.13;

    /// <summary>In metres. Over a shorter step, the change of heading gives no usable curvature.</summary>
    private const double MinStep = 1e-6;

    /// <summary>The same for the window.</summary>
    private const double MinHalfWindow = 1e-3;

    /// <summary>The same poses, with the curvature averaged over so many metres before and after each.</summary>
    public static DrivePath Apply(DrivePath path, double halfWindow, VehicleSpec vehicle)
    {
        var maxCurvature = vehicle.MaxCurvature;
        return new(path.Points.Select((_, i) => Smoothed(path, i, halfWindow, maxCurvature)));
    }

    private static PathPoint Smoothed(DrivePath path, int index, double halfWindow, double maxCurvature)
    {
        var point = path.Points[index];
        var distance = path.Distances[index];
        var step = index == 0 ? 0 : distance - path.Distances[index - 1];
        if (step < MinStep)
        {
            return point;
        }

        var exact = Angle.Wrap(point.Pose.Yaw - path.Points[index - 1].Pose.Yaw) / step;
        var mean =
            distance < halfWindow || halfWindow < MinHalfWindow
                ? point.Curvature
                : MeanCurvature(path, distance - halfWindow, distance + halfWindow);
        var maxDeviation = MaxDeviationShare * maxCurvature;
        var nearExact = Math.Clamp(mean, exact - maxDeviation, exact + maxDeviation);
        return point with { Curvature = Math.Clamp(nearExact, -maxCurvature, maxCurvature) };
    }

    private static double MeanCurvature(DrivePath path, double from, double to) =>
        Angle.Wrap(path.At(to).Pose.Yaw - path.At(from).Pose.Yaw) / (to - from);
}

using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Recording.Poses;

namespace Tiller.Recording.Tests.Shadow;

/// <summary>A person's drive of an Ioniq 5, from a speed and a curvature over time.</summary>
internal static class Person
{
    public static RouteShape Road { get; } =
        new()
        {
            DefaultLeft = 5.25,
            DefaultRight = 2.5,
            MinRadius = 1 / Cars.Ioniq5.MaxCurvature,
            Wheelbase = Cars.Ioniq5.Wheelbase,
            Slack = 0.1,
        };

    /// <summary>Ten poses a second, from the origin along x.</summary>
    public static TimedPose[] Drives(double seconds, Func<double, double> speed, Func<double, double> curvature = null)
    {
        List<TimedPose> poses = [new(0, default)];
        for (var step = 1; step <= seconds * 10; step++)
        {
            var middle = (step - 0.5) / 10;
            var distance = speed(middle) / 10;
            poses.Add(new(step / 10.0, poses[^1].Pose.Advanced(distance, distance * (curvature?.Invoke(middle) ?? 0))));
        }

        return [.. poses];
    }

    /// <summary>Stands for 2 s, drives for 8 s, and backs up for 4 s.</summary>
    public static double ThereAndBack(double time) =>
        time switch
        {
            < 2 => 0,
            < 10 => 6 * Math.Sin(Math.PI * (time - 2) / 8),
            _ => -2 * Math.Sin(Math.PI * (time - 10) / 4),
        };

    public static double YawError(Pose expected, Pose actual) => Math.Abs(Angle.Wrap(expected.Yaw - actual.Yaw));
}

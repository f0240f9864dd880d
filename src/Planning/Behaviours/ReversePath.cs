using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>Paths back along the route. Each is drawn by pure pursuit in reverse, so the car can steer it.</summary>
internal static class ReversePath
{
    /// <summary>A path is at most this many vehicle lengths long. The next cycle carries it on.</summary>
    private const double MaxLengths = 5;

    /// <summary>The pursuit aims this many wheelbases back.</summary>
    private const double LookBack = 2;

    /// <summary>The share of full lock that a path may use, and by which it may change over one wheelbase.</summary>
    private const double LockShare = 0.9,
        ChangeShare = 0.6;

    /// <summary>
    /// Steering toward the route swings the nose out. If that is blocked, the car keeps these shares of its offset.
    /// </summary>
    private static readonly double[] OffsetShares = [0, 0.6, 0.9, 1];

    public static Proposal Along(Scene scene, double distance, StopReason reason)
    {
        var length = Math.Min(distance, MaxLengths * scene.Vehicle.Length);
        var paths = OffsetShares.Select(share => PathTo(share * scene.Road!.Car.Offset, length, scene)).ToList();
        var path = paths.Find(each => scene.Space.Follow(each).Obstruction == Obstruction.None)
            ?? paths.MaxBy(each => scene.Space.Follow(each).Length);
        return new(path) { OwnReason = reason, EndsAtTarget = true };
    }

    private static DrivePath PathTo(double offset, double length, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var station = scene.Road.Car.Station;
        var step = vehicle.Wheelbase / 8;
        var maxChange = ChangeShare * vehicle.MaxCurvature * step / vehicle.Wheelbase;
        var maxCurvature = LockShare * vehicle.MaxCurvature;

        // A car that has not begun to reverse stands, and can turn its wheels first.
        var point = scene.Previous is { Gear: Gear.Reverse } old
            ? old.At(old.Project(scene.Ego.Pose.Position))
            : new(scene.Ego.Pose, 0);
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            var target = point.Pose.ToLocal(route.ToMap(new(station - LookBack * vehicle.Wheelbase, offset)));
            var wanted = Math.Clamp(2 * target.Y / target.LengthSquared, -maxCurvature, maxCurvature);
            var curvature = Math.Clamp(wanted, point.Curvature - maxChange, point.Curvature + maxChange);
            point = new(point.Pose.Advanced(-step, -step * (point.Curvature + curvature) / 2), curvature);
            points.Add(point);
        }

        return new(points, Gear.Reverse);
    }
}

using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>Paths back along the route. Each is drawn by pure pursuit in reverse, so the car can steer it.</summary>
internal static class ReversePath
{
    /// <summary>In vehicle lengths. A path need not be longer, since the next cycle carries it on.</summary>
    private const double MaxLengthInLengths = 5;

    /// <summary>The pursuit aims this many wheelbases back. A nearer target would swing the nose out further.</summary>
    private const double LookBackInWheelbases = 2;

    /// <summary>The spacing of points. It is fine, because these paths may bend tightly.</summary>
    private const double StepInWheelbases = 0.125;

    /// <summary>The share of the maximum curvature that a path may use. The rest is left for corrections.</summary>
    private const double CurvatureShare = 0.9;

    /// <summary>
    /// The share of it by which curvature may change over one wheelbase, so that the steering can follow.
    /// </summary>
    private const double CurvatureChangeShare = 0.6;

    /// <summary>
    /// The shares of its present offset that the car may keep, the preferred one first. Steering toward the route
    /// swings the nose out, and there may be no room for that.
    /// </summary>
    private static readonly double[] OffsetShares = [0, 0.6, 0.9, 1];

    /// <summary>The first path that is free, or else the one that is free for longest.</summary>
    public static Proposal Along(Scene scene, double distance, StopReason reason)
    {
        var length = Math.Min(distance, MaxLengthInLengths * scene.Vehicle.Length);
        var paths = OffsetShares.Select(share => ToOffset(share * scene.Road!.Car.Offset, length, scene)).ToList();
        var firstFree = paths.Find(path => scene.Space.Follow(path).Obstruction == Obstruction.None);
        var chosen = firstFree ?? paths.MaxBy(path => scene.Space.Follow(path).Length);
        return new(chosen) { OwnReason = reason, EndsAtTarget = true };
    }

    private static DrivePath ToOffset(double offset, double length, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var lookBack = LookBackInWheelbases * vehicle.Wheelbase;
        var step = StepInWheelbases * vehicle.Wheelbase;
        var maxChange = CurvatureChangeShare * vehicle.MaxCurvature * step / vehicle.Wheelbase;
        var stepper = new PursuitStepper(-step, CurvatureShare * vehicle.MaxCurvature, maxChange);

        var station = scene.Road.Car.Station;
        var point = StartPoint(scene);
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            point = stepper.Advance(point, route.ToMap(new(station - lookBack, offset)));
            points.Add(point);
        }

        return new(points, Gear.Reverse);
    }

    /// <summary>A car that has not begun to reverse is standing, so it can straighten its wheels first.</summary>
    private static PathPoint StartPoint(Scene scene) =>
        scene.Previous is { Gear: Gear.Reverse } previous
            ? previous.At(previous.Project(scene.Ego.Pose.Position))
            : new(scene.Ego.Pose, Curvature: 0);
}

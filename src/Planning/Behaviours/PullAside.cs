using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The layer's own paths out of the way of something that comes toward the car, for when the planner's path would
/// leave the car there. Each steers to one offset from the route by pure pursuit, and keeps it.
/// </summary>
internal static class PullAside
{
    /// <summary>Offsets are this many vehicle widths apart, and keep the same from the road's edges.</summary>
    private const double OffsetStep = 0.125;

    /// <summary>The most offsets that are tried, which bounds the time that a wide road takes.</summary>
    private const int MaxOffsets = 24;

    /// <summary>The pursuit aims this many seconds ahead, and at least this many wheelbases.</summary>
    private const double LookAheadTime = 1, LeastLookAhead = 1.3;

    /// <summary>In m/s². The gate's limit leaves room above it for the tracker's corrections.</summary>
    private const double MaxLateralAcceleration = 2.6;

    /// <summary>The shares of full lock and of the steering rate that a path may use.</summary>
    private const double LockShare = 0.85, RateShare = 0.6;

    /// <summary>The steering rate is planned for at least this speed, in m/s.</summary>
    private const double LeastSpeed = 1.5;

    /// <summary>A path lasts this many seconds at the present speed, and this many vehicle lengths more.</summary>
    private const double Duration = 4, ExtraLengths = 5;

    /// <summary>Nearest first, measured from where the present path leads, so that the car keeps to its choice.</summary>
    public static IEnumerable<DrivePath> Paths(Scene scene)
    {
        var road = scene.Road!;
        var here = road.Route.At(road.Car.Station);
        var step = OffsetStep * scene.Vehicle.Width;
        var inset = scene.Vehicle.Width / 2 + step;
        var rightmost = -(int)Math.Floor((here.Right - inset) / step);
        var leftmost = (int)Math.Floor((here.Left - inset) / step);
        var heading = OffsetAhead(scene);
        return Enumerable.Range(rightmost, Math.Max(0, leftmost - rightmost + 1))
            .Select(index => index * step)
            .OrderBy(offset => Math.Abs(offset - heading))
            .Take(MaxOffsets)
            .Select(offset => PathTo(offset, scene));
    }

    private static double OffsetAhead(Scene scene)
    {
        var road = scene.Road!;
        if (scene.Previous is not { Direction: 1 } previous)
        {
            return road.Car.Offset;
        }

        var ahead = Math.Min(previous.Length, 2 * LookAhead(scene));
        return road.Route.Project(previous.At(ahead).Pose.Position, road.Car.Station + ahead, ahead).Offset;
    }

    private static double LookAhead(Scene scene) =>
        Math.Max(LeastLookAhead * scene.Vehicle.Wheelbase, LookAheadTime * scene.Ego.Speed);

    private static DrivePath PathTo(double offset, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var station = scene.Road.Car.Station;
        var speed = Math.Max(LeastSpeed, scene.Ego.Speed);
        var step = vehicle.Wheelbase / 4;
        var maxCurvature = Math.Min(LockShare * vehicle.MaxCurvature, MaxLateralAcceleration / (speed * speed));
        var maxChange = RateShare * vehicle.MaxSteerRate / vehicle.Wheelbase * step / speed;
        var length = Math.Min(scene.Range - vehicle.Nose, Duration * speed + ExtraLengths * vehicle.Length);
        var point = scene.Start();
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            var target = point.Pose.ToLocal(route.ToMap(new(station + LookAhead(scene), offset)));
            var wanted = Math.Clamp(2 * target.Y / target.LengthSquared, -maxCurvature, maxCurvature);
            var curvature = Math.Clamp(wanted, point.Curvature - maxChange, point.Curvature + maxChange);
            point = new(point.Pose.Advanced(step, step * (point.Curvature + curvature) / 2), curvature);
            points.Add(point);
        }

        return new(points);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A brisk path to one offset from the route, drawn by pure pursuit within the limits of the steering. Pursuit with
/// slow steering overshoots if it aims too near, so the look-ahead grows until the path settles on the offset.
/// </summary>
internal sealed class LaneShift(Scene scene)
{
    /// <summary>The pursuit aims at least this many seconds ahead, and at least this many wheelbases.</summary>
    private const double LookAheadTime = 1,
        LeastLookAhead = 1.3;

    /// <summary>Each new try aims this many times further. The last aims three times as far as the first.</summary>
    private const double LookAheadGrowth = 1.32;

    private const int MaxTries = 5;

    /// <summary>The bumper may pass the offset by this many vehicle widths, if the road has room for that.</summary>
    private const double MaxOvershoot = 0.3;

    /// <summary>In m/s². The gate's limit leaves room above it for the tracker's corrections.</summary>
    private const double MaxLateralAcceleration = 2.6;

    /// <summary>The shares of full lock and of the steering rate that a path may use.</summary>
    private const double LockShare = 0.85,
        RateShare = 0.6;

    /// <summary>The steering rate is planned for at least this speed, in m/s.</summary>
    private const double LeastSpeed = 1.5;

    /// <summary>A path lasts this many seconds at the present speed, and this many vehicle lengths more.</summary>
    private const double Duration = 4,
        ExtraLengths = 5;

    private readonly double speed = Math.Max(LeastSpeed, scene.Ego.Speed);

    /// <summary>The nearest that the pursuit aims, in metres.</summary>
    public double LookAhead { get; } =
        Math.Max(LeastLookAhead * scene.Vehicle.Wheelbase, LookAheadTime * scene.Ego.Speed);

    public DrivePath To(double offset)
    {
        var lookAhead = LookAhead;
        for (var tries = 1; ; tries++)
        {
            var (points, settles) = Pursue(offset, lookAhead, giveUpEarly: tries < MaxTries);
            if (settles || tries == MaxTries)
            {
                return new(points);
            }

            lookAhead *= LookAheadGrowth;
        }
    }

    private (List<PathPoint> Points, bool Settles) Pursue(double offset, double lookAhead, bool giveUpEarly)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var station = scene.Road.Car.Station;
        var side = Math.Sign(offset - scene.Road.Car.Offset);
        var step = vehicle.Wheelbase / 4;
        var maxCurvature = Math.Min(LockShare * vehicle.MaxCurvature, MaxLateralAcceleration / (speed * speed));
        var maxChange = RateShare * vehicle.MaxSteerRate / vehicle.Wheelbase * step / speed;
        var length = Math.Min(scene.Range - vehicle.Nose, Duration * speed + ExtraLengths * vehicle.Length);
        var point = scene.Start();
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            if (giveUpEarly && Overshoots(point.Pose, station, offset, side))
            {
                return (points, false);
            }

            var target = point.Pose.ToLocal(route.ToMap(new(station + lookAhead, offset)));
            var wanted = Math.Clamp(2 * target.Y / target.LengthSquared, -maxCurvature, maxCurvature);
            var curvature = Math.Clamp(wanted, point.Curvature - maxChange, point.Curvature + maxChange);
            point = new(point.Pose.Advanced(step, step * (point.Curvature + curvature) / 2), curvature);
            points.Add(point);
        }

        return (points, true);
    }

    /// <summary>Whether the bumper is well beyond the offset, or has a corner off the road on that side.</summary>
    private bool Overshoots(Pose pose, double station, double offset, int side)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var corner = pose.ToMap(new(vehicle.Nose, side * vehicle.Width / 2));
        var place = route.Project(corner, station + vehicle.Nose, vehicle.Length / 2);
        var road = route.At(place.Station);
        var edge = side > 0 ? road.Left : road.Right;
        var limit = Math.Min(edge, side * offset + (0.5 + MaxOvershoot) * vehicle.Width);
        return side * place.Offset > limit;
    }
}

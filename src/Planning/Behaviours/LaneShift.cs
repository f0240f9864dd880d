using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A quick path to one offset from the route, drawn by pure pursuit within the limits of the steering. With slow
/// steering, pure pursuit overshoots if it aims too near. So the look-ahead grows until the path settles on the offset.
/// </summary>
internal sealed class LaneShift(Scene scene)
{
    /// <summary>The first try aims this many seconds ahead. A short look-ahead reaches the offset soonest.</summary>
    private const double LookAheadTime = 1;

    /// <summary>
    /// A slow car aims at least this many wheelbases ahead, since it cannot turn toward a nearer point.
    /// </summary>
    private const double MinLookAheadInWheelbases = 1.3;

    /// <summary>Each new try aims this many times further. The last aims three times as far as the first.</summary>
    private const double LookAheadGrowth = 1.32;

    /// <summary>Bounds the computing time. The last try is used even if it overshoots.</summary>
    private const int MaxTries = 5;

    /// <summary>The bumper swings out further than the rear axle, and may do so by this many vehicle widths.</summary>
    private const double MaxOvershootInWidths = 0.3;

    /// <summary>
    /// A target offset leaves this many vehicle widths between the body and the road's edge, for errors.
    /// </summary>
    private const double EdgeGapInWidths = 0.07;

    /// <summary>In m/s². The gate's limit leaves room above it for the path tracker's corrections.</summary>
    private const double MaxLateralAcceleration = 2.6;

    /// <summary>The share of the maximum curvature that a path may use. The rest is left for corrections.</summary>
    private const double CurvatureShare = 0.85;

    /// <summary>The share of the steering rate that a path may use. The rest is left for corrections.</summary>
    private const double SteerRateShare = 0.6;

    /// <summary>The steering is planned for at least this speed, in m/s, since a slow car may speed up.</summary>
    private const double MinSpeed = 1.5;

    /// <summary>A path lasts this many seconds at the present speed, which leaves room to stop on it.</summary>
    private const double Duration = 4;

    /// <summary>It is longer by this many vehicle lengths, so that a slow car reaches the offset too.</summary>
    private const double ExtraLengthInLengths = 5;

    /// <summary>The spacing of points that <see cref="DrivePath"/> asks for.</summary>
    private const double StepInWheelbases = 0.25;

    private readonly double speed = Math.Max(MinSpeed, scene.Ego.Speed);

    /// <summary>That of the first try, in metres.</summary>
    public double LookAhead { get; } =
        Math.Max(MinLookAheadInWheelbases * scene.Vehicle.Wheelbase, LookAheadTime * scene.Ego.Speed);

    /// <summary>How far inside the road's edge a target offset must be, in metres.</summary>
    public static double MinDistanceFromEdge(Scene scene) => (0.5 + EdgeGapInWidths) * scene.Vehicle.Width;

    public DrivePath To(double offset)
    {
        var lookAhead = LookAhead;
        for (var attempt = 1; attempt < MaxTries; attempt++)
        {
            if (Pursue(offset, lookAhead, rejectOvershoot: true) is { } path)
            {
                return path;
            }

            lookAhead *= LookAheadGrowth;
        }

        return Pursue(offset, lookAhead, rejectOvershoot: false)!;
    }

    /// <returns>Null if the path is rejected.</returns>
    private DrivePath? Pursue(double offset, double lookAhead, bool rejectOvershoot)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var side = Math.Sign(offset - scene.Road.Car.Offset);
        var length = Math.Min(scene.Range - vehicle.Nose, Duration * speed + ExtraLengthInLengths * vehicle.Length);

        var step = StepInWheelbases * vehicle.Wheelbase;
        var maxCurvature = Math.Min(CurvatureShare * vehicle.MaxCurvature, MaxLateralAcceleration / (speed * speed));
        var maxCurvatureRate = SteerRateShare * vehicle.MaxSteerRate / vehicle.Wheelbase;
        var stepper = new PursuitStepper(step, maxCurvature, MaxCurvatureChange: maxCurvatureRate * step / speed);

        var station = scene.Road.Car.Station;
        var point = scene.Start();
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            if (rejectOvershoot && Overshoots(point.Pose, station, offset, side))
            {
                return null;
            }

            point = stepper.Advance(point, route.ToMap(new(station + lookAhead, offset)));
            points.Add(point);
        }

        return new(points);
    }

    /// <summary>Whether the bumper's outer corner is well beyond the offset, or off the road.</summary>
    /// <param name="pose">Of the rear axle.</param>
    /// <param name="station">Where that is on the route.</param>
    /// <param name="offset">The target.</param>
    /// <param name="side">1 for a shift to the left, -1 for one to the right.</param>
    private bool Overshoots(Pose pose, double station, double offset, int side)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var cornerInMap = pose.ToMap(new(vehicle.Nose, side * vehicle.Width / 2));
        var corner = route.Project(cornerInMap, station + vehicle.Nose, vehicle.Length / 2);
        var road = route.At(corner.Station);
        var edge = side > 0 ? road.Left : road.Right;
        var limit = Math.Min(edge, side * offset + (0.5 + MaxOvershootInWidths) * vehicle.Width);
        return side * corner.Offset > limit;
    }
}

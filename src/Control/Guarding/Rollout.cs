using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <summary>A place that the rear axle passes, so many metres from where it is now.</summary>
/// <param name="Heading">The unit vector of the car's yaw.</param>
internal readonly record struct RolloutPoint(double Distance, Vec2 Position, Vec2 Heading);

/// <summary>
/// The guard's own prediction of the car, by a bicycle model: one line on the ground, driven either as an emergency
/// stop or at a steady speed. It is filled anew by each <see cref="Run"/>.
/// </summary>
internal sealed class Rollout(VehicleSpec vehicle)
{
    /// <summary>Seconds after a stop for which it matters whether something runs into the car.</summary>
    public const double TimeAtRest = 1.5;

    /// <summary>
    /// Seconds from a decision to full braking beyond the vehicle's delay: a tick, and the pressure's rise.
    /// </summary>
    private const double BrakeLag = 0.14;

    /// <summary>The share of the data sheet's braking that is relied on.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>The tracker's corrections to the path's own curvature die away in about this many seconds.</summary>
    private const double CorrectionTime = 0.25;

    /// <summary>Points to a vehicle length, so that the bodies at two of them overlap well.</summary>
    private const int PointsPerLength = 8;

    /// <summary>A short line still has this many steps, since a car that parks is centimetres from things.</summary>
    private const int LeastSteps = 8;

    private readonly List<RolloutPoint> points = [];
    private readonly double braking = BrakingShare * vehicle.MaxBraking;
    private readonly double reactionTime = vehicle.Delay + BrakeLag;
    private double reactionDistance,
        spacing;

    public Motion Start { get; private set; }

    /// <summary>The speed when the brakes bite.</summary>
    public double TopSpeed { get; private set; }

    public double StoppingDistance { get; private set; }

    public double StoppingTime { get; private set; }

    /// <summary>The stopping distance with the gap that is to stay free beyond it.</summary>
    public double GuardedDistance { get; private set; }

    /// <summary>What to command now for the wheels to follow this line.</summary>
    public double SteerToCommand { get; private set; }

    /// <summary>As far as the car would go without braking during a stop and the rest after it.</summary>
    public ReadOnlySpan<RolloutPoint> Points => CollectionsMarshal.AsSpan(points);

    /// <param name="start">The car now.</param>
    /// <param name="path">The path whose curvature the wheels go on to follow; null to keep them where they
    /// are.</param>
    /// <param name="standoff">The gap to leave, in metres.</param>
    /// <param name="plannedRest">The gap need not reach beyond this distance. The stop itself may.</param>
    public void Run(Motion start, DrivePath? path, double standoff, double plannedRest)
    {
        Start = start;

        // Braking that was only just asked for does not act yet, so only half of it counts.
        var acceleration = start.Acceleration > 0 ? start.Acceleration : start.Acceleration / 2;
        TopSpeed = Math.Max(0, start.Speed + acceleration * reactionTime);
        reactionDistance = (start.Speed + TopSpeed) / 2 * reactionTime;
        StoppingDistance = reactionDistance + TopSpeed * TopSpeed / (2 * braking);
        StoppingTime = reactionTime + TopSpeed / braking;
        GuardedDistance = Math.Clamp(plannedRest, StoppingDistance, StoppingDistance + standoff);
        spacing = Math.Clamp(GuardedDistance / LeastSteps, vehicle.Length / 1000, vehicle.Length / PointsPerLength);
        Trace(path, Math.Max(GuardedDistance, DistanceGoingOn(StoppingTime + TimeAtRest)));
    }

    public double DistanceGoingOn(double time) =>
        time < reactionTime
            ? reactionDistance * time / reactionTime
            : reactionDistance + TopSpeed * (time - reactionTime);

    public double DistanceStopping(double time)
    {
        var braked = Math.Clamp(time - reactionTime, 0, TopSpeed / braking);
        return DistanceGoingOn(Math.Min(time, StoppingTime)) - braking * braked * braked / 2;
    }

    /// <summary>The speed at a distance along the stop.</summary>
    public double SpeedStopping(double distance) =>
        Math.Min(TopSpeed, Math.Sqrt(2 * braking * Math.Max(0, StoppingDistance - distance)));

    public RolloutPoint At(double distance)
    {
        var index = Math.Clamp((int)(distance / spacing), 0, points.Count - 2);
        var before = points[index];
        var after = points[index + 1];
        var fraction = distance / spacing - index;
        var heading = Vec2.Lerp(before.Heading, after.Heading, fraction);
        return new(distance, Vec2.Lerp(before.Position, after.Position, fraction), heading / heading.Length);
    }

    private void Trace(DrivePath? path, double length)
    {
        var pose = Start.Pose;
        var steer = Start.Steer;
        var along = path?.Project(pose.Position) ?? 0;
        var correction = vehicle.CurvatureAt(steer) - path?.At(along).Curvature ?? 0;
        var stepTime = spacing / Math.Max(TopSpeed, double.Epsilon);
        var reach = vehicle.MaxSteerRate * stepTime;
        var decay = Math.Exp(-stepTime / CorrectionTime);
        SteerToCommand = path is null
            ? steer
            : vehicle.SteerFor(path.At(along + Start.Speed * vehicle.Delay).Curvature);

        points.Clear();
        points.Add(new(0, pose.Position, Vec2.Toward(pose.Yaw)));
        while (points.Count < 2 || points[^1].Distance < length)
        {
            var distance = points.Count * spacing;
            if (path is not null)
            {
                correction *= decay;
                var wanted = vehicle.SteerFor(path.At(along + distance - spacing / 2).Curvature + correction);
                wanted = Math.Clamp(wanted, -vehicle.MaxSteer, vehicle.MaxSteer);
                steer = Math.Clamp(wanted, steer - reach, steer + reach);
            }

            var step = spacing * Start.Direction;
            pose = pose.Advanced(step, step * vehicle.CurvatureAt(steer));
            points.Add(new(distance, pose.Position, Vec2.Toward(pose.Yaw)));
        }
    }
}

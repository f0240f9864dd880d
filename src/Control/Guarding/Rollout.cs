using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <summary>A place that the rear axle passes, so many metres from where it is now.</summary>
/// <param name="Heading">The unit vector of the car's yaw.</param>
internal readonly record struct RolloutPoint(double Distance, Vec2 Position, Vec2 Heading);

/// <summary>
/// The guard's own prediction of the car, by a kinematic bicycle model: one line on the ground, driven either as an
/// emergency stop or at a steady speed. It is filled anew by each <see cref="Run"/>.
/// </summary>
internal sealed class Rollout(VehicleSpec vehicle)
{
    /// <summary>Seconds after a stop for which it matters whether something runs into the car.</summary>
    public const double TimeAtRest = 1.5;

    /// <summary>
    /// Seconds from a decision to full braking beyond the brakes' delay: a tick, and the pressure's rise.
    /// </summary>
    private const double BrakeLag = 0.14;

    /// <summary>The share of full braking that is relied on.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>The tracker's corrections to the path's own curvature die away in about this many seconds.</summary>
    private const double CorrectionTime = 0.25;

    /// <summary>Points to a vehicle length, so that the bodies at two of them overlap well.</summary>
    private const int PointsPerLength = 8;

    /// <summary>A short line still has this many steps, since a car that parks is centimetres from things.</summary>
    private const int MinSteps = 8;

    /// <summary>Keeps the spacing above zero for a car that barely moves.</summary>
    private const int MaxPointsPerLength = 1000;

    /// <summary>Braking that was only just commanded does not act yet, so only this share of it is counted.</summary>
    private const double PendingBrakingShare = 0.5;

    private readonly List<RolloutPoint> points = [];
    private double braking;
    private double reactionTime;
    private double reactionDistance;
    private double spacing;

    public VehicleMotion Start { get; private set; }

    /// <summary>The speed when the brakes begin to act.</summary>
    public double TopSpeed { get; private set; }

    public double StoppingDistance { get; private set; }

    public double StoppingTime { get; private set; }

    /// <summary>The stopping distance with the gap that is to stay free beyond it.</summary>
    public double GuardedDistance { get; private set; }

    /// <summary>The effective angle to ask for now, for the wheels to follow this line.</summary>
    public double SteerToCommand { get; private set; }

    /// <summary>As far as the car would go without braking during a stop and the rest after it.</summary>
    public ReadOnlySpan<RolloutPoint> Points => CollectionsMarshal.AsSpan(points);

    /// <param name="start">The car now.</param>
    /// <param name="path">The path whose curvature the wheels follow; null to hold their angle.</param>
    /// <param name="standoff">The gap to leave, in metres.</param>
    /// <param name="distanceToPlannedStop">The gap need not reach beyond this distance. The stop itself may.</param>
    public void Run(VehicleMotion start, DrivePath? path, double standoff, double distanceToPlannedStop)
    {
        Start = start;
        braking = BrakingShare * start.MaxBraking;
        reactionTime = start.BrakeDelay + BrakeLag;
        var acceleration = start.Acceleration > 0 ? start.Acceleration : start.Acceleration * PendingBrakingShare;
        TopSpeed = Math.Max(0, start.Speed + acceleration * reactionTime);
        reactionDistance = (start.Speed + TopSpeed) / 2 * reactionTime;
        StoppingDistance = reactionDistance + Kinematics.BrakingDistance(TopSpeed, braking);
        StoppingTime = reactionTime + TopSpeed / braking;
        GuardedDistance = Math.Clamp(distanceToPlannedStop, StoppingDistance, StoppingDistance + standoff);
        spacing = Math.Clamp(
            GuardedDistance / MinSteps,
            vehicle.Length / MaxPointsPerLength,
            vehicle.Length / PointsPerLength
        );
        Integrate(path, Math.Max(GuardedDistance, DistanceKeepingSpeed(StoppingTime + TimeAtRest)));
    }

    /// <summary>Metres driven after so many seconds, without braking.</summary>
    public double DistanceKeepingSpeed(double time) =>
        time < reactionTime
            ? reactionDistance * time / reactionTime
            : reactionDistance + TopSpeed * (time - reactionTime);

    /// <summary>Metres driven after so many seconds of an emergency stop.</summary>
    public double DistanceStopping(double time)
    {
        var brakingTime = Math.Clamp(time - reactionTime, 0, TopSpeed / braking);
        return DistanceKeepingSpeed(Math.Min(time, StoppingTime)) - braking * brakingTime * brakingTime / 2;
    }

    /// <summary>The speed at a distance along the stop.</summary>
    public double SpeedStopping(double distance) =>
        Math.Min(TopSpeed, Kinematics.ApproachSpeed(0, braking, Math.Max(0, StoppingDistance - distance)));

    public RolloutPoint At(double distance)
    {
        var index = Math.Clamp((int)(distance / spacing), 0, points.Count - 2);
        var before = points[index];
        var after = points[index + 1];
        var fraction = distance / spacing - index;
        var heading = Vec2.Lerp(before.Heading, after.Heading, fraction);
        return new(distance, Vec2.Lerp(before.Position, after.Position, fraction), heading / heading.Length);
    }

    private void Integrate(DrivePath? path, double length)
    {
        var pose = Start.Pose;
        var steer = Start.Steer;
        var along = path?.Project(pose.Position) ?? 0;
        var correction = path is null ? 0 : vehicle.CurvatureAt(steer) - path.At(along).Curvature;
        var stepTime = spacing / Math.Max(TopSpeed, double.Epsilon);
        var maxSteerChange = vehicle.MaxSteerRate * stepTime;
        var decay = Math.Exp(-stepTime / CorrectionTime);
        SteerToCommand = path is null
            ? steer
            : vehicle.SteerFor(path.At(along + Start.Speed * Start.SteeringDelay).Curvature);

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
                steer = Math.Clamp(wanted, steer - maxSteerChange, steer + maxSteerChange);
            }

            var step = spacing * Start.Direction;
            pose = pose.Advanced(step, step * vehicle.CurvatureAt(steer));
            points.Add(new(distance, pose.Position, Vec2.Toward(pose.Yaw)));
        }
    }
}

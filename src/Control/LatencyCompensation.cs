using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>
/// Dead-time compensation: a kinematic bicycle model rolls the car forward through the commands that were sent but are
/// not acting yet.
/// </summary>
internal static class LatencyCompensation
{
    /// <summary>Keeps a rounding error from adding a step to a horizon that is a whole number of ticks.</summary>
    private const double RoundingTolerance = 1e-6;

    /// <summary>Commands are kept for at most this many seconds: long enough for a stop without localisation.</summary>
    private const double MaxHistory = 8;

    /// <summary>
    /// The pose and signed speed at the moment when a command sent at <paramref name="now"/> takes effect.
    /// </summary>
    public static (Pose Pose, double Speed) Predict(
        EgoState ego,
        ReadOnlySpan<SentCommand> sent,
        double now,
        VehicleSpec vehicle
    )
    {
        var horizon = Math.Max(0, now + vehicle.Delay - ego.CaptureTime);
        var steps = (int)Math.Ceiling(horizon / Tick.Period - RoundingTolerance);
        var direction = ego.Gear == Gear.Reverse ? -1 : 1;
        var pose = ego.Pose;
        var speed = ego.Speed;
        var steer = ego.Steer;
        var acting = new SentCommand(Time: 0, steer, Acceleration: 0);
        var next = 0;
        for (var i = 0; i < steps; i++)
        {
            var dt = horizon / steps;
            var middleOfStep = ego.CaptureTime + (i + 0.5) * dt;
            while (next < sent.Length && sent[next].Time + vehicle.Delay <= middleOfStep)
            {
                acting = sent[next];
                next++;
            }

            var maxSteerChange = vehicle.MaxSteerRate * dt;
            steer += Math.Clamp(acting.Steer - steer, -maxSteerChange, maxSteerChange);

            var nextSpeed = SpeedAfter(speed, acting.Acceleration, direction, dt);
            var distance = (speed + nextSpeed) / 2 * dt;
            pose = pose.Advanced(distance, distance * vehicle.CurvatureAt(steer));
            speed = nextSpeed;
        }

        return (pose, speed);
    }

    /// <summary>Adds a command, and forgets those that a later one has replaced at the actuators.</summary>
    /// <param name="egoTime">
    /// Of the newest state. While localisation is down, only the commands since then tell where the car is.
    /// </param>
    public static SentCommand[] Append(SentCommand[] sent, SentCommand command, double egoTime, VehicleSpec vehicle)
    {
        var since = Math.Clamp(egoTime, command.Time - MaxHistory, command.Time);
        var acting = Array.FindLastIndex(sent, old => old.Time + vehicle.Delay < since);
        return [.. sent.AsSpan(Math.Max(0, acting)), command];
    }

    private static double SpeedAfter(double speed, double acceleration, int direction, double dt)
    {
        if (acceleration >= 0)
        {
            return speed + direction * acceleration * dt;
        }

        // Brakes bring a car to rest; they do not drive it backwards.
        return Math.CopySign(Math.Max(0, Math.Abs(speed) + acceleration * dt), speed);
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>Rolls the car forward through the commands that were sent but are not acting yet.</summary>
internal static class LatencyCompensation
{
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
        var steps = (int)Math.Ceiling(horizon / Tick.Period - 1e-6);
        var direction = ego.Gear == Gear.Reverse ? -1 : 1;
        var (pose, speed, steer, next) = (ego.Pose, ego.Speed, ego.Steer, 0);
        var acting = new SentCommand(0, steer, 0);
        for (var i = 0; i < steps; i++)
        {
            var step = horizon / steps;
            while (next < sent.Length && sent[next].Time + vehicle.Delay <= ego.CaptureTime + (i + 0.5) * step)
            {
                acting = sent[next++];
            }

            steer += Math.Clamp(acting.Steer - steer, -vehicle.MaxSteerRate * step, vehicle.MaxSteerRate * step);

            // Brakes bring a car to rest; they do not drive it backwards.
            var after =
                acting.Acceleration >= 0
                    ? speed + direction * acting.Acceleration * step
                    : Math.CopySign(Math.Max(0, Math.Abs(speed) + acting.Acceleration * step), speed);
            var distance = (speed + after) / 2 * step;
            (pose, speed) = (pose.Advanced(distance, distance * vehicle.CurvatureAt(steer)), after);
        }

        return (pose, speed);
    }

    /// <summary>Adds a command, and forgets those that a later one has replaced at the actuators.</summary>
    /// <param name="egoTime">
    /// Of the newest state. While localisation is down, the commands since then are all that tells where the car has
    /// got to.
    /// </param>
    public static SentCommand[] With(SentCommand[] sent, SentCommand command, double egoTime, VehicleSpec vehicle)
    {
        const double LongestStop = 8;
        var since = Math.Clamp(egoTime, command.Time - LongestStop, command.Time);
        var acting = Array.FindLastIndex(sent, old => old.Time + vehicle.Delay < since);
        return [.. sent.AsSpan(Math.Max(0, acting)), command];
    }
}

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

    /// <summary>Commands are kept for this many seconds longer than needed, in case a delay proves longer.</summary>
    private const double DelayReserve = 0.2;

    /// <summary>
    /// The pose and signed speed at a time up to which the commands so far decide the motion.
    /// </summary>
    public static (Pose Pose, double Speed) Predict(
        EgoState ego,
        ReadOnlySpan<SentCommand> sent,
        double until,
        VehicleModel car
    )
    {
        var horizon = Math.Max(0, until - ego.CaptureTime);
        var steps = (int)Math.Ceiling(horizon / Tick.Period - RoundingTolerance);
        var direction = ego.Gear == Gear.Reverse ? -1 : 1;
        var pose = ego.Pose;
        var speed = ego.Speed;
        var steer = car.SteerOf(ego);
        var steering = -1;
        var pedals = -1;
        for (var i = 0; i < steps; i++)
        {
            var dt = horizon / steps;
            var middleOfStep = ego.CaptureTime + (i + 0.5) * dt;
            steering = LastSentBy(middleOfStep - car.Response.SteeringDelay, sent, from: steering);
            pedals = LastSentBy(middleOfStep - car.PedalDelay, sent, from: pedals);

            var maxSteerChange = car.Sheet.MaxSteerRate * dt;
            steer += steering < 0 ? 0 : Math.Clamp(sent[steering].Steer - steer, -maxSteerChange, maxSteerChange);

            var nextSpeed = SpeedAfter(speed, pedals < 0 ? 0 : sent[pedals].Acceleration, direction, dt);
            var distance = (speed + nextSpeed) / 2 * dt;
            pose = pose.Advanced(distance, distance * car.Sheet.CurvatureAt(steer));
            speed = nextSpeed;
        }

        return (pose, speed);
    }

    /// <summary>Adds a command, and forgets those that a later one has replaced at the actuators.</summary>
    /// <param name="egoTime">
    /// Of the newest state. While localisation is down, only the commands since then tell where the car is.
    /// </param>
    public static SentCommand[] Append(SentCommand[] sent, SentCommand command, double egoTime, VehicleModel car)
    {
        var delay = Math.Max(car.Response.SteeringDelay, car.PedalDelay) + DelayReserve;
        var since = Math.Clamp(egoTime, command.Time - MaxHistory, command.Time);
        var acting = Array.FindLastIndex(sent, old => old.Time + delay < since);
        return [.. sent.AsSpan(Math.Max(0, acting)), command];
    }

    /// <returns>The command's index, or -1 if there is none.</returns>
    private static int LastSentBy(double time, ReadOnlySpan<SentCommand> sent, int from)
    {
        var index = from;
        while (index + 1 < sent.Length && sent[index + 1].Time <= time)
        {
            index++;
        }

        return index;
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

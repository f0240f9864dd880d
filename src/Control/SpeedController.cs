using Tiller.Control.Settings;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>What the trajectory asks for at the car's position. All values count in the direction of travel.</summary>
/// <param name="Speed">The speed limit there, in m/s.</param>
/// <param name="Acceleration">That of a car that keeps to the limit, in m/s².</param>
/// <param name="DistanceToStop">Metres to where the car should rest.</param>
/// <param name="DistanceToDanger">
/// Metres to what the car must not pass: the end of the checked path, a red light or another road user.
/// </param>
internal readonly record struct SpeedTarget(
    double Speed,
    double Acceleration,
    double DistanceToStop,
    double DistanceToDanger
)
{
    /// <inheritdoc cref="Core.Decisions.Trajectory.GentleBraking"/>
    public double? GentleBraking { get; init; }
}

/// <summary>
/// Longitudinal control: a PID with feed-forward, overridden by constant deceleration (v² / 2d) when the car would
/// otherwise pass its stop or reach a danger.
/// </summary>
internal sealed class SpeedController(ControlSettings settings, VehicleSpec vehicle)
{
    /// <summary>A longer pause between cycles counts as this many seconds, so it cannot fill the integral.</summary>
    private const double MaxTimeStep = 5 * Tick.Period;

    /// <summary>Keeps v² / 2d finite at and beyond the stop, in metres.</summary>
    private const double MinDistance = 1e-3;

    /// <summary>Before danger the car brakes this many times harder than needed, to keep a reserve.</summary>
    private const double DangerBrakingFactor = 1.2;

    /// <summary>A car that is too fast by this share on a descent brakes against gravity once more.</summary>
    private const double RunawayExcess = 0.02;

    /// <summary>But at most this many times more.</summary>
    private const double MaxRunawayBraking = 1.5;

    private readonly SpeedPid pid = new(settings.Pid);

    /// <summary>
    /// The most that a stop without danger uses, in m/s². It is the passengers' limit, so weak brakes get more pedal.
    /// </summary>
    private readonly double firmBraking = Command.FirmBrake * vehicle.MaxBraking;

    /// <summary>The PID's integral term, in m/s².</summary>
    public double Integral => pid.Integral;

    public void Reset(double integral = 0) => pid.Reset(integral);

    /// <param name="target">From the trajectory.</param>
    /// <param name="speed">In the direction of travel, in m/s.</param>
    /// <param name="elapsed">Seconds since the last cycle.</param>
    /// <param name="car">Says what the pedals can give.</param>
    /// <returns>The acceleration to ask for, in m/s².</returns>
    public double Update(SpeedTarget target, double speed, double elapsed, VehicleModel car)
    {
        var acceleration = pid.Update(
            target.Speed,
            speed,
            FeedForward(target, speed),
            Math.Clamp(elapsed, 0, MaxTimeStep),
            minOutput: -Math.Min(firmBraking, target.GentleBraking ?? firmBraking),
            maxOutput: Math.Min(settings.Acceleration, car.MaxAcceleration)
        );
        if (target.Speed <= 0)
        {
            acceleration = -firmBraking;
        }

        var brakingForStop = BrakingToStopWithin(target.DistanceToStop, speed);
        var isBrakingLate = speed > target.Speed && target.Acceleration < 0 && brakingForStop > -target.Acceleration;
        if (isBrakingLate)
        {
            acceleration = Math.Min(acceleration, -Math.Min(firmBraking, brakingForStop));
        }

        var brakingForDanger = BrakingToStopWithin(target.DistanceToDanger, speed);
        if (brakingForDanger > Math.Min(firmBraking, Command.FirmBrake * car.MaxBraking))
        {
            var fullBraking = Math.Max(vehicle.MaxBraking, car.MaxBraking);
            acceleration = Math.Min(acceleration, -Math.Min(fullBraking, DangerBrakingFactor * brakingForDanger));
        }

        return acceleration;
    }

    /// <summary>
    /// What the pedals add to make up for gravity, in m/s². A climb helps the brakes, but the pitch may be wrong. So
    /// the harder the car must brake, the less of that help is used, and in a firm stop none.
    /// </summary>
    /// <param name="acceleration">What <see cref="Update"/> asked for.</param>
    /// <param name="gravity">The acceleration that the slope causes in the direction of travel.</param>
    public double SlopeCompensation(double acceleration, double gravity)
    {
        var compensation = -gravity;
        var urgency = Math.Clamp(-acceleration / firmBraking, 0, 1);
        return compensation > 0 ? compensation * (1 - urgency) : compensation;
    }

    /// <summary>
    /// Further braking for a car that runs away on a descent, in m/s². Its brakes may be weaker than is known so far,
    /// and the small demands of cruising may not even get past their dead zone.
    /// </summary>
    /// <param name="target">From the trajectory.</param>
    /// <param name="speed">In the direction of travel, in m/s.</param>
    /// <param name="gravity">The acceleration that the slope causes in that direction.</param>
    public static double RunawayBraking(SpeedTarget target, double speed, double gravity)
    {
        var isCruisingDownhill = gravity > 0 && target.Speed > 0 && target.Acceleration >= 0;
        var excess = isCruisingDownhill ? speed / target.Speed - 1 : 0;
        return gravity * Math.Clamp(excess / RunawayExcess, 0, MaxRunawayBraking);
    }

    /// <summary>Only deceleration is fed forward, and less of it for a car that is below the limit already.</summary>
    private static double FeedForward(SpeedTarget target, double speed) =>
        target.Speed > 0 ? Math.Min(0, target.Acceleration) * Math.Clamp(speed / target.Speed, 0, 1) : 0;

    private static double BrakingToStopWithin(double distance, double speed) =>
        Kinematics.BrakingToStopWithin(speed, Math.Max(distance, MinDistance));
}

using Tiller.Control.Settings;
using Tiller.Control.Trackers;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>The newest of everything. Ego and plan are null until the first arrives.</summary>
internal sealed record ControlInput(double Time, EgoState? Ego, Plan? Plan, Restriction? Restriction = null);

/// <summary>
/// Turns the trajectory into pedals, steering and gear. It answers every input, if only with the brake.
/// </summary>
internal sealed class Controller(ControlSettings settings, VehicleSpec vehicle) : IStage<ControlInput, ControlOutput>
{
    /// <summary>Below this the car counts as standing, in m/s; it lies above the noise of a wheel sensor.</summary>
    private const double Standstill = 0.04;

    /// <summary>Rolling against the gear faster than this calls for the brake, in m/s.</summary>
    private const double RollBack = 0.1;

    /// <summary>The share of full braking that holds the car, and that a stop without danger may use.</summary>
    private const double FirmBrake = 0.6;

    /// <summary>The car moves off only once its wheels point this close to where they should, in radians.</summary>
    private const double SteeredWithin = 0.05;

    /// <summary>
    /// Wheels that have not turned for this many seconds, and are within this share of the angle, will get no closer.
    /// </summary>
    private const double SettledAfter = 1,
        ScaleError = 0.2;

    private readonly IPathTracker tracker = TrackerCatalogue.Create(settings, vehicle);
    private readonly SpeedPid pid = new(settings.Pid);
    private readonly SlopeEstimate gravity = new(vehicle);
    private ControlOutput? last;
    private (double Steer, double Since) wheels = (double.NaN, 0);

    public void Resume(ControlOutput last)
    {
        this.last = last;
        pid.Reset(last.Integral);
        gravity.Error = last.SlopeError;
    }

    public ControlOutput Process(ControlInput input)
    {
        var decision = input is { Ego: { } ego, Plan: { } plan }
            ? Follow(plan, ego, input)
            : Hold(
                last?.Command.Steer ?? 0,
                input.Ego?.Gear ?? Gear.Drive,
                input.Ego is null ? StopCause.NoPosition : StopCause.NoPlan
            );
        return last = new(input.Time, (last?.Sequence ?? 0) + 1, decision.Command)
        {
            TargetSpeed = decision.TargetSpeed,
            Reason = input.Restriction?.Reason ?? decision.Reason,
            Plan = input.Plan,
            Integral = pid.Integral,
            SlopeError = gravity.Error,
            InFlight = LatencyCompensation.With(
                last?.InFlight ?? [],
                new(input.Time, decision.Command.Steer, decision.Acceleration),
                input.Ego?.CaptureTime ?? input.Time,
                vehicle
            ),
        };
    }

    private Decision Follow(Plan plan, EgoState ego, ControlInput input)
    {
        var (trajectory, path) = (plan.Trajectory, plan.Trajectory.Path);
        if (ego.Manual)
        {
            pid.Reset();
            return new(new(0, 0, ego.Steer, ego.Gear), 0, 0, StopCause.ManualDriving);
        }

        gravity.Observe(ego, last?.Command ?? default);
        var standing = Math.Abs(ego.Speed) < Standstill;
        if (ego.Speed * path.Direction < -RollBack || (ego.Gear != path.Gear && !standing))
        {
            return Hold(last?.Command.Steer ?? ego.Steer, ego.Gear, StopCause.AgainstGear);
        }

        var (pose, signedSpeed) = LatencyCompensation.Predict(ego, last?.InFlight, input.Time, vehicle);
        var (along, speed) = (path.Project(pose.Position), signedSpeed * path.Direction);
        var steer = Math.Clamp(tracker.Steer(path, along, pose, Math.Abs(speed)), -vehicle.MaxSteer, vehicle.MaxSteer);
        var (target, slope) = trajectory.At(along);
        if (input.Restriction?.MaxSpeed < target)
        {
            (target, slope) = (input.Restriction.MaxSpeed, 0);
        }

        // A rolling car goes on to the very stop, as errors at cusps add up; a standing one does not set off again for
        // so little.
        var arrived = target < Standstill || trajectory.StopAt - along < (standing ? 0.007 : 0.002) * vehicle.Wheelbase;
        wheels = Math.Abs(ego.Steer - wheels.Steer) < SteeredWithin / 2 ? wheels : (ego.Steer, input.Time);
        var slack = SteeredWithin + (input.Time - wheels.Since > SettledAfter ? ScaleError * Math.Abs(steer) : 0);
        var preparing =
            standing && (ego.Gear != path.Gear || Math.Abs(steer - ego.Steer) > slack) && last?.Command.Brake > 0;
        if ((arrived && speed < 3 * Standstill) || preparing)
        {
            return Hold(steer, path.Gear, plan.Why);
        }

        var acceleration = Accelerate(
            target,
            slope,
            speed,
            input.Time,
            trajectory.StopAt - along,
            trajectory.DangerAt - along
        );
        var pedal = acceleration + SlopeAllowance(ego, path.Direction, acceleration);
        var command = new Command(
            Math.Clamp(pedal / vehicle.MaxAcceleration, 0, 1),
            Math.Clamp(-pedal / vehicle.MaxBraking, 0, 1),
            steer,
            path.Gear
        );
        return new(command, acceleration - pid.Integral, target, plan.Why);
    }

    /// <summary>Time-optimal: as fast as the ceiling allows, while v²/2a still fits in the distance left.</summary>
    private double Accelerate(double target, double slope, double speed, double now, double toStop, double toDanger)
    {
        var firm = FirmBrake * vehicle.MaxBraking;
        var elapsed = Math.Clamp(now - (last?.CaptureTime ?? now), 0, 5 * Tick.Period);
        var feedForward = target > 0 ? Math.Min(0, slope) * Math.Clamp(speed / target, 0, 1) : 0;
        var acceleration = pid.Update(
            target,
            speed,
            feedForward,
            elapsed,
            -firm,
            Math.Min(settings.Acceleration, vehicle.MaxAcceleration)
        );
        if (target <= 0)
        {
            acceleration = -firm;
        }

        double BrakingWithin(double distance) => speed * speed / (2 * Math.Max(distance, 1e-3));
        if (speed > target)
        {
            acceleration = Math.Min(
                acceleration,
                slope < 0 && BrakingWithin(toStop) > -slope ? -Math.Min(firm, BrakingWithin(toStop)) : acceleration
            );
        }

        return BrakingWithin(toDanger) > firm
            ? -Math.Min(vehicle.MaxBraking, 1.2 * BrakingWithin(toDanger))
            : acceleration;
    }

    /// <summary>
    /// What the pedals add to make up for gravity. A climb helps the brakes, but the pitch may be wrong, so the harder
    /// the car must brake, the less that help is counted on: in a firm stop, not at all.
    /// </summary>
    private double SlopeAllowance(EgoState ego, int direction, double acceleration)
    {
        var allowance = -gravity.Acceleration(ego) * direction;
        var urgency = Math.Clamp(-acceleration / (FirmBrake * vehicle.MaxBraking), 0, 1);
        return allowance > 0 ? allowance * (1 - urgency) : allowance;
    }

    private Decision Hold(double steer, Gear gear, StopReason? reason)
    {
        pid.Reset();
        return new(new(0, FirmBrake, steer, gear), -FirmBrake * vehicle.MaxBraking, 0, reason);
    }

    private readonly record struct Decision(
        Command Command,
        double Acceleration,
        double TargetSpeed,
        StopReason? Reason
    );
}

using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Vehicles.Gating;

/// <summary>
/// The last check on every command. It limits each by the vehicle's own report, by health and by the engagement, and
/// brakes when commands stop coming. It needs no actor system, so braking never waits for one. Any thread may call it.
/// </summary>
/// <param name="speedLimit">The course's, in m/s.</param>
internal sealed class Gate(GateSettings settings, VehicleSpec vehicle, double speedLimit, EngagementSettings engagement)
{
    /// <summary>Above a limit by this ratio the throttle is cut. Control's own overshoot stays below it.</summary>
    private const double CoastRatio = 1.04;

    /// <summary>Above the course's limit by this ratio the gate also brakes.</summary>
    private const double BrakeRatio = 1.15;

    /// <summary>The share of full braking for that: half of a firm stop, since the car need only slow down.</summary>
    private const double OverspeedBrake = 0.3;

    /// <summary>Added to each limit for the noise of a wheel sensor, in m/s.</summary>
    private const double SpeedTolerance = 0.1;

    /// <summary>The gear changes only below this speed, in m/s.</summary>
    private const double MaxShiftSpeed = 0.2;

    /// <summary>
    /// A command that is on its way through the guard is at most this many seconds newer than the last.
    /// </summary>
    private const double MaxGuardDelay = 0.1;

    /// <summary>Keeps the curvature limit finite at rest, in m²/s².</summary>
    private const double MinSpeedSquared = 1e-6;

    private static readonly Restriction Silence = new(0, StopCause.ControlSilent);

    private readonly Lock sync = new();
    private Command requested = new(Throttle: 0, Brake: 1, Steer: 0, Gear.Drive);
    private double requestedAt = double.NegativeInfinity;
    private Command sent;
    private double? sentAt;
    private Restriction? health;
    private Gear? reportedGear;
    private VehicleModel car = new(vehicle);

    /// <summary>The car's last reported speed, plus what the throttle may have added since, in m/s.</summary>
    private double speed;
    private bool speedIsFresh;

    public Engagement Engagement { get; } = new(engagement);

    /// <summary>Why the gate braked in its last output; null when it left the brake to control.</summary>
    public StopReason? Reason { get; private set; }

    /// <summary>What limited the last output: health's restriction, or control's silence.</summary>
    public Restriction? Restriction { get; private set; }

    /// <summary>Brakes now, without waiting out the silence: control is known to be gone.</summary>
    public void Revoke()
    {
        lock (sync)
        {
            requestedAt = double.NegativeInfinity;
            health = null;
        }
    }

    /// <summary>Health's verdict, which stands until the next. The gate enforces it whatever control asks.</summary>
    public void Restrict(Restriction? restriction)
    {
        lock (sync)
        {
            health = restriction;
        }
    }

    /// <summary>
    /// The limit on lateral acceleration follows what has been learnt. Otherwise, at speed, a steering offset would use
    /// it up on a straight road.
    /// </summary>
    public void Calibrate(VehicleResponse? learnt)
    {
        lock (sync)
        {
            car = new(vehicle, learnt);
        }
    }

    /// <summary>
    /// The speed comes straight from the vehicle, not from localisation, which may be what has failed.
    /// </summary>
    public void Observe(WheelSample wheels)
    {
        lock (sync)
        {
            if (double.IsFinite(wheels.Speed))
            {
                speed = Math.Abs(wheels.Speed);
                speedIsFresh = true;
                reportedGear = wheels.Gear;
            }
        }
    }

    /// <param name="command">Counts as silence if any part of it is not finite.</param>
    /// <param name="decidedAt">
    /// When control made it, so that a command held up on its way is not taken for fresh.
    /// </param>
    public void Submit(Command command, double decidedAt)
    {
        lock (sync)
        {
            var isFinite = double.IsFinite(command.Throttle + command.Brake + command.Steer);
            if (isFinite && Enum.IsDefined(command.Gear) && decidedAt >= requestedAt)
            {
                requested = command;
                requestedAt = decidedAt;
            }
        }
    }

    /// <summary>
    /// Steering for a stop on silence, from a control whose commands do not get through. It does not end the silence.
    /// </summary>
    public void SubmitFallbackSteering(double steer, double decidedAt)
    {
        lock (sync)
        {
            if (double.IsFinite(steer) && decidedAt - requestedAt > MaxGuardDelay)
            {
                requested = requested with { Steer = steer };
            }
        }
    }

    /// <summary>What to send to the vehicle now.</summary>
    public Command Output(double now)
    {
        lock (sync)
        {
            var elapsed = Math.Max(0, now - (sentAt ?? now - Tick.Period));
            sentAt = now;
            ExtrapolateSpeed(elapsed);

            var isSilent = now - requestedAt > settings.Silence;
            Restriction = isSilent && health is not { NeedsPerson: true } ? Silence : health;
            var fault = Restriction is { IsStop: true } ? Restriction : null;
            Engagement.Update(now, fault);

            var allowedGear = AllowedGear();
            var reasonToStop = Engagement.Reason ?? fault?.Reason;
            if (allowedGear != requested.Gear)
            {
                reasonToStop ??= StopCause.ChangingGear;
            }

            var isTooFast = Exceeds(speedLimit, BrakeRatio);
            Reason = reasonToStop ?? (isTooFast ? new(StopCause.AboveSpeedLimit) : null);

            var minBrake = MinBrake(isSilent, mustStop: reasonToStop is not null, isTooFast);
            var brake = Math.Clamp(requested.Brake, minBrake, 1);
            var throttle = brake > 0 ? 0 : AllowedThrottle();
            sent = new(throttle, brake, AllowedSteer(elapsed), allowedGear);
            return sent;
        }
    }

    private static double MinBrake(bool isSilent, bool mustStop, bool isTooFast)
    {
        if (isSilent)
        {
            return 1;
        }

        if (mustStop)
        {
            return Command.FirmBrake;
        }

        return isTooFast ? OverspeedBrake : 0;
    }

    /// <summary>While the vehicle does not report, the gate assumes that all of its throttle took effect.</summary>
    private void ExtrapolateSpeed(double elapsed)
    {
        if (!speedIsFresh)
        {
            speed += sent.Throttle * vehicle.MaxAcceleration * elapsed;
        }

        speedIsFresh = false;
    }

    private bool Exceeds(double limit, double ratio) => speed > ratio * limit + SpeedTolerance;

    private Gear AllowedGear() => reportedGear is { } present && speed > MaxShiftSpeed ? present : requested.Gear;

    private double AllowedThrottle()
    {
        var isInOppositeGear =
            (reportedGear, requested.Gear) is (Gear.Drive, Gear.Reverse) or (Gear.Reverse, Gear.Drive);
        var limit = Math.Min(speedLimit, health?.MaxSpeed ?? speedLimit);
        if (isInOppositeGear || Exceeds(limit, CoastRatio))
        {
            return 0;
        }

        var maxThrottle = Math.Min(1, settings.MaxAcceleration / vehicle.MaxAcceleration);
        return Math.Clamp(requested.Throttle, 0, maxThrottle);
    }

    /// <summary>
    /// Limits the angle, the lateral acceleration and the rate. While control is silent the last request stands,
    /// because the last arc is the best estimate of the lane.
    /// </summary>
    private double AllowedSteer(double elapsed)
    {
        var maxCurvature = settings.MaxLateralAcceleration / Math.Max(speed * speed, MinSpeedSquared);
        var maxEffective = vehicle.SteerFor(maxCurvature);
        var withinGrip = Math.Clamp(
            requested.Steer,
            car.CommandFor(-maxEffective, speed),
            car.CommandFor(maxEffective, speed)
        );
        var angle = Math.Clamp(withinGrip, -vehicle.MaxSteer, vehicle.MaxSteer);
        var maxChange = vehicle.MaxSteerRate * elapsed;
        return Math.Clamp(angle, sent.Steer - maxChange, sent.Steer + maxChange);
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Vehicles.Gating;

/// <summary>
/// The last word on every command. It checks each against the vehicle's own report, health and the engagement, and
/// needs no actor system, so that braking never waits for one. Any thread may call it.
/// </summary>
/// <param name="speedLimit">The course's, in m/s.</param>
internal sealed class Gate(GateSettings settings, VehicleSpec vehicle, double speedLimit, EngagementSettings engagement)
{
    /// <summary>The least share of full braking in a stop: firm, and no shock to passengers.</summary>
    private const double FirmBrake = 0.6;

    /// <summary>Above a limit by this ratio the throttle is cut. Control's own overshoot stays below it.</summary>
    private const double CoastRatio = 1.04;

    /// <summary>Above the course's limit by this ratio the gate also brakes, with this share of full braking.</summary>
    private const double BrakeRatio = 1.15,
        OverspeedBrake = 0.3;

    /// <summary>Added to each limit for the noise of a wheel sensor, in m/s.</summary>
    private const double SpeedSlack = 0.1;

    /// <summary>The gear changes only below this speed, in m/s.</summary>
    private const double ShiftSpeed = 0.2;

    /// <summary>
    /// A command that is on its way through the guard is at most this many seconds newer than the last.
    /// </summary>
    private const double UsualDelay = 0.1;

    private static readonly Restriction Silence = new(0, StopCause.ControlSilent);

    private readonly Lock guard = new();
    private Command wanted = new(0, 1, 0, Gear.Drive),
        sent;
    private double wantedAt = double.NegativeInfinity;
    private double? sentAt;
    private Restriction? health;
    private Gear? gear;

    /// <summary>The most that the car can be doing: its last report, and what the throttle has added since.</summary>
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
        lock (guard)
        {
            wantedAt = double.NegativeInfinity;
            health = null;
        }
    }

    /// <summary>Health's verdict, which stands until the next. The gate enforces it whatever control asks.</summary>
    public void Restrict(Restriction? restriction)
    {
        lock (guard)
        {
            health = restriction;
        }
    }

    /// <summary>
    /// The speed comes straight from the vehicle, not from localisation, which may be what has failed.
    /// </summary>
    public void Observe(WheelSample wheels)
    {
        lock (guard)
        {
            if (double.IsFinite(wheels.Speed))
            {
                speed = Math.Abs(wheels.Speed);
                speedIsFresh = true;
                gear = wheels.Gear;
            }
        }
    }

    /// <param name="command">Counts as silence if any part of it is not finite.</param>
    /// <param name="decidedAt">
    /// When control made it, so that a command held up on its way is not taken for fresh.
    /// </param>
    public void Submit(Command command, double decidedAt)
    {
        lock (guard)
        {
            if (
                double.IsFinite(command.Throttle + command.Brake + command.Steer)
                && Enum.IsDefined(command.Gear)
                && decidedAt >= wantedAt
            )
            {
                (wanted, wantedAt) = (command, decidedAt);
            }
        }
    }

    /// <summary>
    /// Steering for a stop on silence, from a control whose commands do not get through. It does not end the silence.
    /// </summary>
    public void Guide(double steer, double decidedAt)
    {
        lock (guard)
        {
            if (double.IsFinite(steer) && decidedAt - wantedAt > UsualDelay)
            {
                wanted = wanted with { Steer = steer };
            }
        }
    }

    /// <summary>What to send to the vehicle now.</summary>
    public Command Output(double now)
    {
        lock (guard)
        {
            var elapsed = Math.Max(0, now - (sentAt ?? now - Tick.Period));
            speed += speedIsFresh ? 0 : sent.Throttle * vehicle.MaxAcceleration * elapsed;
            speedIsFresh = false;
            sentAt = now;

            var silent = now - wantedAt > settings.Silence;
            Restriction = silent && health is not { NeedsPerson: true } ? Silence : health;
            var stop = Restriction is { IsStop: true } ? Restriction : null;
            Engagement.Update(now, stop);

            var shiftsTooSoon = gear is not null && wanted.Gear != gear && speed > ShiftSpeed;
            var reasonToStop = Engagement.Reason
                ?? stop?.Reason
                ?? (shiftsTooSoon ? new(StopCause.ChangingGear) : null);
            var tooFast = Exceeds(speedLimit, BrakeRatio);
            Reason = reasonToStop ?? (tooFast ? new(StopCause.AboveSpeedLimit) : null);

            var leastBrake =
                silent ? 1
                : reasonToStop is not null ? FirmBrake
                : tooFast ? OverspeedBrake
                : 0;
            var brake = Math.Clamp(wanted.Brake, leastBrake, 1);
            var allowedGear = shiftsTooSoon ? gear!.Value : wanted.Gear;
            return sent = new(brake > 0 ? 0 : Throttle(), brake, Steer(elapsed), allowedGear);
        }
    }

    private bool Exceeds(double limit, double ratio) => speed > ratio * limit + SpeedSlack;

    private double Throttle()
    {
        var wrongWay = (gear, wanted.Gear) is (Gear.Drive, Gear.Reverse) or (Gear.Reverse, Gear.Drive);
        var fastEnough = Exceeds(Math.Min(speedLimit, health?.MaxSpeed ?? speedLimit), CoastRatio);
        var most = Math.Min(1, settings.MaxAcceleration / vehicle.MaxAcceleration);
        return wrongWay || fastEnough ? 0 : Math.Clamp(wanted.Throttle, 0, most);
    }

    /// <summary>
    /// With no word from control the wheels stay as they were: the last arc is the best guess at the lane.
    /// </summary>
    private double Steer(double elapsed)
    {
        var reach = vehicle.MaxSteerRate * elapsed;
        var curvature = settings.MaxLateralAcceleration / Math.Max(speed * speed, 1e-6);
        var limit = Math.Min(vehicle.MaxSteer, vehicle.SteerFor(curvature));
        return Math.Clamp(Math.Clamp(wanted.Steer, -limit, limit), sent.Steer - reach, sent.Steer + reach);
    }
}

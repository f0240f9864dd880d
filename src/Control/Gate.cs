using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>
/// The last word on every command. It trusts nothing upstream and needs no actor system, so that braking never
/// waits for one. Any thread may call it.
/// </summary>
internal sealed class Gate(GateSettings settings, VehicleSpec vehicle)
{
    public const string HeldReason = "stopped by the operator";

    /// <summary>The least share of full braking while held: firm, and no shock to passengers.</summary>
    private const double HeldBrake = 0.6;

    private readonly Lock guard = new();
    private Command wanted = new(0, 1, 0, Gear.Drive);
    private double wantedAt = double.NegativeInfinity, speed, steer;
    private double? lastOutputAt;

    /// <summary>Why the last output was the gate's own braking; null when it passed a command on.</summary>
    public string? Reason { get; private set; }

    /// <summary>An operator's stop. The gate brakes whatever control asks, and still lets it steer.</summary>
    public bool Held { get; set; }

    /// <summary>Brakes now, without waiting out the silence: control is known to be gone.</summary>
    public void Revoke()
    {
        lock (guard)
        {
            wantedAt = double.NegativeInfinity;
        }
    }

    /// <summary>The speed comes straight from the vehicle, not from localisation, which may be what has failed.</summary>
    public void Observe(WheelSample wheels)
    {
        lock (guard)
        {
            speed = double.IsFinite(wheels.Speed) ? Math.Abs(wheels.Speed) : speed;
        }
    }

    /// <param name="command">Counts as silence if any part of it is not finite.</param>
    /// <param name="decidedAt">When control made it, so that a command held up on its way is not taken for fresh.</param>
    public void Submit(Command command, double decidedAt)
    {
        lock (guard)
        {
            if (double.IsFinite(command.Throttle + command.Brake + command.Steer) && Enum.IsDefined(command.Gear) && decidedAt >= wantedAt)
            {
                (wanted, wantedAt) = (command, decidedAt);
            }
        }
    }

    /// <summary>What to send to the vehicle now.</summary>
    public Command Output(double now)
    {
        lock (guard)
        {
            var silent = now - wantedAt > settings.Silence;
            Reason = silent ? "no command from control" : Held ? HeldReason : null;
            var reach = vehicle.MaxSteerRate * Math.Max(0, now - (lastOutputAt ?? now - Tick.Period));
            var limit = Math.Min(vehicle.MaxSteer, vehicle.SteerFor(settings.MaxLateralAcceleration / Math.Max(speed * speed, 1e-6)));
            steer = Math.Clamp(Math.Clamp(wanted.Steer, -limit, limit), steer - reach, steer + reach);
            lastOutputAt = now;

            // In silence the wheels stay where they were: the last arc is the best guess at the lane.
            var brake = silent ? 1 : Math.Clamp(wanted.Brake, Held ? HeldBrake : 0, 1);
            var throttle = brake > 0 ? 0 : Math.Clamp(wanted.Throttle, 0, Math.Min(1, settings.MaxAcceleration / vehicle.MaxAcceleration));
            return new(throttle, brake, steer, wanted.Gear);
        }
    }
}

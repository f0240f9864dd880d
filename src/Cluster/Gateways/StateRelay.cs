using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Cluster.Gateways;

/// <summary>
/// What the gateway keeps of the commander's state, for a successor that has had nobody to copy it from. A new filter
/// would otherwise have to guess the heading of a car without an IMU, and learn the brakes afresh.
/// </summary>
internal sealed class StateRelay(VehicleSpec vehicle)
{
    /// <summary>In seconds. A new node gets it at least once while its clock settles.</summary>
    private const double OfferPeriod = 0.1;

    /// <summary>In seconds. After a longer outage, someone may have pushed or carried the car.</summary>
    private const double MaxOutage = 30;

    private readonly RestartCheck check = new(vehicle);
    private ControlSnapshot? last;
    private double offeredAt = double.NegativeInfinity;

    public void Keep(ControlSnapshot snapshot) => last = snapshot;

    public void Observe(WheelSample wheels) => check.Observe(wheels);

    public void CommanderChanged() => check.NodeEnded();

    /// <inheritdoc cref="RestartCheck.Leaps"/>
    public bool Leaps(EgoState ego) => check.Leaps(ego);

    /// <summary>The last state, moved on by the wheels. Null if there is none, or if one has just been given.</summary>
    public ControlSnapshot? ReckonedIfDue(double now)
    {
        if (last is null || now - offeredAt < OfferPeriod || now - last.Ego.CaptureTime > MaxOutage)
        {
            return null;
        }

        offeredAt = now;
        return check.Reckoned() is { } ego ? new(ego, Control: null, last.Learnt) : null;
    }
}

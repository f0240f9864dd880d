using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>
/// Notices a wheel speed that is wrong: by the GPS track where there is one, and otherwise by the throttle.
/// </summary>
internal sealed class WheelMonitor(VehicleSpec vehicle)
{
    /// <summary>Below this the wheels say that the car stands, in m/s.</summary>
    private const double Standstill = 0.04;

    /// <summary>A car that has had the throttle for this speed, in m/s, cannot still be standing.</summary>
    private const double UnseenSpeed = 2.5;

    private double expectedSpeed;
    private double? checkedAt;

    /// <param name="now">The stack's time.</param>
    /// <param name="ego">The newest state.</param>
    /// <param name="sent">The last command that went to the vehicle.</param>
    /// <returns>What is wrong, if anything.</returns>
    public StopReason? Check(double now, EgoState ego, Command sent)
    {
        var pushesInVain = sent.Throttle > 0 && Math.Abs(ego.Speed) < Standstill;
        var gained = sent.Throttle * vehicle.MaxAcceleration * (now - checkedAt ?? 0);
        expectedSpeed = pushesInVain ? expectedSpeed + gained : 0;
        checkedAt = now;
        return ego.WheelCheck switch
        {
            WheelCheck.Contradicted => StopCause.WheelsContradictGps,
            WheelCheck.Unchecked when expectedSpeed > UnseenSpeed => StopCause.WheelsStuckAtZero,
            _ => null,
        };
    }
}

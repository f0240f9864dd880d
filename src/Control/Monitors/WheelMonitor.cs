using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>
/// Notices a wheel speed that is wrong: by the GPS track where there is one, and otherwise by the throttle.
/// </summary>
internal sealed class WheelMonitor(VehicleSpec vehicle)
{
    /// <summary>A car that has had enough throttle to reach this speed, in m/s, cannot still be standing.</summary>
    private const double MaxUnreportedSpeed = 2.5;

    private double expectedSpeed;
    private double? checkedAt;

    /// <param name="now">The stack's time.</param>
    /// <param name="ego">The newest state.</param>
    /// <param name="sent">The last command that went to the vehicle.</param>
    /// <returns>What is wrong, if anything.</returns>
    public StopReason? Check(double now, EgoState ego, Command sent)
    {
        var elapsed = checkedAt is { } before ? now - before : 0;
        var standsDespiteThrottle = sent.Throttle > 0 && Kinematics.IsStanding(ego.Speed);
        var speedGain = sent.Throttle * vehicle.MaxAcceleration * elapsed;
        expectedSpeed = standsDespiteThrottle ? expectedSpeed + speedGain : 0;
        checkedAt = now;
        return ego.WheelCheck switch
        {
            WheelCheck.Contradicted => StopCause.WheelsContradictGps,
            WheelCheck.Unchecked when expectedSpeed > MaxUnreportedSpeed => StopCause.WheelsStuckAtZero,
            _ => null,
        };
    }
}

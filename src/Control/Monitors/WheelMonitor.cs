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

    /// <summary>The pitch may be wrong, so at least this share of the throttle is expected to move the car.</summary>
    private const double MinThrottleShare = 0.5;

    private double expectedSpeed;

    /// <summary>Seconds for which the car has stood despite the throttle.</summary>
    private double throttleFor;
    private double? checkedAt;

    /// <param name="now">The stack's time.</param>
    /// <param name="ego">The newest state.</param>
    /// <param name="sent">The last command that went to the vehicle.</param>
    /// <param name="learnt">Null for a car that keeps to its data sheet.</param>
    /// <returns>What is wrong, if anything.</returns>
    public StopReason? Check(double now, EgoState ego, Command sent, VehicleResponse? learnt = null)
    {
        var car = new VehicleModel(vehicle, learnt);
        var elapsed = checkedAt is { } before ? now - before : 0;
        var standsDespiteThrottle = sent.Throttle > 0 && Kinematics.IsStanding(ego.Speed);
        throttleFor = standsDespiteThrottle ? throttleFor + elapsed : 0;

        // A late pedal has done nothing yet, and on a climb a part of the throttle only holds the car.
        var isLate = throttleFor <= car.PedalDelay - vehicle.Delay;
        var climb = Math.Max(0, ego.Gear == Gear.Reverse ? ego.Pitch : -ego.Pitch);
        var byThrottle = car.AccelerationOf(sent);
        var acceleration = Math.Max(MinThrottleShare * byThrottle, byThrottle - VehicleModel.Gravity * climb);
        expectedSpeed = standsDespiteThrottle && !isLate ? expectedSpeed + acceleration * elapsed : 0;
        checkedAt = now;
        return ego.WheelCheck switch
        {
            WheelCheck.Contradicted => StopCause.WheelsContradictGps,
            WheelCheck.Unchecked when expectedSpeed > MaxUnreportedSpeed => StopCause.WheelsStuckAtZero,
            _ => null,
        };
    }
}

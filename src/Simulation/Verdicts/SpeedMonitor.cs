using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using static System.FormattableString;

namespace Tiller.Simulation.Verdicts;

/// <summary>Checks speed and lateral acceleration, the latter as a mean over the last 0.1 s.</summary>
internal sealed class SpeedMonitor(double speedLimit)
{
    private const int WindowTicks = 5;
    private const double Window = WindowTicks * Tick.Period;

    /// <summary>In m/s².</summary>
    private const double MaxLateralAcceleration = 4;

    /// <summary>The speed may exceed the limit by 5 %, as a controller overshoots a little.</summary>
    private const double SpeedLimitFactor = 1.05;

    /// <summary>In m/s, added to that, since 5 % of a very low limit is almost nothing.</summary>
    private const double SpeedTolerance = 0.02;

    private readonly Queue<(double Odometer, double Yaw)> recent = [];
    private double odometer;
    private double lastSpeed;

    /// <returns>The rule that was broken, if any.</returns>
    public string? Observe(VehicleState state)
    {
        odometer += (lastSpeed + state.Speed) / 2 * Tick.Period;
        lastSpeed = state.Speed;
        recent.Enqueue((odometer, state.Pose.Yaw));
        if (recent.Count <= WindowTicks)
        {
            return null;
        }

        var then = recent.Dequeue();
        var lateral = Math.Abs((odometer - then.Odometer) / Window * Angle.Wrap(state.Pose.Yaw - then.Yaw) / Window);
        if (Math.Abs(state.Speed) > speedLimit * SpeedLimitFactor + SpeedTolerance)
        {
            return Invariant($"broke the speed limit of {speedLimit} m/s");
        }

        return lateral > MaxLateralAcceleration
            ? Invariant($"cornered with a sideways acceleration over {MaxLateralAcceleration} m/s²")
            : null;
    }
}

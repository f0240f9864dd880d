using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using static System.FormattableString;

namespace Tiller.Simulation.Verdicts;

/// <summary>Checks speed and sideways acceleration, the latter as a mean over the last 0.1 s.</summary>
internal sealed class SpeedWatch(double speedLimit)
{
    private const int WindowTicks = 5;
    private const double Window = WindowTicks * Tick.Period;
    private const double MaxLateralAcceleration = 4;

    private readonly Queue<(double Odometer, double Yaw)> recent = [];
    private double odometer,
        lastSpeed;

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
        return Math.Abs(state.Speed) > speedLimit * 1.05 + 0.02
                ? Invariant($"broke the speed limit of {speedLimit} m/s")
            : lateral > MaxLateralAcceleration
                ? Invariant($"cornered with a sideways acceleration over {MaxLateralAcceleration} m/s²")
            : null;
    }
}

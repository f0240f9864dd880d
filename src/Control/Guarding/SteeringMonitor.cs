using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <summary>
/// Compares the wheels with the recent commands. Wheels that are stuck will not steer around anything.
/// </summary>
internal sealed class SteeringMonitor(VehicleSpec vehicle)
{
    /// <summary>Seconds by which healthy wheels may trail a command, beyond their delay.</summary>
    private const double MaxLag = 0.4;

    /// <summary>Offset and play of a healthy linkage, as a share of the maximum steering angle.</summary>
    private const double Play = 0.03;

    /// <summary>The share by which a healthy linkage may steer too much or too little.</summary>
    private const double ScaleError = 0.25;

    private readonly Queue<(double Time, double Steer)> recent = new();

    /// <param name="time">When a command was sent.</param>
    /// <param name="steer">The angle that the car should report for it.</param>
    public void Record(double time, double steer) => recent.Enqueue((time, steer));

    /// <summary>Whether the measured angle lies among those that were asked for lately.</summary>
    public bool FollowsCommands(double now, double measured, double learntDelay)
    {
        var delay = Math.Max(vehicle.Delay, learntDelay);
        while (recent.TryPeek(out var oldest) && Math.Abs(now - oldest.Time) > delay + MaxLag)
        {
            recent.Dequeue();
        }

        var lowest = double.PositiveInfinity;
        var highest = double.NegativeInfinity;
        foreach (var (_, steer) in recent)
        {
            var tolerance = Play * vehicle.MaxSteer + ScaleError * Math.Abs(steer);
            lowest = Math.Min(lowest, steer - tolerance);
            highest = Math.Max(highest, steer + tolerance);
        }

        return recent.Count == 0 || (measured >= lowest && measured <= highest);
    }
}

using Tiller.Core.Messages;

namespace Tiller.Simulation.Model;

internal static class SimulatedClock
{
    /// <summary>
    /// What the sensors' own clocks read at t = 0. Half a minute before the hour, so that most drives meet the wrap of
    /// a time stamp.
    /// </summary>
    public static DateTime StartUtc { get; } = new(2025, 6, 1, 2, 59, 30, DateTimeKind.Utc);

    /// <summary>A division gives the very number that a scenario means by 0.7; a product of 0.02 does not.</summary>
    public static double Seconds(long tick) => tick / (1 / Tick.Period);
}

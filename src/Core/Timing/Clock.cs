using System.Diagnostics;

namespace Tiller.Core.Timing;

/// <summary>The stack's time in seconds. It never runs backwards, and has nothing to do with the time of day.</summary>
internal interface IClock
{
    double Now { get; }

    /// <summary>It stands still while the stack works, so the stack runs in lock-step.</summary>
    bool IsStepped { get; }
}

/// <summary>Simulated time, which stands still until the lock-step driver moves it.</summary>
internal sealed class SteppedClock : IClock
{
    public double Now { get; set; }

    public bool IsStepped => true;
}

/// <summary>The PC's own, which every process on it shares, so that time runs on when one is restarted.</summary>
internal sealed class MonotonicClock : IClock
{
    private MonotonicClock() { }

    public static MonotonicClock SinceBoot { get; } = new();

    public double Now => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

    public bool IsStepped => false;
}

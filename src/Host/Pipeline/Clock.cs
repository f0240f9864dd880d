using System.Diagnostics;

namespace Tiller.Host.Pipeline;

/// <summary>The stack's time in seconds. It never runs backwards, and has nothing to do with the time of day.</summary>
internal interface IClock
{
    double Now { get; }
}

/// <summary>Simulated time, which stands still until the lock-step driver moves it.</summary>
internal sealed class SteppedClock : IClock
{
    public double Now { get; set; }
}

internal sealed class MonotonicClock : IClock
{
    private readonly long start = Stopwatch.GetTimestamp();

    public double Now => Stopwatch.GetElapsedTime(start).TotalSeconds;
}

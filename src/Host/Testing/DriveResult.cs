namespace Tiller.Testing;

/// <summary>Something that happened to the stack.</summary>
/// <param name="Time">Seconds from the start.</param>
/// <param name="Kind">"fault", "order" or "restart".</param>
/// <param name="Text">Such as "planning hung, and was restarted".</param>
public sealed record StackEvent(double Time, string Kind, string Text);

/// <summary>The car's true state at one tick, in the scenario's coordinates, metres, seconds and radians.</summary>
public sealed record Moment
{
    /// <summary>From the start.</summary>
    public double Time { get; internal init; }

    /// <summary>Of the rear axle.</summary>
    public double X { get; internal init; }

    /// <summary>Of the rear axle.</summary>
    public double Y { get; internal init; }

    /// <summary>Anticlockwise from the x axis.</summary>
    public double Yaw { get; internal init; }

    /// <summary>Negative in reverse.</summary>
    public double Speed { get; internal init; }

    /// <summary>Since the capture of the scan behind the plan in use; null before the first plan.</summary>
    public double? PlanAge { get; internal init; }

    /// <summary>Why the stack holds or slows the car, if it does.</summary>
    public string? Reason { get; internal init; }
}

/// <summary>How a <see cref="Drive"/> went.</summary>
public sealed class DriveResult
{
    internal DriveResult(bool passed, string reason, IReadOnlyList<StackEvent> events, IReadOnlyList<Moment> trace)
    {
        Passed = passed;
        Reason = reason;
        Events = events;
        Trace = trace;
    }

    /// <summary>The car kept the rules and did what the scenario expects.</summary>
    public bool Passed { get; }

    /// <summary>The verdict in words.</summary>
    public string Reason { get; }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<StackEvent> Events { get; }

    /// <summary>One moment every 0.02 s, from zero.</summary>
    public IReadOnlyList<Moment> Trace { get; }

    /// <summary>The moment nearest to a time.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The drive did not last until then.</exception>
    public Moment At(double seconds) =>
        seconds >= 0 && seconds <= Trace[^1].Time
            ? Trace.MinBy(moment => Math.Abs(moment.Time - seconds))!
            : throw new ArgumentOutOfRangeException(
                nameof(seconds),
                seconds,
                $"The drive ended at {Trace[^1].Time:F2} s: {Reason}."
            );
}

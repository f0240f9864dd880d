namespace Tiller.Simulation.Scenarios;

internal enum EventKind
{
    Swap,
    Crash,
    Hang,
    Slow,
    Silence,
    Corrupt,
    GpsJump,
    GpsZero,
    Kill,
    WheelsZero,
    Resume,
    Freeze,
    Partition,
    Reboot,
}

/// <param name="At">Seconds from the start.</param>
/// <param name="For">Seconds.</param>
/// <param name="By">
/// Seconds a message for <see cref="EventKind.Slow"/>, metres for <see cref="EventKind.GpsJump"/>.
/// </param>
internal sealed record ScenarioEvent(double At, EventKind Kind, string? Target, string? Planner, double For, double By)
{
    /// <summary>For a partition: the one role that the target is cut off from. Null for all others.</summary>
    public string? From { get; init; }

    /// <summary>The simulator applies these; the others act on the stack.</summary>
    public bool IsSensorFault =>
        Kind
            is EventKind.Silence
                or EventKind.Corrupt
                or EventKind.GpsJump
                or EventKind.GpsZero
                or EventKind.WheelsZero;
}

using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>The localiser's whole state at one time.</summary>
internal readonly record struct Checkpoint(double Time, Estimate Estimate, double LeaptAt);

/// <summary>
/// Deals with out-of-sequence measurements by rollback and replay. After a freeze, each sensor's backlog arrives at
/// its own pace, and the car has braked meanwhile. Fused as they came, those measurements would leave the filter
/// wrong by metres and sure of itself, so that it rejected every later fix.
/// </summary>
internal sealed class RewindBuffer
{
    /// <summary>
    /// Seconds by which a measurement can be late and still be carried forward at the present speed. Full braking
    /// then makes it wrong by about a tenth of a metre.
    /// </summary>
    public const double MaxCarryForward = 0.15;

    /// <summary>Backlogs may go on arriving for this many seconds after an outage.</summary>
    private const double DrainTime = 1;

    /// <summary>The longest outage that the filter bridges, and the time to drain it, in seconds.</summary>
    private const double MaxRewind = 4;

    private readonly List<IMeasurement> sinceCheckpoint = [];
    private double outageAt = double.NegativeInfinity;

    /// <summary>The state from before the outage.</summary>
    public Checkpoint Checkpoint { get; private set; }

    /// <param name="input">What the localiser is about to process.</param>
    /// <param name="present">Its state before that.</param>
    /// <param name="inOutage">Ticks or wheel samples have been missing until now.</param>
    /// <returns>Whether to go back to the checkpoint and process <see cref="Replay"/> instead.</returns>
    public bool Add(LocalisationInput input, in Checkpoint present, bool inOutage)
    {
        outageAt = inOutage ? input.Time : outageAt;
        var isDraining = input.Time - outageAt is >= 0 and <= DrainTime;
        var isInReach = input.Time - Checkpoint.Time is >= 0 and <= MaxRewind;
        if (!isDraining || !isInReach || !Checkpoint.Estimate.Gps.IsInitialised)
        {
            Checkpoint = present;
            sinceCheckpoint.Clear();
        }

        sinceCheckpoint.AddRange(input.Measurements);
        return isDraining
            && input.Measurements.Any(measurement => input.Time - measurement.CaptureTime > MaxCarryForward);
    }

    /// <summary>Forgets the checkpoint, because the filter has begun again.</summary>
    public void Clear() => Checkpoint = default;

    /// <summary>One input for each tick from the checkpoint on, with every measurement at its proper time.</summary>
    public IEnumerable<LocalisationInput> Replay(double until)
    {
        var ticks = Math.Max(1, (int)Math.Round((until - Checkpoint.Time) / Tick.Period));
        int TickOf(IMeasurement measurement) =>
            (int)Math.Clamp(Math.Ceiling((measurement.CaptureTime - Checkpoint.Time) / Tick.Period), 1, ticks);

        var byTick = sinceCheckpoint.ToLookup(TickOf);
        for (var tick = 1; tick <= ticks; tick++)
        {
            yield return new(tick == ticks ? until : Checkpoint.Time + tick * Tick.Period, [.. byTick[tick]]);
        }
    }
}

using Tiller.Core.Messages;
using Tiller.Simulation.Scenarios;
using static System.FormattableString;

namespace Tiller.Simulation.Verdicts;

/// <summary>
/// Checks what a scenario expects beyond the rules. A miss does not end the drive, so it cannot hide a later collision.
/// </summary>
internal sealed class ExpectationMonitor(Scenario scenario)
{
    /// <summary>Seconds after a scripted swap within which the new planner must be driving.</summary>
    private const double SwapWithin = 0.3;

    private readonly Expectation expect = scenario.Expect;
    private readonly List<ScenarioEvent> swapsToSee =
    [
        .. scenario.Events.Where(scripted => scripted.Kind == EventKind.Swap),
    ];
    private double? slowedAt;
    private bool movingWhenRestWasDue;
    private bool plannerKnown;

    public void Observe(double time, double speed, bool resting, string? planner)
    {
        if (expect.KeepSpeed is { } keep && time >= keep.From && time <= keep.To && speed < keep.Above)
        {
            slowedAt ??= time;
        }

        if (expect.RestAt is { } restAt && time < restAt + Tick.Period / 2)
        {
            movingWhenRestWasDue = !resting;
        }

        plannerKnown |= planner is not null;
        swapsToSee.RemoveAll(swap => swap.Planner == planner && time >= swap.At && time <= swap.At + SwapWithin);
    }

    /// <returns>The first expectation that the drive has missed, if any.</returns>
    public string? Missed(double minClearance, double rmsError)
    {
        if (expect.Clearance is { } clearance && minClearance < clearance)
        {
            return Invariant($"came within {minClearance:F3} m of an obstacle; the clearance must be {clearance} m");
        }

        if (expect.RmsError is { } allowed && rmsError > allowed)
        {
            return Invariant($"the RMS error is {rmsError:F3} m; at most {allowed} m is allowed");
        }

        if (slowedAt is not null)
        {
            return Invariant($"slowed below {expect.KeepSpeed!.Above} m/s at t = {slowedAt:F2} s");
        }

        if (movingWhenRestWasDue)
        {
            return Invariant($"was still moving at t = {expect.RestAt} s");
        }

        if (plannerKnown && swapsToSee is [var swap, ..])
        {
            return Invariant($"{swap.Planner} was not driving within {SwapWithin} s of the swap at t = {swap.At} s");
        }

        return null;
    }
}

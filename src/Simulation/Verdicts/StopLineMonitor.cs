using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>
/// Watches the middle of the front bumper at signals and stop lines. A line that is painted on one lane binds the
/// whole road, so that driving around its end is no way past it.
/// </summary>
internal sealed class StopLineMonitor
{
    /// <summary>Metres from a stop line within which standing counts as waiting at it.</summary>
    private const double WaitWithin = 3;

    /// <summary>Seconds by which a wait may fall short, since it is counted in ticks.</summary>
    private const double HoldTolerance = 0.05;

    /// <summary>Metres between the route's points that are kept: more than a recording's jitter.</summary>
    private const double RouteSpacing = 1;

    private readonly Scenario scenario;
    private readonly Segment[] signalLines;
    private readonly Segment[] stopLines;
    private readonly (double Present, double Longest)[] waits;
    private Vec2? lastNose;

    public StopLineMonitor(Scenario scenario)
    {
        this.scenario = scenario;
        var road = scenario.Road is null ? null : new RoadArea(scenario.Road, RouteSpacing);
        signalLines = [.. scenario.Signals.Select(signal => road?.AcrossTheRoad(signal.Line) ?? signal.Line)];
        stopLines = [.. scenario.Course.Stops.Select(stop => road?.AcrossTheRoad(stop.Line) ?? stop.Line)];
        waits = new (double, double)[stopLines.Length];
    }

    /// <returns>The rule that was broken, if any.</returns>
    public string? Observe(double time, Pose pose, bool resting)
    {
        var nose = pose.ToMap(new(scenario.Vehicle.Nose, 0));
        var before = lastNose;
        lastNose = nose;
        if (before is null)
        {
            return null;
        }

        var step = new Segment(before.Value, nose);
        for (var i = 0; i < scenario.Signals.Count; i++)
        {
            if (signalLines[i].Crosses(step) && scenario.Signals[i].ColourAt(time) == SignalColour.Red)
            {
                return $"ran the red light of signal {i}";
            }
        }

        for (var i = 0; i < waits.Length; i++)
        {
            var line = stopLines[i];
            var hold = scenario.Course.Stops[i].Hold;
            var wait = resting && line.DistanceTo(nose) <= WaitWithin ? waits[i].Present + Tick.Period : 0;
            waits[i] = (wait, Math.Max(wait, waits[i].Longest));
            if (!line.Crosses(step))
            {
                continue;
            }

            if (waits[i].Longest < hold - HoldTolerance)
            {
                return FormattableString.Invariant(
                    $"crossed stop line {i} after waiting {waits[i].Longest:F1} s of {hold} s"
                );
            }

            // The next lap needs a wait of its own.
            waits[i] = default;
        }

        return null;
    }
}

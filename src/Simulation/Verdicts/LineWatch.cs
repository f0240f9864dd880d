using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>Watches the middle of the front bumper at signals and stop lines.</summary>
internal sealed class LineWatch(Scenario scenario)
{
    private const double WaitWithin = 3, HoldTolerance = 0.05;

    private readonly (double Present, double Longest)[] waits = new (double, double)[scenario.Course.Stops.Count];
    private Vec2? lastNose;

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
            if (scenario.Signals[i].Line.Crosses(step) && scenario.Signals[i].ColourAt(time) == SignalColour.Red)
            {
                return $"ran the red light of signal {i}";
            }
        }

        for (var i = 0; i < waits.Length; i++)
        {
            var (line, hold) = scenario.Course.Stops[i];
            var wait = resting && line.DistanceTo(nose) <= WaitWithin ? waits[i].Present + Tick.Period : 0;
            waits[i] = (wait, Math.Max(wait, waits[i].Longest));
            if (line.Crosses(step) && waits[i].Longest < hold - HoldTolerance)
            {
                return FormattableString.Invariant($"crossed stop line {i} after waiting {waits[i].Longest:F1} s of {hold} s");
            }
        }

        return null;
    }
}

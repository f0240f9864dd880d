using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Perception;
using Tiller.Recording.Poses;
using Tiller.Runtime.Settings;

namespace Tiller.Recording.Shadow;

/// <summary>Runs the stack on each scan of a person's drive, with the person's path as its route.</summary>
/// <param name="settings">The stack's.</param>
/// <param name="drive">The person's.</param>
/// <param name="road">The widths to each side of that path, and the vehicle that it is smoothed for.</param>
/// <param name="speedLimit">In m/s.</param>
internal sealed class ShadowRun(StackSettings settings, RecordedDrive drive, RouteShape road, double speedLimit)
{
    /// <summary>Perception gets the states of this many ticks, which is longer than any scan lasts.</summary>
    private const int HistoryTicks = 15;

    /// <summary>In seconds. A velocity takes three scans at 10 Hz, so the first two show none.</summary>
    private const double WarmUpTime = 0.15;

    public List<Leg> Legs { get; } = [.. drive.Paths.SelectMany(path => Leg.Along(path, road))];

    /// <summary>How many have been read so far, with or without a pose.</summary>
    public int Scans { get; private set; }

    /// <summary>One for each scan that has a pose, and a later time than the scans before it.</summary>
    public IEnumerable<ShadowDecision> Decisions()
    {
        PerceptionStage? perception = null;
        ShadowStack? stack = null;
        var startedAt = 0.0;
        var lastTime = double.NegativeInfinity;
        try
        {
            foreach (var scan in drive.Scans)
            {
                var time = scan.CaptureTime;
                scan.Sequence = Scans++;
                if (time <= lastTime || Legs.Find(leg => leg.Path.Covers(time) && time <= leg.Until) is not { } leg)
                {
                    scan.Dispose();
                    continue;
                }

                // After a gap or a jump of the poses, what perception remembers would be in the wrong place.
                if (perception is null || leg.Path != stack?.Leg.Path)
                {
                    perception = new(settings.Perception, drive.Vehicle, drive.BeamGradients);
                    startedAt = time;
                }

                if (stack is null || !ReferenceEquals(leg, stack.Leg))
                {
                    stack?.Dispose();
                    stack = new(settings, drive.Vehicle, leg, speedLimit);
                }

                lastTime = time;
                var history = HistoryUntil(time, leg.Path);
                var map = perception.Process(new(scan, history));
                yield return stack.Decide(Scans - 1, history.Newest!, map) with
                {
                    IsWarmingUp = time - startedAt < WarmUpTime,
                };
            }
        }
        finally
        {
            stack?.Dispose();
        }
    }

    private PoseHistory HistoryUntil(double time, DrivenPath path) =>
        new([
            .. Enumerable
                .Range(-HistoryTicks, HistoryTicks + 1)
                .Select(tick => path.StateAt(time + tick * Tick.Period, drive.Vehicle)),
        ]);
}

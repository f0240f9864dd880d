using Tiller.Core.Events;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Monitoring;

/// <summary>Shows what the running stages have learnt, and makes an event of each large departure.</summary>
internal sealed class CalibrationReporter(StackSetup setup, TopicMonitor topics, EventJournal events)
{
    private readonly HashSet<string> warnedOf = [];

    /// <summary>Any thread may call it.</summary>
    public LearntFigure[] Figures() =>
        LearntFigures.Of(
            setup,
            topics.Newest(Topics.Calibrations),
            topics.Newest(Topics.Ego)?.GpsDelay,
            topics.Newest(Topics.Obstacles)?.MountTilt
        );

    /// <summary>Once for each figure in a drive. Only the graph's thread may call it.</summary>
    public void WarnOfDepartures()
    {
        foreach (var figure in Figures())
        {
            if (figure.Warning is { } warning && warnedOf.Add(figure.Name))
            {
                events.Add("calibration", warning);
            }
        }
    }
}

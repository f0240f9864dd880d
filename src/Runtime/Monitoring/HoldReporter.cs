using Tiller.Core.Events;
using Tiller.Core.Reasons;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime.Monitoring;

/// <summary>Writes an event each time that the car is held for a new cause. For the gate's thread only.</summary>
internal sealed class HoldReporter(Engagement engagement, EventJournal events)
{
    private StopReason? known;

    /// <returns>The new cause, if there is one.</returns>
    public StopReason? Publish()
    {
        var cause = engagement.Cause;
        var isNews = cause is not null && cause != known;
        known = cause;
        if (isNews && !engagement.IsHeldByOperator)
        {
            events.Add("held", $"{engagement.Reason ?? cause}");
        }

        return isNews ? cause : null;
    }
}

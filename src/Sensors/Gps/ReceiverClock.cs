namespace Tiller.Sensors.Gps;

/// <summary>
/// Gives a fix its time from the receiver's own clock, so that a fix that was queued keeps its age. It is a
/// minimum-delay filter: a fix can arrive late but never early, so the least difference between arrival and stamp is
/// the offset between the clocks.
/// </summary>
internal sealed class ReceiverClock
{
    private const double SecondsPerDay = 86_400;

    /// <summary>In seconds a second. The two clocks are assumed to drift apart by less.</summary>
    private const double MaxDriftRate = 1e-3;

    /// <summary>In seconds. A smaller delay may be only the rounding of the receiver's time.</summary>
    private const double MinDelay = 0.02;

    /// <summary>The stack's time minus the receiver's; null while that is not known.</summary>
    private double? offset;
    private double lastTimeOfDay = double.NaN;
    private double lastArrival;

    /// <returns>When the fix would have arrived without a delay.</returns>
    public double TimeOf(double? timeOfDay, double arrival)
    {
        // Some receivers count whole seconds only, and some do not count at all. Such a clock shows no delay.
        if (timeOfDay is not { } stamp || stamp == lastTimeOfDay)
        {
            offset = null;
            return arrival;
        }

        var delay = DelayOf(stamp, arrival);
        offset = arrival - stamp - delay;
        lastTimeOfDay = stamp;
        lastArrival = arrival;
        return delay > MinDelay ? arrival - delay : arrival;
    }

    private double DelayOf(double stamp, double arrival)
    {
        if (offset is not { } knownOffset)
        {
            return 0;
        }

        // The remainders carry both differences across midnight.
        var hasAdvanced = Math.IEEERemainder(stamp - lastTimeOfDay, SecondsPerDay) > 0;
        var maxDrift = MaxDriftRate * (arrival - lastArrival);
        var delay = Math.IEEERemainder(arrival - stamp - knownOffset, SecondsPerDay) - maxDrift;
        return hasAdvanced && delay > 0 ? delay : 0;
    }
}

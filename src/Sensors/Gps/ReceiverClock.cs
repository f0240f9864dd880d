namespace Tiller.Sensors.Gps;

/// <summary>
/// Dates a fix by the receiver's own time, so that one which queued on its way keeps its age. A fix can be late but
/// never early, so the least difference between arrival and that time is the offset between the clocks.
/// </summary>
internal sealed class ReceiverClock
{
    private const double Day = 86_400;

    /// <summary>The two clocks part by less than this, in seconds a second.</summary>
    private const double MaxDrift = 1e-3;

    /// <summary>A lag below this many seconds may be the rounding of the receiver's time.</summary>
    private const double LeastLag = 0.02;

    private double offset = double.NaN,
        lastTimeOfDay = double.NaN,
        lastArrival;

    /// <returns>When the fix would have arrived, had nothing held it up.</returns>
    public double TimeOf(double? timeOfDay, double arrival)
    {
        // Some receivers count whole seconds only, and some do not count at all. Such a clock shows no lag.
        if (timeOfDay is not { } stamp || stamp == lastTimeOfDay)
        {
            offset = double.NaN;
            return arrival;
        }

        var advance = Math.IEEERemainder(stamp - lastTimeOfDay, Day);
        var drift = MaxDrift * (arrival - lastArrival);
        var lag = Math.IEEERemainder(arrival - stamp - offset, Day) - drift;
        lag = advance > 0 && lag > 0 ? lag : 0;
        offset = arrival - stamp - lag;
        lastTimeOfDay = stamp;
        lastArrival = arrival;
        return lag > LeastLag ? arrival - lag : arrival;
    }
}

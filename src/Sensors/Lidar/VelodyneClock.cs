namespace Tiller.Sensors.Lidar;

/// <summary>
/// Converts a Velodyne's unsynchronised time stamps to the stack's clock, with a minimum-delay filter. A packet can
/// arrive late but never early, so the least difference between arrival and stamp is the offset between the clocks. All
/// times are in seconds.
/// </summary>
internal sealed class VelodyneClock
{
    /// <summary>The stamps wrap here.</summary>
    private const double SecondsPerHour = 3600;

    /// <summary>The offset is updated this often, to follow the drift between the clocks.</summary>
    private const double DriftWindow = 1;

    /// <summary>In seconds a second. The clocks are assumed to drift apart by less, so any more is a delay.</summary>
    private const double MaxDriftRate = 2e-3;

    /// <summary>
    /// If the delay grows by this much just after an inconsistent stamp, the sensor's clock has jumped, as it does when
    /// it locks to a GPS pulse. A queue delays packets but leaves their stamps consistent.
    /// </summary>
    private const double MinClockJump = 0.025;

    /// <summary>The delay that delivery alone may cause: packets are handed over in batches of 20 ms.</summary>
    private const double MaxDeliveryJitter = 0.025;

    /// <summary>How far a stamp's advance may differ from the head's, whose azimuths are rounded.</summary>
    private const double StampTolerance = 1e-4;

    /// <summary>The share of the advance that is allowed in addition, as the head's speed is only estimated.</summary>
    private const double StampToleranceShare = 0.02;

    private double lastStamp = double.NaN;
    private double lastTime = double.NegativeInfinity;

    /// <summary>The stack's time minus the sensor's; NaN until the first consistent stamp.</summary>
    private double offset = double.NaN;
    private double windowStart;
    private double minDelayInWindow;
    private double lastDelay;
    private bool hadInconsistentStamp;

    /// <summary>Whether the last stamp advanced by as much as the head did.</summary>
    public bool IsStampConsistent { get; private set; }

    /// <summary>The last delay, if it was more than the jitter of delivery.</summary>
    private double QueueDelay => lastDelay > MaxDeliveryJitter ? lastDelay : 0;

    /// <param name="stamp">When the packet ended, in seconds past the sensor's hour.</param>
    /// <param name="elapsed">The time since the packet before it ended, from how far the head has turned.</param>
    /// <returns>When the packet ended, on the stack's clock.</returns>
    public double TimeOf(double stamp, double elapsed, double arrival)
    {
        // One damaged stamp would spoil the minimum, so only those that the head's motion confirms are used.
        var advance = Math.IEEERemainder(stamp - lastStamp, SecondsPerHour);
        IsStampConsistent = Math.Abs(advance - elapsed) < StampTolerance + StampToleranceShare * elapsed;
        lastStamp = stamp;
        if (IsStampConsistent)
        {
            lastDelay = UpdateOffset(stamp, arrival);
            lastTime = arrival - lastDelay;
        }
        else
        {
            hadInconsistentStamp = true;
            var latest = arrival - QueueDelay;
            lastTime = Math.Clamp(lastTime + elapsed, latest - MaxDeliveryJitter, latest);
        }

        return lastTime;
    }

    /// <returns>The packet's delay.</returns>
    private double UpdateOffset(double stamp, double arrival)
    {
        var delay = Math.IEEERemainder(arrival - stamp - offset, SecondsPerHour);
        var clockJumpedBack = hadInconsistentStamp && delay > lastDelay + MinClockJump;
        hadInconsistentStamp = false;
        if (clockJumpedBack || delay < 0 || double.IsNaN(delay))
        {
            delay = clockJumpedBack ? QueueDelay : 0;
            offset = arrival - stamp - delay;
            BeginWindow(arrival);
            return delay;
        }

        minDelayInWindow = Math.Min(minDelayInWindow, delay);
        if (arrival - windowStart >= DriftWindow)
        {
            var drift = Math.Min(minDelayInWindow, MaxDriftRate * DriftWindow);
            delay -= drift;
            offset += drift;
            BeginWindow(arrival);
        }

        return delay;
    }

    private void BeginWindow(double arrival)
    {
        windowStart = arrival;
        minDelayInWindow = double.PositiveInfinity;
    }
}

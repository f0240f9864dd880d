namespace Tiller.Sensors.Lidar;

/// <summary>
/// Carries a Velodyne's unsynchronised time stamps onto the stack's clock. A packet can be late but never early, so the
/// least difference between arrival and stamp is the offset between the clocks.
/// </summary>
internal sealed class VelodyneClock
{
    private const double Hour = 3600;

    /// <summary>The offset is renewed this often, in seconds, to follow the drift between the clocks.</summary>
    private const double Window = 1;

    /// <summary>Two clocks part by less than this, in seconds a second. What comes later than that is late.</summary>
    private const double MaxDrift = 2e-3;

    /// <summary>
    /// If the lag grows by this many seconds just where the stamps break step, the sensor's clock has jumped, as it
    /// does when it locks to a GPS pulse. A queue delays packets without breaking their step.
    /// </summary>
    private const double Jump = 0.025;

    /// <summary>How late a packet may be taken to be when its stamp is of no use.</summary>
    private const double MaxGuessedLag = 0.025;

    private double lastStamp = double.NaN,
        lastTime = double.NegativeInfinity;
    private double offset = double.NaN,
        windowStart,
        leastLag,
        lastLag;
    private bool brokeStep;

    /// <summary>Whether the last stamp moved on by as much as the head did.</summary>
    public bool InStep { get; private set; }

    /// <summary>The last lag, if it was more than the jitter of delivery.</summary>
    private double Backlog => lastLag > MaxGuessedLag ? lastLag : 0;

    /// <param name="stamp">When the packet ended, in seconds past the sensor's hour.</param>
    /// <param name="elapsed">Seconds since the packet before it ended, judged by how far the head has turned.</param>
    /// <returns>When the packet ended, on the stack's clock.</returns>
    public double TimeOf(double stamp, double elapsed, double arrival)
    {
        // One damaged stamp would spoil the minimum, so only those that the head's motion confirms are used.
        InStep = Math.Abs(Math.IEEERemainder(stamp - lastStamp, Hour) - elapsed) < 1e-4 + 0.02 * elapsed;
        lastStamp = stamp;
        brokeStep |= !InStep;
        return lastTime = InStep ? arrival - LagOf(stamp, arrival) : Guess(lastTime + elapsed, arrival);
    }

    private double Guess(double byHead, double arrival)
    {
        var latest = arrival - Backlog;
        return Math.Clamp(byHead, latest - MaxGuessedLag, latest);
    }

    private double LagOf(double stamp, double arrival)
    {
        var lag = Math.IEEERemainder(arrival - stamp - offset, Hour);
        var jumpedBack = brokeStep && lag > lastLag + Jump;
        brokeStep = false;
        if (jumpedBack || !(lag >= 0))
        {
            lastLag = jumpedBack ? Backlog : 0;
            offset = arrival - stamp - lastLag;
            BeginWindow(arrival);
            return lastLag;
        }

        leastLag = Math.Min(leastLag, lag);
        if (arrival - windowStart >= Window)
        {
            var drift = Math.Min(leastLag, MaxDrift * Window);
            lag -= drift;
            offset += drift;
            BeginWindow(arrival);
        }

        return lastLag = lag;
    }

    private void BeginWindow(double arrival)
    {
        windowStart = arrival;
        leastLag = double.PositiveInfinity;
    }
}

using Tiller.Core.Messages;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// Chooses, at the consumer, whose output is used. Both producers work on the same scans, so the standby's output
/// shows when the active one lags: it is replaced when it has lagged for the grace period. A stall of the whole
/// car, or a silent LiDAR, therefore causes no switch, and nothing ever switches back without a reason.
/// </summary>
/// <param name="grace">In seconds.</param>
/// <param name="stampOf">Finds a message's capture time.</param>
/// <param name="use">Takes each message that is to be used, with its sender.</param>
/// <param name="switched">Told the old sender, the new one and the reason.</param>
internal sealed class Arbiter<T>(
    double grace,
    Func<T, IStamped> stampOf,
    Action<string, T> use,
    Action<string?, string, string> switched
)
    where T : class
{
    /// <summary>Two nodes' stamps for one scan differ by less than this, in seconds.</summary>
    private const double SameScan = 0.015;

    /// <summary>Older data, as from a frozen node that wakes, is no proof of a working standby. In seconds.</summary>
    private const double MaxAge = 0.4;

    /// <summary>A used stamp that lies this many seconds ahead is from before the control PC rebooted.</summary>
    private const double MaxLead = 1;

    private Offering? standby;
    private Lag? lag;
    private double newestUsed = double.NegativeInfinity;
    private bool activeIsLost;

    public string? Active { get; private set; }

    public void Offer(string from, T message, double now)
    {
        if (newestUsed > now + MaxLead)
        {
            newestUsed = double.NegativeInfinity;
            ForgetStandby();
        }

        var offering = new Offering(from, message, stampOf(message).CaptureTime);
        if (from == Active)
        {
            activeIsLost = false;
            Use(offering);
        }
        else if (Math.Abs(now - offering.CaptureTime) < MaxAge)
        {
            standby = offering;
            var isAheadOfActive = offering.CaptureTime > newestUsed + SameScan;
            if (isAheadOfActive && lag is null)
            {
                lag = new(offering.CaptureTime, Since: now);
            }
        }

        Poll(now);
    }

    /// <summary>A node's connection has closed, so there is no point in waiting for it.</summary>
    public void Lost(string node, double now)
    {
        if (node == Active)
        {
            activeIsLost = true;
        }

        if (node == standby?.From)
        {
            ForgetStandby();
        }

        Poll(now);
    }

    /// <summary>Call often: the grace period can end between two messages.</summary>
    public void Poll(double now)
    {
        if (standby is null || now - standby.CaptureTime >= MaxAge)
        {
            lag = null;
            return;
        }

        var hasLaggedTooLong = lag is not null && now - lag.Since >= grace;
        if (Active is null || activeIsLost || hasLaggedTooLong)
        {
            SwitchTo(standby);
        }
    }

    private void SwitchTo(Offering next)
    {
        var old = Active;
        var reason = activeIsLost ? "its connection closed" : "it fell behind";
        Active = next.From;
        activeIsLost = false;
        ForgetStandby();
        switched(old, next.From, reason);
        Use(next);
    }

    private void Use(Offering offering)
    {
        var isNoStepBack = offering.CaptureTime > newestUsed - SameScan;
        if (!isNoStepBack)
        {
            return;
        }

        newestUsed = offering.CaptureTime;
        var hasCaughtUp = lag is not null && lag.MissingScan < offering.CaptureTime + SameScan;
        if (hasCaughtUp)
        {
            lag = null;
        }

        use(offering.From, offering.Message);
    }

    private void ForgetStandby()
    {
        standby = null;
        lag = null;
    }

    private sealed record Offering(string From, T Message, double CaptureTime);

    /// <param name="MissingScan">
    /// The capture time of the first scan that the standby has answered and the active node has not.
    /// </param>
    /// <param name="Since">When the standby's answer arrived.</param>
    private sealed record Lag(double MissingScan, double Since);
}

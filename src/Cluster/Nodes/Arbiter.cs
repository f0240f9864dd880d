using Tiller.Core.Messages;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// Chooses, at the consumer, whose output is used. Both producers work on the same scans, so the standby's output
/// shows when the active one lags. After a short wait the standby's output stands in for it, so no scan is lost. The
/// active node is replaced only when it has lagged for the grace period, or is unsound where the standby is not. A
/// busy PC, a stall of the whole car or a silent LiDAR therefore causes no switch, and nothing ever switches back
/// without a reason.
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

    /// <summary>In seconds. Two sound nodes answer one scan closer together than this.</summary>
    private const double StandInAfter = 0.04;

    private Offering? standby;
    private Offering? newestOfActive;
    private double? lagsSince;
    private double newestUsed = double.NegativeInfinity;
    private bool activeIsLost;

    public string? Active { get; private set; }

    /// <summary>Says what is wrong with a message that would stop the car; null for a sound one.</summary>
    public Func<T, string?> FaultOf { get; init; } = _ => null;

    public void Offer(string from, T message, double now)
    {
        var offering = new Offering(from, message, stampOf(message).CaptureTime);
        if (from == Active)
        {
            activeIsLost = false;
            OnActive(offering, now);
        }
        else if (Math.Abs(now - offering.CaptureTime) < MaxAge && !IsOlder(offering, standby))
        {
            standby = offering;
            lagsSince ??= IsOlder(newestOfActive, offering) ? now : null;
        }

        Poll(now);
    }

    /// <summary>A node's connection has closed, so there is no point in waiting for it.</summary>
    public void Lost(string node, double now)
    {
        activeIsLost |= node == Active;
        if (node == standby?.From)
        {
            ForgetStandby();
        }

        Poll(now);
    }

    /// <summary>Call often: the waits can end between two messages.</summary>
    public void Poll(double now)
    {
        if (standby is null || now - standby.CaptureTime >= MaxAge)
        {
            ForgetStandby();
        }
        else if (ReasonToSwitch(standby, now) is { } reason)
        {
            SwitchTo(standby, reason);
        }
        else if (standby.CaptureTime > newestUsed + SameScan && now - lagsSince >= StandInAfter)
        {
            StandIn(standby);
        }
    }

    /// <summary>Whether the first is from an earlier scan than the second.</summary>
    private static bool IsOlder(Offering? first, Offering? second) =>
        first?.CaptureTime < second?.CaptureTime - SameScan;

    private void OnActive(Offering offering, double now)
    {
        if (IsOlder(offering, newestOfActive))
        {
            return;
        }

        newestOfActive = offering;
        if (!IsOlder(offering, standby))
        {
            lagsSince = null;
        }

        // If the standby has answered this scan soundly, the poll that follows switches to it.
        var isOverruled = standby is not null && now - standby.CaptureTime < MaxAge && Overrules(standby) is not null;
        if (!isOverruled)
        {
            Use(offering);
        }
    }

    private string? ReasonToSwitch(Offering other, double now)
    {
        if (Active is null || activeIsLost)
        {
            return "its connection closed";
        }

        return now - lagsSince >= grace ? "it fell behind" : Overrules(other);
    }

    /// <returns>
    /// The active node's fault, if the standby has answered the same scan or a later one without any.
    /// </returns>
    private string? Overrules(Offering other) =>
        newestOfActive is { } own && !IsOlder(other, own) && FaultOf(other.Message) is null
            ? FaultOf(own.Message)
            : null;

    /// <summary>An output that would stop the car is used only once the active node has had its whole grace.</summary>
    private void StandIn(Offering other)
    {
        if (FaultOf(other.Message) is null)
        {
            Use(other);
        }
    }

    private void SwitchTo(Offering next, string reason)
    {
        var old = Active;
        Active = next.From;
        newestOfActive = next;
        activeIsLost = false;
        ForgetStandby();
        switched(old, next.From, reason);
        Use(next);
    }

    private void Use(Offering offering)
    {
        var isNoStepBack = offering.CaptureTime > newestUsed - SameScan;
        if (isNoStepBack)
        {
            newestUsed = offering.CaptureTime;
            use(offering.From, offering.Message);
        }
    }

    private void ForgetStandby()
    {
        standby = null;
        lagsSince = null;
    }

    private sealed record Offering(string From, T Message, double CaptureTime);
}

using Tiller.Core.Messages;

namespace Tiller.Host.Cluster;

/// <summary>
/// Chooses, at the consumer, whose output is used. Both producers work on the same sweeps, so the standby's output
/// shows what the active one owes: it is replaced when it has owed that for the grace period. A stall of the whole
/// car, or a silent LiDAR, therefore causes no switch, and nothing ever switches back without a reason.
/// </summary>
/// <param name="grace">In seconds.</param>
/// <param name="use">Takes each message that is to be used, with its sender.</param>
/// <param name="switched">Told the old sender, the new one and the reason.</param>
internal sealed class Arbiter<T>(double grace, Func<T, IStamped> stampOf, Action<string, T> use, Action<string?, string, string> switched)
    where T : class
{
    /// <summary>Two nodes' stamps for one sweep differ by less than this, in seconds.</summary>
    private const double SameSweep = 0.015;

    /// <summary>Older data, as from a frozen node that wakes, is no proof of a working standby.</summary>
    private const double MaxAge = 0.4;

    private (string From, T Message)? standby;
    private (double CaptureTime, double Since)? debt;
    private double newestUsed = double.NegativeInfinity;
    private bool activeLost;

    public string? Active { get; private set; }

    public void Offer(string from, T message, double now)
    {
        var captured = stampOf(message).CaptureTime;
        if (newestUsed > now + 1)
        {
            // The control PC has rebooted, and its clock has begun again.
            (newestUsed, debt, standby) = (double.NegativeInfinity, null, null);
        }

        if (from == Active)
        {
            activeLost = false;
            Use(message);
        }
        else if (Math.Abs(now - captured) < MaxAge)
        {
            standby = (from, message);
            debt ??= captured > newestUsed + SameSweep ? (captured, now) : null;
        }

        Poll(now);
    }

    /// <summary>A node's connection has closed, so there is no point in waiting for it.</summary>
    public void Lost(string node, double now)
    {
        activeLost |= node == Active;
        (standby, debt) = standby?.From == node ? (null, null) : (standby, debt);
        Poll(now);
    }

    /// <summary>Call often: a debt falls due between messages.</summary>
    public void Poll(double now)
    {
        if (standby is not { } next || now - stampOf(next.Message).CaptureTime >= MaxAge)
        {
            debt = null;
        }
        else if (Active is null || activeLost || now - debt?.Since >= grace)
        {
            var (old, reason) = (Active, activeLost ? "its connection closed" : "it fell behind");
            (Active, standby, debt, activeLost) = (next.From, null, null, false);
            switched(old, next.From, reason);
            Use(next.Message);
        }
    }

    private void Use(T message)
    {
        var captured = stampOf(message).CaptureTime;
        if (captured > newestUsed - SameSweep)
        {
            newestUsed = captured;
            debt = debt?.CaptureTime < captured + SameSweep ? null : debt;
            use(Active!, message);
        }
    }
}

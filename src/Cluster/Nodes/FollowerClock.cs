using Tiller.Core.Timing;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// The gateway's clock, as a node can know it: a control node from the gateway, and any other from the commander. A
/// message can be late but never early: the least delay seen is taken as none, which makes this clock lag by a fraction
/// of a millisecond and data seem that much older. Once set, it never goes back. Any thread may call it.
/// </summary>
internal sealed class FollowerClock(IClock local) : IClock
{
    /// <summary>Two crystals part by less than this, in seconds a second.</summary>
    private const double MaxDrift = 2e-4;

    /// <summary>
    /// In seconds. A time that differs by more is that of another gateway, or has waited out a freeze.
    /// </summary>
    private const double MaxDisagreement = 1;

    /// <summary>In seconds. A queue is read, and a new gateway catches up, in less.</summary>
    private const double MaxTimeAhead = 3;

    /// <summary>A message agrees with the clock if it seems early or late by less than this many seconds.</summary>
    private const double Agreement = 0.005;

    /// <summary>Messages that waited in a queue arrive together, so few of them can agree with one another.</summary>
    private const int AgreementsToSettle = 10;

    private readonly Lock mutex = new();
    private double offset = double.NaN;
    private double heardAt;
    private double latest = double.NegativeInfinity;
    private double? aheadSince;
    private int agreements;

    public bool IsSet => !double.IsNaN(offset);

    /// <summary>
    /// The first messages that a new process hears can be a quarter of a second late, and the clock then steps forward.
    /// Once this is true, that is over.
    /// </summary>
    public bool IsSettled => agreements >= AgreementsToSettle;

    /// <summary>It has stepped far forward after it had settled.</summary>
    public bool HasLeapt { get; private set; }

    /// <summary>The last time that it heard was far behind it.</summary>
    public bool IsAhead => aheadSince is not null;

    /// <summary>It has been so for a long while: the gateway is not going to catch up.</summary>
    public bool IsStranded { get; private set; }

    public bool IsStepped => local.IsStepped;

    public double Now
    {
        get
        {
            lock (mutex)
            {
                return IsSet ? latest = Math.Max(latest, local.Now + offset) : local.Now;
            }
        }
    }

    /// <param name="sentAt">The sender's time in a message that has just arrived.</param>
    public void Heard(double sentAt)
    {
        lock (mutex)
        {
            var now = local.Now;
            var seen = sentAt - now;
            if (IsSet)
            {
                Judge(early: seen - offset, now);
            }

            offset = IsSet ? Math.Max(seen, offset - MaxDrift * (now - heardAt)) : seen;
            heardAt = now;
        }
    }

    private void Judge(double early, double now)
    {
        HasLeapt |= IsSettled && early > MaxDisagreement;

        // Only a steady stream of old times counts, and not the two ends of a silence.
        var continues = aheadSince is not null && now - heardAt < MaxDisagreement;
        aheadSince =
            early > -MaxDisagreement ? null
            : continues ? aheadSince
            : now;
        IsStranded |= now - aheadSince > MaxTimeAhead;
        if (IsSettled)
        {
            return;
        }

        if (early > Agreement)
        {
            agreements = 0;
        }
        else if (early > -Agreement)
        {
            agreements++;
        }
    }
}

using Tiller.Core.Timing;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// The control PC's monotonic clock, as another PC can know it. Every stamp in the cluster is on that clock, so
/// the node that brakes judges each age by its own. A message can be late but never early: the least delay seen is
/// taken as none, which makes this clock lag by a fraction of a millisecond and data seem that much older.
/// </summary>
internal sealed class FollowerClock(IClock local) : IClock
{
    /// <summary>Two crystals part by less than this, in seconds a second.</summary>
    private const double MaxDrift = 2e-4;

    /// <summary>A message that seems later than this many seconds comes from a control PC that has rebooted.</summary>
    private const double MaxDelay = 10;

    /// <summary>A message agrees with the clock if it seems early or late by less than this many seconds.</summary>
    private const double Agreement = 0.005;

    /// <summary>Messages that waited in a queue arrive together, so few of them can agree with one another.</summary>
    private const int AgreementsToSettle = 10;

    private double offset = double.NaN;
    private double heardAt;
    private int agreements;

    public bool IsSet => !double.IsNaN(offset);

    /// <summary>
    /// The first messages that a new process hears can be a quarter of a second late, and the clock then steps forward.
    /// Once this is true, that is over.
    /// </summary>
    public bool IsSettled => agreements >= AgreementsToSettle;

    public double Now => local.Now + (IsSet ? offset : 0);

    /// <param name="sentAt">The control node's time in a message that has just arrived.</param>
    public void Heard(double sentAt)
    {
        var now = local.Now;
        var seen = sentAt - now;
        if (IsSet && !IsSettled)
        {
            var early = seen - offset;
            if (early > Agreement)
            {
                agreements = 0;
            }
            else if (early > -Agreement)
            {
                agreements++;
            }
        }

        var isSameClock = IsSet && offset - seen < MaxDelay;
        offset = isSameClock ? Math.Max(seen, offset - MaxDrift * (now - heardAt)) : seen;
        heardAt = now;
    }
}

using Tiller.Host.Pipeline;

namespace Tiller.Host.Cluster;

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

    private double offset = double.NaN, heardAt;

    public bool IsSet => !double.IsNaN(offset);

    public double Now => local.Now + (IsSet ? offset : 0);

    /// <param name="sentAt">The control node's time in a message that has just arrived.</param>
    public void Heard(double sentAt)
    {
        var now = local.Now;
        var seen = sentAt - now;
        offset = IsSet && offset - seen < MaxDelay ? Math.Max(seen, offset - MaxDrift * (now - heardAt)) : seen;
        heardAt = now;
    }
}

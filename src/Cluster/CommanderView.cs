using Tiller.Core.Timing;

namespace Tiller.Cluster;

/// <summary>
/// Which control node the gateway follows, as far as this node knows. A control node hears it from the gateway, and
/// any node from the commander's claims. Any thread may call it.
/// </summary>
/// <param name="self">This node's name.</param>
/// <param name="local">This PC's own clock.</param>
internal sealed class CommanderView(string self, IClock local)
{
    /// <summary>In seconds: many missed messages. What was last heard no longer holds after that.</summary>
    private const double Lease = 1;

    private readonly Lock mutex = new();
    private volatile GatewayBeat? beat;
    private double beatAt = double.NegativeInfinity;
    private (string? Node, long Epoch, double At) claim = (null, 0, double.NegativeInfinity);

    /// <summary>The newest that the gateway has told this node.</summary>
    public long Epoch => beat?.Epoch ?? 0;

    /// <summary>
    /// The gateway's last word was that it follows this node. The other nodes fence it if that is old.
    /// </summary>
    public bool IsCommander => beat?.Commander == self;

    /// <summary>And that word is fresh.</summary>
    public bool HoldsLease
    {
        get
        {
            lock (mutex)
            {
                return IsCommander && local.Now - beatAt < Lease;
            }
        }
    }

    /// <summary>This node is the commander, or has lately heard it over the cluster.</summary>
    public bool IsInReach
    {
        get
        {
            lock (mutex)
            {
                return HoldsLease || (claim.Node != self && local.Now - claim.At < Lease);
            }
        }
    }

    public void Heard(GatewayBeat news)
    {
        lock (mutex)
        {
            beat = news;
            beatAt = local.Now;
        }
    }

    /// <summary>
    /// A higher epoch wins. A lower one wins only against a silent node, as when a new gateway counts afresh.
    /// </summary>
    public void Heard(string node, CommanderClaim news)
    {
        lock (mutex)
        {
            if (node == claim.Node || news.Epoch > claim.Epoch || local.Now - claim.At > Lease)
            {
                claim = (node, news.Epoch, local.Now);
            }
        }
    }

    /// <summary>Whether a node's word counts as the commander's.</summary>
    public bool Follows(string node)
    {
        lock (mutex)
        {
            return claim.Node == node;
        }
    }
}

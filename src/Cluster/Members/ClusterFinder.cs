namespace Tiller.Cluster.Members;

/// <summary>What a node does about an announcement from a node that is not in its cluster.</summary>
internal enum Reaction
{
    None,

    /// <summary>Its own cluster is the better one, and it says so.</summary>
    Answer,
    Join,

    /// <summary>It leaves its own cluster, and then joins the better one.</summary>
    Leave,
}

/// <summary>
/// Brings all nodes into one cluster, though any seed may found one. A node that finds no cluster founds its own. Two
/// clusters that hear of each other merge into the one with the commander, or else the one with the lowest address.
/// </summary>
/// <param name="startedAt">In seconds.</param>
/// <param name="isSeed">Only a seed founds a cluster, since the others look for it only at the seeds.</param>
/// <param name="hasOtherSeeds">Without any, there is nobody to wait for.</param>
internal sealed class ClusterFinder(double startedAt, bool isSeed, bool hasOtherSeeds)
{
    /// <summary>In seconds: time for a first connection with its handshake, and for an answer.</summary>
    private const double CommanderPatience = 1;

    /// <summary>In seconds. Any other node would have to leave its cluster again for the commander's.</summary>
    private const double Patience = 6;

    /// <summary>In seconds. A node that has answered may die before the join is complete.</summary>
    private const double JoinTimeout = 3;

    private double looksSince = startedAt;
    private double joinsAgainAt = double.NegativeInfinity;

    public Reaction Hear(ClusterAnnouncement own, ClusterAnnouncement other, double now)
    {
        if (own.Outranks(other))
        {
            return Reaction.Answer;
        }

        if (!other.Outranks(own))
        {
            return Reaction.None;
        }

        if (own.LowestMember is not null)
        {
            return Reaction.Leave;
        }

        looksSince = now + JoinTimeout;
        var isJoining = now < joinsAgainAt;
        joinsAgainAt = isJoining ? joinsAgainAt : now + JoinTimeout;
        return isJoining ? Reaction.None : Reaction.Join;
    }

    /// <summary>Call while the node is in no cluster.</summary>
    /// <returns>True once, when it is to found one.</returns>
    public bool IsTimeToFound(double now, bool isCommander)
    {
        var patience = isCommander ? CommanderPatience : Patience;
        var isTime = isSeed && now - looksSince >= (hasOtherSeeds ? patience : 0);
        looksSince = isTime ? double.PositiveInfinity : looksSince;
        joinsAgainAt = isTime ? now + JoinTimeout : joinsAgainAt;
        return isTime;
    }
}

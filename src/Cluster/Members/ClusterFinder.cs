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
/// <param name="patience">
/// Seconds to look for a cluster before founding one; infinite for a node that is no seed.
/// </param>
internal sealed class ClusterFinder(double startedAt, double patience)
{
    /// <summary>In seconds. A node that has answered may die before the join is complete.</summary>
    private const double JoinTimeout = 3;

    private double foundsAt = startedAt + patience;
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

        foundsAt = now + JoinTimeout + patience;
        var isJoining = now < joinsAgainAt;
        joinsAgainAt = isJoining ? joinsAgainAt : now + JoinTimeout;
        return isJoining ? Reaction.None : Reaction.Join;
    }

    /// <summary>Call while the node is in no cluster.</summary>
    /// <returns>True once, when it is to found one.</returns>
    public bool IsTimeToFound(double now)
    {
        var isTime = now >= foundsAt;
        foundsAt = isTime ? double.PositiveInfinity : foundsAt;
        joinsAgainAt = isTime ? now + JoinTimeout : joinsAgainAt;
        return isTime;
    }
}

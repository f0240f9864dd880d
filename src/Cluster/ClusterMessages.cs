using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster;

/// <summary>A perception node's output.</summary>
/// <param name="RemembersSince">When its unbroken memory began. A node with a shorter one adopts this map.</param>
internal sealed record SharedMap(ObstacleMap Map, double RemembersSince);

/// <summary>A planning node's output.</summary>
/// <param name="Perception">The node whose map it was made from.</param>
/// <param name="Course">A fingerprint of the course and vehicle that it was made for.</param>
internal sealed record SharedPlan(Plan Plan, string Perception, string Course);

/// <summary>
/// What the commander is following, so that the other planner stays in step with it. Null before the first plan.
/// </summary>
internal sealed record PlanInUse(string? Planning, Plan? Plan);

/// <summary>A node's report on itself, to all others, several times a second.</summary>
/// <param name="CaptureTimes">By topic, the capture time behind the last output of its own stages.</param>
internal sealed record NodeReport(NodeStatus Status, Dictionary<string, double> CaptureTimes)
{
    /// <summary>Its time stamps are the cluster's, and not those of its own PC.</summary>
    public bool HasClusterTime { get; init; }

    /// <summary>Someone records or shows the drive on its PC.</summary>
    public bool IsWatched { get; init; }
}

/// <summary>The sender is the control node that the gateway follows in this epoch.</summary>
internal sealed record CommanderClaim(long Epoch);

/// <summary>Tells a node that is not a member which cluster the sender is in, so that all end up in one.</summary>
/// <param name="Address">The sender's.</param>
/// <param name="LowestMember">The lowest address in its cluster; null if it has not joined one.</param>
/// <param name="HasCommander">The commander is in that cluster.</param>
internal sealed record ClusterAnnouncement(string Address, string? LowestMember, bool HasCommander)
{
    /// <summary>Whether the nodes of the other's cluster are to move to this one.</summary>
    public bool Outranks(ClusterAnnouncement other)
    {
        if (LowestMember is null || other.LowestMember is null)
        {
            return LowestMember is not null;
        }

        // Two commanders are one that does not know yet that it has been replaced.
        return HasCommander || other.HasCommander
            ? !other.HasCommander
            : string.CompareOrdinal(LowestMember, other.LowestMember) < 0;
    }
}

using Tiller.Core.Timing;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// What a node needs from the process that it runs in, or from a simulated PC. No callback may block.
/// </summary>
/// <param name="LocalClock">This PC's monotonic clock.</param>
/// <param name="ToWatchdog">Takes statuses, events and what is recorded or shown.</param>
/// <param name="ToGateway">Takes a control node's commands and state.</param>
internal sealed record NodeOptions(IClock LocalClock, Action<object> ToWatchdog, Action<object> ToGateway)
{
    /// <summary>Takes an injected fault of the whole node: a kill, a freeze, a partition or a reboot.</summary>
    public required Action<OperatorCommand> Suffer { get; init; }

    /// <summary>The drive is recorded or shown.</summary>
    public bool IsWatched { get; init; }

    /// <summary>This node's process keeps dying, so it is careful of what it adopts.</summary>
    public bool IsCold { get; init; }
}

using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Cluster;

/// <summary>
/// What the gateway tells every control node with each command that it gives the vehicle. It is the whole state and not
/// a change, so one that is lost does no harm.
/// </summary>
/// <param name="Commander">The node that it follows in this epoch, if any.</param>
/// <param name="Applied">What the vehicle got.</param>
internal sealed record GatewayBeat(long Epoch, string? Commander, Command Applied)
{
    /// <summary>The car will not move until a person engages.</summary>
    public bool NeedsPerson { get; init; }

    /// <summary>What led to that; null at the first start.</summary>
    public StopReason? HoldReason { get; init; }

    /// <summary>By its PC's own clock. It tells a new gateway from the old one.</summary>
    public double StartedAt { get; init; }
}

/// <summary>The commander's state, from which a standby or a restarted control node carries on.</summary>
/// <param name="Ego">With the whole filter, unless the gateway has reckoned it by the wheels.</param>
/// <param name="Control">Null if it is too old to be of use.</param>
internal sealed record ControlSnapshot(EgoState Ego, ControlOutput? Control, Calibration? Learnt);

/// <summary>
/// Some node's clock is ahead of the gateway's, because it was set by a gateway that has since restarted.
/// </summary>
/// <param name="Now">By that clock, in seconds.</param>
internal sealed record ClusterTime(double Now);

/// <summary>An operator has resumed a car that was not held, which says that nothing is in its blind zone.</summary>
internal sealed record AllClearRequest;

using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Vehicles.Gating;

/// <summary>A control node's command to the gateway. All times are in seconds, on the gateway's clock.</summary>
/// <param name="Command">What passed the node's own gate.</param>
/// <param name="Restriction">What limited it, for the gateway's gate to enforce in turn.</param>
internal sealed record NodeCommand(Command Command, Restriction? Restriction)
{
    /// <summary>The newest that the node has heard of. The gateway begins a new one with each commander.</summary>
    public long Epoch { get; init; }

    /// <summary>Counts the commands of one process.</summary>
    public long Sequence { get; init; }

    public double IssuedAt { get; init; }

    /// <summary>From then on it must not reach the vehicle.</summary>
    public double ExpiresAt { get; init; }

    /// <summary>When the controller last decided. While that hangs, the node's gate repeats the old decision.</summary>
    public double DecidedAt { get; init; } = double.NegativeInfinity;

    /// <summary>The capture time of the plan that the node has.</summary>
    public double PlannedAt { get; init; } = double.NegativeInfinity;

    /// <summary>A fingerprint of the course and the vehicle that the node drives.</summary>
    public string Course { get; init; } = "";

    /// <summary>The node is configured to leave the start to another.</summary>
    public bool IsStandby { get; init; }
}

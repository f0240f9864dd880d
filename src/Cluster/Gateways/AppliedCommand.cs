using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Gateways;

/// <summary>
/// The command that the gateway's gate works from, with its sender and the epoch in which it was taken.
/// </summary>
internal sealed record AppliedCommand(string Node, long Epoch, NodeCommand Command);

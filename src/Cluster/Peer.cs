using Tiller.Runtime.Serialization;

namespace Tiller.Cluster;

/// <summary>Another node, and the way to it.</summary>
/// <param name="Send">Returns at once, and does not say whether the message arrives.</param>
internal sealed record Peer(string Name, string[] Roles, Action<MessageEnvelope> Send);

/// <summary>The other nodes, as they are now.</summary>
internal sealed record PeersChanged(Peer[] Peers);

/// <summary>A node's connection has closed.</summary>
internal sealed record PeerLost(string Name);

using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using static Akka.Cluster.ClusterEvent;

namespace Tiller.Cluster;

/// <summary>Another node, and the address of its membership actor.</summary>
internal sealed record Peer(string Name, string[] Roles, ActorSelection Inbox);

/// <summary>The other nodes, as they are now.</summary>
internal sealed record PeersChanged(Peer[] Peers);

/// <summary>A node's connection has closed.</summary>
internal sealed record PeerLost(string Name);

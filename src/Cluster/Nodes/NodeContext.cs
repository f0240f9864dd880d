using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Runtime;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Nodes;

/// <summary>What a node's actor and its routes share. Only that actor's thread uses it.</summary>
internal sealed class NodeContext(StackSetup setup, DrivingStack stack, NodeOptions options, IActorRef inbox)
{
    public NodeSettings Self { get; } = NodeSettings.In(setup.Settings.Config);

    public ClusterSettings Cluster { get; } = ClusterSettings.In(setup.Settings.Config);

    public StackSetup Setup => setup;

    public DrivingStack Stack => stack;

    public NodeOptions Options => options;

    /// <summary>The other nodes, as they are now.</summary>
    public Peer[] Peers { get; set; } = [];

    /// <summary>On the control PC's clock.</summary>
    public double Now => stack.Clock.Now;

    /// <summary>
    /// Sends to every node that has one of the roles, this one too. Its own copy never leaves the process.
    /// </summary>
    public void Send(IReadOnlyCollection<string> roles, object body)
    {
        SendToOthers(roles, body);
        if (roles.Any(Self.Has))
        {
            inbox.Tell(Wrap(body), ActorRefs.NoSender);
        }
    }

    public void SendToAll(object body) => Send(setup.Table.Roles, body);

    public void SendToOthers(IReadOnlyCollection<string> roles, object body) =>
        Tell(Peers.Where(peer => peer.Roles.Any(roles.Contains)), body);

    public void SendToNode(string? name, object body) => Tell(Peers.Where(peer => peer.Name == name), body);

    /// <summary>Gives the watchdog a snapshot, if the drive is recorded or shown.</summary>
    public void Show(ObstacleMap? map, Plan? plan)
    {
        if (options.IsWatched && stack.Ego is { } ego)
        {
            options.ToWatchdog(new DebugSnapshot(Topics.Ego.Trim(ego), map, plan));
        }
    }

    private MessageEnvelope Wrap(object body) => new(Self.Name, Now, body);

    private void Tell(IEnumerable<Peer> peers, object body)
    {
        var envelope = Wrap(body);
        foreach (var peer in peers)
        {
            peer.Inbox.Tell(envelope, ActorRefs.NoSender);
        }
    }
}

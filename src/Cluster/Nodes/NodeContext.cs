using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Runtime;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Nodes;

/// <summary>What the parts of a node share. Only the thread that reads the node's inbox sends through it.</summary>
/// <param name="toInbox">Takes this node's own copy of a message.</param>
internal sealed class NodeContext(StackSetup setup, DrivingStack stack, NodeOptions options, Action<object> toInbox)
{
    /// <summary>
    /// In seconds: ten missed reports. A peer that has been silent for longer is sent nothing but reports, since Akka
    /// would queue the rest for it without bound.
    /// </summary>
    private const double SilentAfter = 1;

    private readonly Dictionary<string, (double At, bool IsWatched)> lastReports = [];

    public NodeSettings Self { get; } = NodeSettings.In(setup.Settings.Config);

    public ClusterSettings Cluster { get; } = ClusterSettings.In(setup.Settings.Config);

    public required CommanderView Commander { get; init; }

    public StackSetup Setup => setup;

    public DrivingStack Stack => stack;

    public NodeOptions Options => options;

    /// <summary>The other nodes, as they are now.</summary>
    public Peer[] Peers { get; set; } = [];

    /// <summary>On the gateway's clock.</summary>
    public double Now => stack.Clock.Now;

    /// <summary>Someone records or shows the drive, on this PC or another.</summary>
    public bool IsWatchedAnywhere => options.IsWatched || lastReports.Values.Any(report => report.IsWatched);

    public void Heard(NodeReport report) =>
        lastReports[report.Status.Name] = (options.LocalClock.Now, report.IsWatched);

    /// <summary>
    /// Sends to every node that has one of the roles, this one too. Its own copy never leaves the process.
    /// </summary>
    public void Send(IReadOnlyCollection<string> roles, object body)
    {
        SendToOthers(roles, body);
        if (roles.Any(Self.Has))
        {
            toInbox(Wrap(body));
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

    private bool IsHeard(Peer peer) =>
        lastReports.TryGetValue(peer.Name, out var report) && options.LocalClock.Now - report.At < SilentAfter;

    private void Tell(IEnumerable<Peer> peers, object body)
    {
        var envelope = Wrap(body);
        foreach (var peer in peers.Where(peer => body is NodeReport || IsHeard(peer)))
        {
            peer.Send(envelope);
        }
    }
}

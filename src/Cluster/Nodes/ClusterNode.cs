using Tiller.Core.Messages;
using Tiller.Runtime;
using Tiller.Runtime.Graph;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// One PC's stages, and what joins them to the other PCs' and to the gateway. It is the same in a process and on a
/// simulated PC: its host gives it an inbox, a clock and the ticks.
/// </summary>
internal sealed class ClusterNode
{
    private readonly NodeSettings self;
    private readonly FollowerClock clock;
    private readonly Action<object> toInbox;

    /// <param name="setup">With this node's name and roles in its configuration.</param>
    /// <param name="options">The node's surroundings.</param>
    /// <param name="toInbox">Queues a message for <see cref="NodeRouter.Receive"/>. Any thread may call it.</param>
    public ClusterNode(StackSetup setup, NodeOptions options, Action<object> toInbox)
    {
        this.toInbox = toInbox;
        self = NodeSettings.In(setup.Settings.Config);
        clock = new(options.LocalClock);
        Commander = new(self.Name, options.LocalClock);

        // Of all nodes, only the commander passes recorded topics on, so that each message is recorded once.
        var telemetry = options.IsWatched && self.Has(Roles.Control) ? new TelemetryTap() : null;
        telemetry?.Published += (_, message) =>
        {
            if (Commander.IsCommander)
            {
                options.ToWatchdog(message);
            }
        };

        var placement = new Placement(self.RolesIn(setup.Table), OnOutput)
        {
            IsCommander = () => Commander.IsCommander,
        };
        Stack = new(setup with { Telemetry = telemetry }, clock, placement);
        Stack.Events.Added += happened => toInbox(happened);
        var context = new NodeContext(setup, Stack, options, toInbox) { Commander = Commander };
        Control = self.Has(Roles.Control) ? new(context, clock, toInbox) : null;
        Router = new(context, clock, Control);
    }

    public DrivingStack Stack { get; }

    public CommanderView Commander { get; }

    /// <summary>Reads the inbox.</summary>
    public NodeRouter Router { get; }

    /// <summary>Null on a node without the control role.</summary>
    public ControlReplica? Control { get; }

    /// <summary>
    /// Why only a new process can go on, if that is so. Filters and scan assemblers do not survive a leap of the time.
    /// </summary>
    public string? ReasonToRestart =>
        clock switch
        {
            { IsStranded: true } => "its clock is ahead of the gateway's",
            { HasLeapt: true } when self.Has(Roles.Control) || self.Has(Roles.Perception) => "its clock has leapt",
            _ => Stack.Failure?.ToString(),
        };

    /// <summary>
    /// The LiDAR stage would take a later step of the clock for a queue of packets, and date every scan too early.
    /// </summary>
    public bool CanStampScans => clock.IsSettled;

    /// <summary>What only control needs skips the inbox, so that it never waits behind the cluster's traffic.</summary>
    public void FromGateway(MessageEnvelope envelope)
    {
        if (Control?.Take(envelope) == false)
        {
            toInbox(envelope.Body);
        }
    }

    private void OnOutput(Topic topic, object message) => toInbox(new NodeRouter.StageOutput(topic, message));
}

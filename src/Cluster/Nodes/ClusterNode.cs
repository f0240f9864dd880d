using Akka.Actor;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Nodes;

/// <summary>What a node needs from the process that it runs in.</summary>
/// <param name="LocalClock">This PC's monotonic clock.</param>
/// <param name="ToWatchdog">Takes statuses, events and the commands that the watchdog keeps. It must not block.</param>
internal sealed record NodeOptions(IClock LocalClock, Action<object> ToWatchdog)
{
    /// <summary>The drive is recorded or shown.</summary>
    public bool IsWatched { get; init; }

    /// <summary>This node's process keeps dying, so it is careful of what it adopts.</summary>
    public bool IsCold { get; init; }
}

/// <summary>One PC's stages, and the actor that joins them to the other PCs'.</summary>
internal sealed class ClusterNode
{
    private readonly StageTable table;
    private readonly FollowerClock? follower;

    public ClusterNode(StackSetup setup, NodeOptions options)
    {
        var self = NodeSettings.In(setup.Settings.Config);
        table = setup.Table;
        follower = self.Has(Roles.Control) ? null : new(options.LocalClock);

        // Of all nodes, only the control node passes recorded topics on, so that each message is recorded once.
        var telemetry = options.IsWatched && follower is null ? new TelemetryTap() : null;
        telemetry?.Published += (_, message) => options.ToWatchdog(message);

        var stack = new DrivingStack(
            setup with
            {
                Telemetry = telemetry,
            },
            follower ?? options.LocalClock,
            new(self.RolesIn(table), OnOutput)
        );
        Stack = stack;
        Actor = stack.Actors.ActorOf(
            Props.Create(() => new NodeActor(setup, stack, options)).WithDispatcher("stage-dispatcher"),
            "node"
        );
        stack.Events.Added += happened => Actor.Tell(happened, ActorRefs.NoSender);
        Ended = Task.WhenAny(stack.Broken, Actor.WatchAsync());
    }

    public DrivingStack Stack { get; }

    /// <summary>Takes envelopes from other nodes, and news of who they are.</summary>
    public IActorRef Actor { get; }

    /// <summary>Completes if the graph or the actor has failed. Only a new process mends that.</summary>
    public Task Ended { get; }

    /// <summary>
    /// The LiDAR stage would take a later step of the clock for a queue of packets, and date every scan too early.
    /// </summary>
    public bool CanStampScans => follower?.IsSettled != false;

    /// <summary>
    /// What only the control node needs skips the actor, so a stop never waits behind the cluster's traffic.
    /// </summary>
    public void FromWatchdog(object message)
    {
        switch (message)
        {
            case IInput input
                when table.TopicFor(input) is not { } topic || table.RolesThatRead(topic) is [Roles.Control]:
                Stack.Offer(input);
                break;
            case OperatorCommand { Kind: OperatorCommandKind.Stop or OperatorCommandKind.Resume } command
                when follower is null:
                Stack.Execute(command);
                break;
            default:
                Actor.Tell(message, ActorRefs.NoSender);
                break;
        }
    }

    private void OnOutput(Topic topic, object message) =>
        Actor.Tell(new NodeActor.StageOutput(topic, message), ActorRefs.NoSender);
}

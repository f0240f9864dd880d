using System.Diagnostics;
using Akka.Actor;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// Joins this PC's part of the graph to the parts on other PCs:
/// <code>
/// control ── ego ──► perception ×2 ── maps ──► arbiter, planning ×2 ── plans ──► arbiter, control
/// </code>
/// The control node also keeps the time, collects the nodes' reports, and passes operator commands on.
/// </summary>
internal sealed class NodeActor : ReceiveActor, IWithTimers
{
    /// <summary>A clock settles within a second or two on a sound network.</summary>
    private const double SettlesWithin = 5;

    /// <summary>Much shorter than an arbiter's grace, which runs out between messages.</summary>
    private static readonly TimeSpan PollPeriod = TimeSpan.FromSeconds(Tick.Period);

    private static readonly TimeSpan ReportPeriod = TimeSpan.FromMilliseconds(100);

    private readonly NodeContext node;
    private readonly DrivingStack stack;
    private readonly FollowerClock? follower;
    private readonly TopicRouter router;
    private readonly NodeRegistry registry;
    private double? clockSetAt;

    /// <param name="setup">With this node's name and roles in its configuration.</param>
    /// <param name="stack">This node's stages.</param>
    /// <param name="options">The node's surroundings.</param>
    public NodeActor(StackSetup setup, DrivingStack stack, NodeOptions options)
    {
        this.stack = stack;
        follower = stack.Clock as FollowerClock;
        node = new(setup, stack, options, Self);
        registry = new(options.LocalClock);
        router = new(node);
        foreach (var route in router.Arbitrated)
        {
            route.SourceChanged += AnnounceStatus;
        }

        Receive<MessageEnvelope>(OnEnvelope);
        Receive<StageOutput>(output => router.SendOutput(output.Topic, output.Message));
        Receive<IInput>(input => node.Send(setup.Table.RolesThatRead(setup.Table.TopicFor(input)!), input));
        Receive<OperatorCommand>(command => node.Send([Roles.Control], command));
        Receive<DriveEvent>(node.SendToAll);
        Receive<PeersChanged>(change => node.Peers = change.Peers);
        Receive<PeerLost>(lost => OnLost(lost.Name));
        Receive<PollArbiters>(_ => OnPoll());
        Receive<SendReport>(_ => Report());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsControl => follower is null;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(PollArbiters), new PollArbiters(), PollPeriod);
        Timers.StartPeriodicTimer(nameof(SendReport), new SendReport(), TimeSpan.Zero, ReportPeriod);
    }

    private void OnEnvelope(MessageEnvelope envelope)
    {
        // Only the control node sends these two, so they carry its time.
        if (envelope.Body is EgoState or StackStatus)
        {
            follower?.Heard(envelope.SentAt);
        }

        switch (envelope.Body)
        {
            case PlanInUse used:
                router.Plans.Follow(used);
                break;
            case NodeReport report:
                OnReport(report);
                break;
            case StackStatus status:
                OnStatus(status);
                break;
            case DriveEvent:
                node.Options.ToWatchdog(envelope);
                break;
            case OperatorCommand command:
                Route(command);
                break;

            // Until a follower has heard the control node, it cannot judge the age of anything.
            case var body when follower?.IsSet != false:
                router.Receive(envelope.From, body);
                break;
        }
    }

    private void OnPoll()
    {
        foreach (var route in router.Arbitrated)
        {
            route.Poll();
        }
    }

    private void OnLost(string name)
    {
        registry.Lost(name);
        foreach (var route in router.Arbitrated)
        {
            route.Lost(name);
        }
    }

    private void OnReport(NodeReport report)
    {
        registry.Add(report);
        foreach (var topic in node.Setup.Table.Topics)
        {
            if (report.CaptureTimes.TryGetValue(topic.Name, out var captured))
            {
                stack.Monitor.NoteReported(topic, captured, node.Now);
            }
        }

        stack.Health.RemoteFailure = registry.Failure is { } failure
            ? new(StopCause.Relayed) { Detail = failure }
            : MissingRole();
    }

    /// <summary>
    /// The all-clear travels in every status, so that a node which was away when it was given gets it too.
    /// </summary>
    private void OnStatus(StackStatus status)
    {
        if (!IsControl && status.AllClearAt != stack.Monitor.Newest(Topics.AllClears)?.Time)
        {
            stack.Publish(Topics.AllClears, new AllClear(status.AllClearAt));
        }

        node.Options.ToWatchdog(status);
    }

    private void Report()
    {
        node.Options.ToWatchdog(new Heartbeat());

        var table = node.Setup.Table;
        StageReport[] stages = [.. stack.Running.Statuses.Select(StageReport.Of)];
        var status = new NodeStatus(
            node.Self.Name,
            Environment.ProcessId,
            node.Self.RolesIn(table),
            Up: true,
            [],
            stages
        )
        {
            Working = router.IsWorking,
        };
        var captureTimes = table
            .Topics.Where(topic => topic.Limits is not null && stack.Monitor.ProducedHere(topic) is not null)
            .ToDictionary(topic => topic.Name, topic => stack.Monitor.ProducedHere(topic)!.Value);
        node.Send([Roles.Control], new NodeReport(status, captureTimes));

        AnnounceStatus();
        ComplainOfUnsettledClock();
    }

    /// <summary>The control node tells everyone how things stand.</summary>
    private void AnnounceStatus()
    {
        if (IsControl)
        {
            node.SendToAll(stack.Status() with { Nodes = registry.Statuses(router.ActiveNode) });
            router.Plans.RepeatIfIdle();
        }
    }

    private void ComplainOfUnsettledClock()
    {
        if (follower is { IsSet: true, IsSettled: false } && node.Self.Has(Roles.Perception))
        {
            var now = node.Options.LocalClock.Now;
            clockSetAt ??= now;
            if (now - clockSetAt > SettlesWithin)
            {
                stack.Events.AddOnce(
                    "cluster",
                    $"{node.Self.Name} does not read the LiDAR yet: "
                        + "the network's delay varies too much to set its clock"
                );
            }
        }
    }

    /// <summary>Without this, a broken network would be blamed on the LiDAR, whose news comes over it.</summary>
    private StopReason? MissingRole()
    {
        var required = node.Setup.Table.Actors.Where(row => row.IsRequired).Select(row => row.Role);
        var missing = required.FirstOrDefault(role => !node.Self.Has(role) && registry.AnyUpWith(role) is null);
        return missing is null ? null : new(StopCause.RoleOutOfReach, missing);
    }

    /// <summary>Every command goes to the control node first, which alone knows where each role is active.</summary>
    private void Route(OperatorCommand command)
    {
        if (command is { Kind: OperatorCommandKind.Swap, At: null })
        {
            // The standby swaps too, so that it is ready to take over with the same planner.
            node.Send([Roles.Planning], command with { At = node.Now });
            return;
        }

        var role = command.RoleIn(node.Setup.Table);
        var target =
            command.Kind == OperatorCommandKind.Swap
                ? node.Self.Name
                : command.Node ?? router.ActiveNode(role) ?? registry.AnyUpWith(role);
        if (target != node.Self.Name)
        {
            node.SendToNode(target, command with { Node = target });
        }
        else if (command.Kind is OperatorCommandKind.Stop or OperatorCommandKind.Resume)
        {
            node.Options.ToWatchdog(command);
        }
        else if (command.Kind == OperatorCommandKind.Kill)
        {
            Process.GetCurrentProcess().Kill();
        }
        else
        {
            stack.Execute(command);
        }
    }

    /// <summary>A message from one of this node's own stages, for other nodes.</summary>
    internal sealed record StageOutput(Topic Topic, object Message);

    private sealed record PollArbiters;

    private sealed record SendReport;
}

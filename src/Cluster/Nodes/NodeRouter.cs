using Tiller.Cluster.Gateways;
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
/// commander ── ego ──► perception ×2 ── maps ──► arbiter, planning ×2 ── plans ──► arbiter, control ×2
/// </code>
/// The commander also passes the time on, announces the status, and routes operator commands. For one thread at a time.
/// </summary>
internal sealed class NodeRouter
{
    /// <summary>In seconds. Much shorter than an arbiter's waits, which run out between messages.</summary>
    public const double PollPeriod = 0.01;

    /// <summary>In seconds.</summary>
    public const double ReportPeriod = 0.1;

    /// <summary>A clock settles within a second or two on a sound network.</summary>
    private const double SettlesWithin = 5;

    private readonly NodeContext node;
    private readonly DrivingStack stack;
    private readonly FollowerClock clock;
    private readonly ControlReplica? control;
    private readonly TopicRouter topics;
    private readonly OrderRouter orders;
    private readonly NodeRegistry registry;
    private double? clockSetAt;

    /// <param name="control">Null on a node without the control role.</param>
    public NodeRouter(NodeContext node, FollowerClock clock, ControlReplica? control)
    {
        this.node = node;
        this.clock = clock;
        this.control = control;
        stack = node.Stack;
        registry = new(node.Options.LocalClock);
        topics = new(node);
        orders = new(node, role => topics.ActiveNode(role) ?? registry.AnyUpWith(role));
        foreach (var route in topics.Arbitrated)
        {
            route.SourceChanged += AnnounceStatus;
        }
    }

    /// <summary>Takes each message of the node's inbox.</summary>
    public void Receive(object message)
    {
        switch (message)
        {
            case MessageEnvelope envelope:
                OnEnvelope(envelope);
                break;
            case StageOutput output:
                topics.SendOutput(output.Topic, output.Message);
                break;
            case IInput input when node.Commander.IsCommander:
                node.Send(node.Setup.Table.RolesThatRead(node.Setup.Table.TopicFor(input)!), input);
                break;
            case OperatorCommand command:
                orders.Submit(command);
                break;
            case DriveEvent happened:
                node.SendToAll(happened);
                break;
            case PeersChanged change:
                node.Peers = change.Peers;
                break;
            case PeerLost lost:
                OnLost(lost.Name);
                break;
            case TookCommand:
                AnnounceStatus();
                break;
        }
    }

    /// <summary>Call once in each <see cref="PollPeriod"/>.</summary>
    public void Poll()
    {
        foreach (var route in topics.Arbitrated)
        {
            route.Poll();
        }
    }

    /// <summary>Call once in each <see cref="ReportPeriod"/>.</summary>
    public void Report()
    {
        node.Options.ToWatchdog(new Heartbeat());
        control?.Report();

        var table = node.Setup.Table;
        StageReport[] stages = [.. stack.Running.Statuses.Select(StageReport.Of)];
        var roles = node.Self.RolesIn(table);
        var status = new NodeStatus(node.Self.Name, Environment.ProcessId, roles, Up: true, Active: [], stages)
        {
            Working = topics.IsWorking,
        };
        var captureTimes = table
            .Topics.Where(topic => topic.Limits is not null && stack.Monitor.ProducedHere(topic) is not null)
            .ToDictionary(topic => topic.Name, topic => stack.Monitor.ProducedHere(topic)!.Value);
        var report = new NodeReport(status, captureTimes)
        {
            HasClusterTime = clock.IsSettled,
            IsWatched = node.Options.IsWatched,
        };
        node.SendToAll(report);

        AnnounceStatus();
        ComplainOfUnsettledClock();
    }

    private void OnEnvelope(MessageEnvelope envelope)
    {
        var from = envelope.From;
        if (envelope.Body is CommanderClaim claim)
        {
            node.Commander.Heard(from, claim);
        }

        var isFromCommander = node.Commander.Follows(from);
        if (isFromCommander && control is null && envelope.Body is EgoState or CommanderClaim)
        {
            clock.Heard(envelope.SentAt);
        }

        switch (envelope.Body)
        {
            case NodeReport report:
                OnReport(report, envelope.SentAt);
                break;
            case DriveEvent:
                node.Options.ToWatchdog(envelope);
                break;
            case OperatorCommand command:
                orders.Receive(command);
                break;
            case PlanInUse used when isFromCommander:
                topics.Plans.Follow(used);
                break;
            case EgoState ego when isFromCommander && control is { IsReady: true }:
                control.BorrowIfCutOff(ego);
                break;
            case StackStatus status when isFromCommander:
                OnStatus(status);
                break;

            // Until the clock is set, the node cannot judge the age of anything.
            case var body when clock.IsSet:
                topics.Receive(from, body, isFromCommander);
                break;
        }
    }

    private void OnLost(string name)
    {
        registry.Lost(name);
        foreach (var route in topics.Arbitrated)
        {
            route.Lost(name);
        }
    }

    private void OnReport(NodeReport report, double sentAt)
    {
        node.Heard(report);
        if (control is not { IsReady: true })
        {
            return;
        }

        if (report.HasClusterTime && sentAt > node.Now + GatewayClock.MaxDisagreement)
        {
            node.Options.ToGateway(new ClusterTime(sentAt));
        }

        registry.Add(report);

        // Another control node's pose is no news of this one's.
        var fromOtherRoles = node.Setup.Table.Topics.Where(topic => !node.Setup.Table.IsFromControl(topic));
        foreach (var topic in fromOtherRoles)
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
        var known = stack.Monitor.Newest(Topics.AllClears)?.Time ?? double.NegativeInfinity;
        if (status.AllClearAt is { } time && time > known)
        {
            stack.Publish(Topics.AllClears, new AllClear(time));
        }

        node.Options.ToWatchdog(status);
    }

    /// <summary>The commander tells everyone that it is, and how things stand.</summary>
    private void AnnounceStatus()
    {
        if (!node.Commander.IsCommander)
        {
            return;
        }

        var status = stack.Status() with { Nodes = registry.Statuses(topics.ActiveNode) };
        node.SendToAll(new CommanderClaim(node.Commander.Epoch));
        node.Options.ToGateway(status);
        node.SendToAll(status);
        topics.Plans.RepeatIfIdle();
    }

    private void ComplainOfUnsettledClock()
    {
        if (!clock.IsSet || clock.IsSettled || (control is null && !node.Self.Has(Roles.Perception)))
        {
            return;
        }

        var now = node.Options.LocalClock.Now;
        clockSetAt ??= now;
        if (now - clockSetAt > SettlesWithin)
        {
            var what = control is null ? "read the LiDAR" : "give commands";
            stack.Events.AddOnce(
                "cluster",
                $"{node.Self.Name} does not {what} yet: the network's delay varies too much to set its clock"
            );
        }
    }

    /// <summary>Without this, a broken network would be blamed on the LiDAR, whose news comes over it.</summary>
    private StopReason? MissingRole()
    {
        var required = node.Setup.Table.Actors.Where(row => row.IsRequired).Select(row => row.Role);
        var missing = required.FirstOrDefault(role => !node.Self.Has(role) && registry.AnyUpWith(role) is null);
        return missing is null ? null : new(StopCause.RoleOutOfReach, missing);
    }

    /// <summary>A message from one of this node's own stages, for other nodes.</summary>
    internal sealed record StageOutput(Topic Topic, object Message);

    /// <summary>The gateway has just begun to follow this node.</summary>
    internal sealed record TookCommand;
}

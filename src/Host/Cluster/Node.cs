using Akka.Actor;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Launching;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Supervision;
using Tiller.Host.Wire;

namespace Tiller.Host.Cluster;

/// <summary>
/// Joins this PC's sections of the graph to those on other PCs:
/// <code>
/// control ── ego ──► perception ×2 ── maps ──► arbiter, planning ×2 ── plans ──► arbiter, control
/// </code>
/// A message for a role that this node has itself never leaves the process.
/// </summary>
internal sealed class Node
{
    /// <summary>A perception stage that has been silent for longer than this many seconds has missed things.</summary>
    private const double MemoryGap = 1;

    private const double StandbyPause = 1;

    private readonly Lock guard = new();
    private readonly NodeSettings self;
    private readonly string course;
    private readonly FollowerClock? follower;
    private readonly Func<Peer[]> peers;
    private readonly Action<object> toLauncher;
    private readonly Arbiter<SharedMap> maps;
    private readonly Arbiter<SharedMap> guardedMaps;
    private readonly Arbiter<SharedPlan> plans;
    private readonly NodeRegistry roster;
    private double remembersSince = double.PositiveInfinity, lastMapAt = double.NegativeInfinity;
    private bool inStepWithControl;
    private SharedPlan? inUse;
    private double standbyUntil = double.NaN;
    private long beats;

    /// <param name="setup">With this node's name and roles in its settings.</param>
    /// <param name="local">This PC's monotonic clock.</param>
    /// <param name="peers">The other nodes, as they are now.</param>
    /// <param name="toLauncher">Takes statuses, events and the orders that the launcher keeps.</param>
    public Node(StackSetup setup, IClock local, Func<Peer[]> peers, Action<object> toLauncher)
    {
        (self, course, this.peers, this.toLauncher) = (setup.Settings.Node, setup.Fingerprint(), peers, toLauncher);
        follower = self.Has(Role.Control) ? null : new(local);
        Stack = new(setup, follower ?? local, new(self.Roles, Publish));
        Stack.Events.Added += happened => Send(null, happened);
        roster = new(local);
        var grace = setup.Settings.Cluster.Grace;
        maps = new(grace, shared => shared.Map, (_, shared) => Stack.Inlets.Offer(shared.Map), (old, next, why) => Switched("perception", old, next, why));
        guardedMaps = new(grace, shared => shared.Map, (_, shared) => Stack.Board.GuardedMap = shared.Map, (_, _, _) => { });
        plans = new(grace, shared => shared.Plan, UsePlan, (old, next, why) => Switched("planning", old, next, why));
    }

    public DrivingStack Stack { get; }

    /// <summary>The launcher wants glimpses of the drive.</summary>
    public bool Watched { get; init; }

    /// <summary>This node's process keeps dying, so it is careful of what it adopts.</summary>
    public bool Cold { get; init; }

    /// <summary>Until a follower has heard the control node, it cannot judge the age of anything.</summary>
    public bool KnowsTheTime => follower?.IsSet != false;

    /// <summary>
    /// The LiDAR stage would take a later step of the clock for a queue of packets, and date every sweep too early.
    /// </summary>
    public bool CanStampSweeps => follower?.IsSettled != false;

    private double Now => Stack.Clock.Now;

    public void FromLauncher(object message)
    {
        switch (message)
        {
            case SignalSample signal:
                Send(Role.Planning, signal);
                break;
            case IInput input:
                Stack.Offer(input);
                break;
            case OperatorCommand { Kind: OperatorCommandKind.Stop or OperatorCommandKind.Resume } order when self.Has(Role.Control):
                Stack.Execute(order);
                break;
            case OperatorCommand order:
                Send(Role.Control, order);
                break;
        }
    }

    public void FromPeer(MessageEnvelope letter)
    {
        lock (guard)
        {
            Receive(letter);
        }
    }

    public void Lost(string node)
    {
        lock (guard)
        {
            roster.Lost(node);
            maps.Lost(node, Now);
            guardedMaps.Lost(node, Now);
            plans.Lost(node, Now);
        }
    }

    /// <summary>Call at 50 Hz.</summary>
    public void Beat()
    {
        lock (guard)
        {
            maps.Poll(Now);
            guardedMaps.Poll(Now);
            plans.Poll(Now);
            if (beats++ % 5 == 0)
            {
                toLauncher(new Heartbeat());
                Send(Role.Control, Report());
                Announce();
            }
        }
    }

    private void Receive(MessageEnvelope letter)
    {
        switch (letter.Body)
        {
            case EgoState ego when follower is not null:
                follower.Heard(letter.SentAt);
                Stack.Board.Poses = Stack.Board.Poses.With(ego);
                break;
            case SharedMap shared when KnowsTheTime:
                ReceiveMap(letter.From, shared);
                break;
            case SharedPlan shared when shared.Course == course:
                plans.Offer(letter.From, shared, Now);
                break;
            case SharedPlan:
                Stack.Events.AddOnce("cluster", $"{letter.From} has another course or vehicle than {self.Name}, so its plans are not used");
                break;
            case SignalSample signal:
                Stack.Offer(signal);
                break;
            case PlanInUse used:
                FollowControl(used);
                break;
            case NodeReport report:
                roster.Add(report);
                Stack.Board.Reported(report.SweepTime, report.ObstaclesTime, Now);
                Stack.Board.RemoteFailure = roster.Failure ?? MissingRole();
                break;
            case StackStatus status:
                follower?.Heard(letter.SentAt);
                Stack.Board.AllClearAt = self.Has(Role.Control) ? Stack.Board.AllClearAt : status.AllClearAt;
                toLauncher(status);
                break;
            case DriveEvent happened:
                toLauncher(new MessageEnvelope(letter.From, 0, happened));
                break;
            case OperatorCommand order:
                Route(order);
                break;
        }
    }

    /// <summary>Takes each output of this node's sections.</summary>
    private void Publish(IStamped output)
    {
        lock (guard)
        {
            // An arbiter begins with whoever speaks first, so a standby keeps quiet for a moment.
            standbyUntil = double.IsNaN(standbyUntil) && output is not EgoState ? Now + StandbyPause : standbyUntil;
            switch (output)
            {
                case EgoState ego:
                    Send(null, ego with { Filter = [] });
                    break;
                case ObstacleMap or Plan when self.Standby && Now < standbyUntil:
                    break;
                case ObstacleMap map:
                    remembersSince = map.CaptureTime - lastMapAt > MemoryGap ? map.CaptureTime : remembersSince;
                    lastMapAt = map.CaptureTime;
                    Show(map, null);
                    Send(null, new SharedMap(map, remembersSince));
                    break;
                case Plan plan:
                    Send(Role.Control, new SharedPlan(plan, maps.Active ?? "", course));
                    break;
            }
        }
    }

    private void ReceiveMap(string from, SharedMap shared)
    {
        // A perception node that has just started cannot see into the blind zone, so it takes over what the other remembers.
        if (self.Has(Role.Perception) && (Now - lastMapAt > MemoryGap || shared.RemembersSince < remembersSince - MemoryGap) && Now - shared.Map.CaptureTime < MemoryGap / 2)
        {
            Stack.Stages.Tell(Stage.Perception, new Adopt<ObstacleMap>(shared.Map));
            (remembersSince, lastMapAt) = (shared.RemembersSince, shared.Map.CaptureTime);
        }

        if (self.Has(Role.Control))
        {
            guardedMaps.Offer(from, shared, Now);
        }

        if (self.Has(Role.Planning) && inStepWithControl && Stack.Board.Ego is not null)
        {
            maps.Offer(from, shared, Now);
        }
    }

    /// <summary>The standby starts each cycle from the plan in use, so a takeover changes neither side nor progress. So does a planner that has restarted.</summary>
    private void FollowControl(PlanInUse used)
    {
        var offered = Cold ? ColdStart.SafeToAdopt(used) : used.Plan;
        if (offered is { } plan && (used.Planning != self.Name || !inStepWithControl))
        {
            Stack.Stages.Tell(Stage.Planning, new Adopt<Plan>(plan));
        }

        inStepWithControl = true;
        Show(Stack.Board.Obstacles, used.Planning is null ? null : used.Plan);
    }

    private void Show(ObstacleMap? map, Plan? plan)
    {
        if (Watched && Stack.Board.Ego is { } ego)
        {
            toLauncher(new DebugSnapshot(ego with { Filter = [] }, map, plan));
        }
    }

    private void UsePlan(string from, SharedPlan shared)
    {
        var changed = inUse?.Perception != shared.Perception;
        inUse = shared;
        Stack.Inlets.Offer(shared.Plan);
        Send(Role.Planning, new PlanInUse(from, shared.Plan));
        Show(null, shared.Plan);
        if (changed)
        {
            Announce();
        }
    }

    private void Switched(string role, string? old, string next, string why)
    {
        if (old is not null)
        {
            Stack.Events.Add("failover", $"{self.Name} takes {role} from {next} in place of {old}: {why}");
            Announce();
        }
    }

    /// <summary>The control node tells everyone how things stand.</summary>
    private void Announce()
    {
        if (!self.Has(Role.Control))
        {
            return;
        }

        Send(null, Stack.Status() with { Nodes = roster.Statuses(self.Name, inUse?.Perception, plans.Active) });
        if (!(Now - inUse?.Plan.CaptureTime < MemoryGap / 2))
        {
            // With no plans flowing, a planner that joins would otherwise never hear where the drive has got to.
            Send(Role.Planning, new PlanInUse(null, inUse?.Plan));
        }
    }

    /// <summary>Without this, a broken network would be blamed on the LiDAR, whose news comes over it.</summary>
    private string? MissingRole()
    {
        var present = roster.Statuses(self.Name, null, null).Where(node => node.Up).SelectMany(node => node.Roles).Concat(self.Roles);
        return Enum.GetValues<Role>().Except(present).Select(role => $"no {role.ToString().ToLowerInvariant()} node is in reach").FirstOrDefault();
    }

    private NodeReport Report()
    {
        var status = new NodeStatus(self.Name, Environment.ProcessId, self.Roles, Up: true, [], Stack.Stages.Report());
        var working = (!self.Has(Role.Perception) || Now - lastMapAt < MemoryGap) && (!self.Has(Role.Planning) || Now - Stack.Board.PlannedTime < MemoryGap);
        return new(status with { Working = working }, Stack.Board.SweepTime, Stack.Board.ObstaclesTime);
    }

    /// <summary>Every order goes to the control node, which alone knows where each role is active.</summary>
    private void Route(OperatorCommand order)
    {
        if (order is { Kind: OperatorCommandKind.Swap, At: null })
        {
            // The standby swaps too, so that it is ready to take over with the same planner.
            Send(Role.Planning, order with { At = Now });
            return;
        }

        var node = order.Node ?? order.Role switch
        {
            Role.Perception => inUse?.Perception,
            Role.Planning => plans.Active,
            _ => self.Name,
        };
        if (node != self.Name)
        {
            peers().FirstOrDefault(peer => peer.Name == node)?.Inbox.Tell(new MessageEnvelope(self.Name, Now, order with { Node = node }), ActorRefs.NoSender);
        }
        else if (order.Kind is OperatorCommandKind.Stop or OperatorCommandKind.Resume)
        {
            toLauncher(order);
        }
        else if (order.Kind == OperatorCommandKind.Kill)
        {
            System.Diagnostics.Process.GetCurrentProcess().Kill();
        }
        else
        {
            Stack.Execute(order);
        }
    }

    private void Send(Role to, object body) => Send(role => role == to, body);

    /// <param name="wants">Which roles it is for; null for all.</param>
    /// <param name="body">A message with a contract.</param>
    private void Send(Predicate<Role>? wants, object body)
    {
        var letter = new MessageEnvelope(self.Name, Now, body);
        foreach (var peer in peers().Where(peer => wants is null || Array.Exists(peer.Roles, wants)))
        {
            peer.Inbox.Tell(letter, ActorRefs.NoSender);
        }

        if (wants is null || Array.Exists(self.Roles, wants))
        {
            FromPeer(letter);
        }
    }
}

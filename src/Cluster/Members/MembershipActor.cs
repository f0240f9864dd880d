using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Tiller.Core.Timing;
using Tiller.Runtime.Serialization;
using static Akka.Cluster.ClusterEvent;

namespace Tiller.Cluster.Members;

/// <summary>
/// Receives from the other nodes, follows who is there, and resolves a split brain: the control node removes
/// whoever is unreachable, and a node that cannot reach it leaves. Akka's own resolver can remove the control
/// node itself when a link fails between it and just one other. This actor stops when its system is no longer part
/// of the vehicle's cluster, which it then never will be again.
/// </summary>
internal sealed class MembershipActor : ReceiveActor, IWithTimers
{
    public const string ActorName = "node";

    /// <summary>A node's name travels as one more of its Akka roles.</summary>
    public const string NamePrefix = "name-";

    private readonly Akka.Cluster.Cluster cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly MonotonicClock clock = MonotonicClock.SinceBoot;
    private readonly Address control;
    private readonly double downAfter;
    private readonly DowningPolicy<UniqueAddress> downing;
    private readonly IActorRef node;
    private readonly Action<string> log;
    private string knownMembers = "";
    private double controlHeardAt = double.NaN;

    public MembershipActor(Address control, double downAfter, IActorRef node, Action<string> log)
    {
        this.control = control;
        this.downAfter = downAfter;
        this.node = node;
        this.log = log;
        downing = new(downAfter);
        Receive<MessageEnvelope>(envelope => node.Tell(envelope, ActorRefs.NoSender));
        Receive<IClusterDomainEvent>(_ => Review());
        Receive<Recheck>(_ => Review());
        Receive<JoinOverdue>(_ =>
            log(
                $"has not joined yet. Is the control node up at {control.Host}:{control.Port}, "
                    + "and are both certificates from one authority?"
            )
        );
        Receive<ThisActorSystemQuarantinedEvent>(
            quarantine => quarantine.RemoteAddress == control,
            _ => Context.Stop(Self)
        );
        Receive<DisassociatedEvent>(closed =>
        {
            if (cluster.State.Members.FirstOrDefault(member => member.Address == closed.RemoteAddress) is { } member)
            {
                node.Tell(new PeerLost(NameOf(member)), ActorRefs.NoSender);
            }
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        cluster.Subscribe(
            Self,
            SubscriptionInitialStateMode.InitialStateAsEvents,
            typeof(IMemberEvent),
            typeof(IReachabilityEvent)
        );
        Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Timers.StartPeriodicTimer(nameof(Recheck), new Recheck(), TimeSpan.FromMilliseconds(100));

        // Only the control node founds a cluster, so there can never be a second one to join by mistake.
        cluster.Join(control);
        if (cluster.SelfAddress != control)
        {
            Timers.StartSingleTimer(nameof(JoinOverdue), new JoinOverdue(), TimeSpan.FromSeconds(2));
        }
    }

    private static string NameOf(Member member) =>
        member.Roles.FirstOrDefault(role => role.StartsWith(NamePrefix, StringComparison.Ordinal))?[NamePrefix.Length..]
        ?? "";

    private static Peer PeerFor(Member member) =>
        new(
            NameOf(member),
            [.. member.Roles.Where(role => !role.StartsWith(NamePrefix, StringComparison.Ordinal))],
            Context.ActorSelection(new RootActorPath(member.Address) / "user" / ActorName)
        );

    private void Review()
    {
        var state = cluster.State;
        var others = state
            .Members.Where(member =>
                member.Address != cluster.SelfAddress
                && member.Status is not (MemberStatus.Down or MemberStatus.Removed)
            )
            .ToList();
        var present = string.Join(' ', others.Select(member => member.UniqueAddress));
        if (present != knownMembers)
        {
            knownMembers = present;
            node.Tell(new PeersChanged([.. others.Select(PeerFor)]), ActorRefs.NoSender);
        }

        if (cluster.IsTerminated || cluster.SelfMember.Status == MemberStatus.Down)
        {
            Context.Stop(Self);
        }
        else if (cluster.SelfAddress == control)
        {
            List<UniqueAddress> unreachable =
            [
                .. others.Where(state.Unreachable.Contains).Select(member => member.UniqueAddress),
            ];
            var due = downing.Due(
                unreachable,
                member => cluster.FailureDetector.IsAvailable(member.Address),
                clock.Now
            );
            due.ForEach(member => cluster.Down(member.Address));
        }
        else
        {
            LeaveIfCutOff(others.Any(member => member.Address == control));
        }
    }

    /// <summary>By this node's own detector: what another node cannot reach is no reason to leave.</summary>
    private void LeaveIfCutOff(bool controlIsMember)
    {
        if (controlIsMember && cluster.FailureDetector.IsAvailable(control))
        {
            if (double.IsNaN(controlHeardAt))
            {
                Timers.Cancel(nameof(JoinOverdue));
                log("has joined the cluster");
            }

            controlHeardAt = clock.Now;
        }
        else if (clock.Now - controlHeardAt > downAfter)
        {
            Context.Stop(Self);
        }
    }

    private sealed record Recheck;

    private sealed record JoinOverdue;
}

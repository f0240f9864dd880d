using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Tiller.Core.Timing;
using Tiller.Host.Wire;
using static Akka.Cluster.ClusterEvent;

namespace Tiller.Host.Cluster;

/// <summary>Another node, and the address of its <see cref="MembershipActor"/> actor.</summary>
internal sealed record Peer(string Name, Role[] Roles, ActorSelection Inbox);

/// <summary>What the cluster's actor system tells the node. All are called on its threads.</summary>
/// <param name="Lost">A node's connection has closed.</param>
/// <param name="Expelled">This actor system is no longer part of the vehicle's cluster, and never will be again.</param>
internal sealed record MembershipHandlers(Action<MessageEnvelope> Received, Action<Peer[]> PeersChanged, Action<string> Lost, Action Expelled, Action<string> Log);

/// <summary>
/// Receives from the other nodes, follows who is there, and resolves a split brain: the control node removes
/// whoever is unreachable, and a node that cannot reach it leaves. Akka's own resolver can remove the control
/// node itself when a link fails between it and just one other.
/// </summary>
internal sealed class MembershipActor : ReceiveActor, IWithTimers
{
    public const string ActorName = "node", NamePrefix = "name-";

    private readonly Akka.Cluster.Cluster cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly MonotonicClock clock = MonotonicClock.SinceBoot;
    private readonly Address control;
    private readonly double downAfter;
    private readonly DowningPolicy<UniqueAddress> removals;
    private readonly MembershipHandlers handlers;
    private string roster = "";
    private double controlHeardAt = double.NaN;

    public MembershipActor(Address control, double downAfter, MembershipHandlers handlers)
    {
        (this.control, this.downAfter, this.handlers) = (control, downAfter, handlers);
        removals = new(downAfter);
        Receive<MessageEnvelope>(handlers.Received);
        Receive<IClusterDomainEvent>(_ => Review());
        Receive<Recheck>(_ => Review());
        Receive<JoinOverdue>(_ => handlers.Log($"has not joined yet. Is the control node up at {control.Host}:{control.Port}, and are both certificates from one authority?"));
        Receive<ThisActorSystemQuarantinedEvent>(quarantine => quarantine.RemoteAddress == control, _ => handlers.Expelled());
        Receive<DisassociatedEvent>(closed =>
        {
            if (cluster.State.Members.FirstOrDefault(member => member.Address == closed.RemoteAddress) is { } member)
            {
                handlers.Lost(NameOf(member));
            }
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        cluster.Subscribe(Self, SubscriptionInitialStateMode.InitialStateAsEvents, typeof(IMemberEvent), typeof(IReachabilityEvent));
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

    private static string NameOf(Member member) => member.Roles.FirstOrDefault(role => role.StartsWith(NamePrefix, StringComparison.Ordinal))?[NamePrefix.Length..] ?? "";

    private void Review()
    {
        var state = cluster.State;
        var others = state.Members.Where(member => member.Address != cluster.SelfAddress && member.Status is not (MemberStatus.Down or MemberStatus.Removed)).ToList();
        if (string.Join(' ', others.Select(member => member.UniqueAddress)) is var present && present != roster)
        {
            roster = present;
            handlers.PeersChanged([.. others.Select(member => new Peer(
                NameOf(member),
                [.. Enum.GetValues<Role>().Where(role => member.HasRole(role.ToString()))],
                Context.ActorSelection(new RootActorPath(member.Address) / "user" / ActorName)))]);
        }

        if (cluster.IsTerminated || cluster.SelfMember.Status == MemberStatus.Down)
        {
            handlers.Expelled();
        }
        else if (cluster.SelfAddress == control)
        {
            List<UniqueAddress> unreachable = [.. others.Where(state.Unreachable.Contains).Select(member => member.UniqueAddress)];
            removals.Due(unreachable, node => cluster.FailureDetector.IsAvailable(node.Address), clock.Now).ForEach(node => cluster.Down(node.Address));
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
                handlers.Log("has joined the cluster");
            }

            controlHeardAt = clock.Now;
        }
        else if (clock.Now - controlHeardAt > downAfter)
        {
            handlers.Expelled();
        }
    }

    private sealed record Recheck;

    private sealed record JoinOverdue;
}

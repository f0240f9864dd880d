using Akka.Actor;
using Akka.Cluster;
using Akka.Remote;
using Tiller.Core.Timing;
using Tiller.Runtime.Serialization;
using static Akka.Cluster.ClusterEvent;

namespace Tiller.Cluster.Members;

/// <summary>What a membership actor knows of its node.</summary>
/// <param name="Seeds">This node's own address too, if it is one.</param>
/// <param name="Deliver">Takes each envelope, <see cref="PeersChanged"/> and <see cref="PeerLost"/>.</param>
internal sealed record Membership(Address[] Seeds, CommanderView Commander, Action<object> Deliver, Action<string> Log);

/// <summary>
/// Receives from the other nodes, finds the cluster, and follows who is in it. This actor stops when its system is no
/// longer part of the vehicle's cluster, which it then never will be again.
/// </summary>
internal sealed class MembershipActor : ReceiveActor, IWithTimers
{
    public const string ActorName = "node";

    /// <summary>A node's name travels as one more of its Akka roles.</summary>
    public const string NamePrefix = "name-";

    private static readonly TimeSpan ReviewPeriod = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan AnnouncePeriod = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan ComplainsAfter = TimeSpan.FromSeconds(4);

    private readonly Akka.Cluster.Cluster cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly MonotonicClock clock = MonotonicClock.SinceBoot;
    private readonly Membership node;
    private readonly ClusterFinder finder;
    private string knownMembers = "";
    private bool hasCompany;

    public MembershipActor(Membership node)
    {
        this.node = node;
        finder = new(clock.Now, isSeed: node.Seeds.Contains(cluster.SelfAddress), OtherSeeds().Any());
        Receive<MessageEnvelope>(OnEnvelope);
        Receive<IClusterDomainEvent>(_ => Review());
        Receive<Recheck>(_ => Review());
        Receive<Announce>(_ => AnnounceToSeeds());
        Receive<JoinOverdue>(_ =>
            node.Log(
                $"has not joined yet. Is a node up at {string.Join(" or ", OtherSeeds().Select(HostAndPort))}, "
                    + "and are both certificates from one authority?"
            )
        );
        Receive<ThisActorSystemQuarantinedEvent>(_ => !node.Commander.IsInReach, _ => Context.Stop(Self));
        Receive<DisassociatedEvent>(closed =>
        {
            if (cluster.State.Members.FirstOrDefault(member => member.Address == closed.RemoteAddress) is { } member)
            {
                node.Deliver(new PeerLost(NameOf(member)));
            }
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        cluster.Subscribe(Self, SubscriptionInitialStateMode.InitialStateAsEvents, typeof(IMemberEvent));
        Context.System.EventStream.Subscribe(Self, typeof(DisassociatedEvent));
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Timers.StartPeriodicTimer(nameof(Recheck), new Recheck(), TimeSpan.Zero, ReviewPeriod);
        Timers.StartPeriodicTimer(nameof(Announce), new Announce(), TimeSpan.Zero, AnnouncePeriod);
        if (OtherSeeds().Any())
        {
            Timers.StartSingleTimer(nameof(JoinOverdue), new JoinOverdue(), ComplainsAfter);
        }
    }

    private static string HostAndPort(Address address) => $"{address.Host}:{address.Port}";

    private static string NameOf(Member member) =>
        member.Roles.FirstOrDefault(role => role.StartsWith(NamePrefix, StringComparison.Ordinal))?[NamePrefix.Length..]
        ?? "";

    private static ActorSelection InboxAt(Address address) =>
        Context.ActorSelection(new RootActorPath(address) / "user" / ActorName);

    private static Peer PeerFor(Member member)
    {
        var inbox = InboxAt(member.Address);
        string[] roles = [.. member.Roles.Where(role => !role.StartsWith(NamePrefix, StringComparison.Ordinal))];
        return new(NameOf(member), roles, envelope => inbox.Tell(envelope, ActorRefs.NoSender));
    }

    private IEnumerable<Address> OtherSeeds() => node.Seeds.Where(seed => seed != cluster.SelfAddress);

    private ClusterAnnouncement OwnAnnouncement()
    {
        var lowest = cluster.State.Members.Select(member => member.Address.ToString()).Min(StringComparer.Ordinal);
        return new(cluster.SelfAddress.ToString(), lowest, node.Commander.IsInReach);
    }

    private bool IsMember(Address address) => cluster.State.Members.Any(member => member.Address == address);

    private void AnnounceTo(Address address) =>
        InboxAt(address).Tell(new MessageEnvelope("", 0, OwnAnnouncement()), ActorRefs.NoSender);

    private void AnnounceToSeeds()
    {
        foreach (var seed in OtherSeeds().Where(seed => !IsMember(seed)))
        {
            AnnounceTo(seed);
        }
    }

    private void OnEnvelope(MessageEnvelope envelope)
    {
        if (envelope.Body is not ClusterAnnouncement other)
        {
            node.Deliver(envelope);
        }
        else if (Address.TryParse(other.Address, out var address) && (other.LowestMember is null || !IsMember(address)))
        {
            React(finder.Hear(OwnAnnouncement(), other, clock.Now), address);
        }
    }

    private void React(Reaction reaction, Address other)
    {
        switch (reaction)
        {
            case Reaction.Answer:
                AnnounceTo(other);
                break;
            case Reaction.Join:
                cluster.Join(other);
                break;
            case Reaction.Leave:
                Context.Stop(Self);
                break;
        }
    }

    private void Review()
    {
        var members = cluster.State.Members;
        var others = members
            .Where(member =>
                member.Address != cluster.SelfAddress
                && member.Status is not (MemberStatus.Down or MemberStatus.Removed)
            )
            .ToList();
        var present = string.Join(' ', others.Select(member => member.UniqueAddress));
        if (present != knownMembers)
        {
            knownMembers = present;
            node.Deliver(new PeersChanged([.. others.Select(PeerFor)]));
        }

        if (others.Count > 0 && !hasCompany)
        {
            hasCompany = true;
            Timers.Cancel(nameof(JoinOverdue));
            node.Log("has joined the cluster");
        }

        if (cluster.IsTerminated || cluster.SelfMember.Status == MemberStatus.Down)
        {
            Context.Stop(Self);
        }
        else if (members.Count == 0 && finder.IsTimeToFound(clock.Now, node.Commander.HoldsLease))
        {
            cluster.Join(cluster.SelfAddress);
        }
    }

    private sealed record Recheck;

    private sealed record Announce;

    private sealed record JoinOverdue;
}

using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster;
using Tiller.Core.Timing;

namespace Tiller.Cluster.Members;

/// <summary>Carries what the downing rule needs into an actor system.</summary>
/// <param name="downAfter">Seconds that a node may be unreachable.</param>
internal sealed class DowningSetup(CommanderView commander, double downAfter) : Setup
{
    public CommanderView Commander => commander;

    public double DownAfter => downAfter;
}

/// <summary>
/// Resolves a split brain in favour of the side that the gateway follows. Akka's own resolver knows nothing of the
/// gateway: with two nodes it has no majority, and it can down the commander when one link fails.
/// </summary>
internal sealed class CommanderDowningProvider(ActorSystem system, Akka.Cluster.Cluster cluster) : IDowningProvider
{
    /// <summary>No singleton waits for a removal. The gateway alone decides who drives.</summary>
    public TimeSpan DownRemovalMargin => TimeSpan.Zero;

    public Props DowningActorProps
    {
        get
        {
            var setup = system.Settings.Setup.Get<DowningSetup>().Value;
            return Props.Create(() => new DowningActor(cluster, setup));
        }
    }
}

/// <summary>
/// The commander downs whoever is unreachable. Any other node downs only itself, when its cluster is broken and it
/// does not hear the commander.
/// </summary>
internal sealed class DowningActor : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan ReviewPeriod = TimeSpan.FromMilliseconds(100);

    private readonly MonotonicClock clock = MonotonicClock.SinceBoot;
    private readonly Akka.Cluster.Cluster cluster;
    private readonly DowningSetup setup;
    private readonly DowningPolicy<UniqueAddress> policy;
    private double soundAt = MonotonicClock.SinceBoot.Now;

    /// <summary>Akka then refuses that node for good, even if it has become the commander.</summary>
    private bool hasDownedAnother;

    public DowningActor(Akka.Cluster.Cluster cluster, DowningSetup setup)
    {
        this.cluster = cluster;
        this.setup = setup;
        policy = new(setup.DownAfter);
        Receive<Review>(_ => OnReview());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Review), new Review(), ReviewPeriod);

    private void OnReview()
    {
        List<UniqueAddress> unreachable =
        [
            .. cluster
                .State.Unreachable.Where(member => member.Address != cluster.SelfAddress)
                .Select(member => member.UniqueAddress),
        ];
        var isBroken = unreachable.Count > 0 || hasDownedAnother;
        soundAt = setup.Commander.IsInReach || !isBroken ? clock.Now : soundAt;
        if (clock.Now - soundAt > setup.DownAfter)
        {
            cluster.Down(cluster.SelfAddress);
        }

        // Any other node keeps no count, so that a new commander gives each node its full time.
        var suspects = setup.Commander.HoldsLease ? unreachable : [];
        foreach (
            var member in policy.Due(suspects, other => cluster.FailureDetector.IsAvailable(other.Address), clock.Now)
        )
        {
            hasDownedAnother = true;
            cluster.Down(member.Address);
        }
    }

    private sealed record Review;
}

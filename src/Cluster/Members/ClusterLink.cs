using System.Net.Sockets;
using Akka.Actor;
using Akka.Remote;
using Tiller.Core.Events;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Members;

/// <summary>
/// This node's place in the Akka cluster. An actor system that was removed can never return, so this makes a new
/// one each time; the stages live in another, and keep their state meanwhile.
/// </summary>
/// <param name="setup">With this node's name and roles in its configuration.</param>
/// <param name="commander">Decides which side of a partition stays.</param>
/// <param name="deliver">Takes each envelope, <see cref="PeersChanged"/> and <see cref="PeerLost"/>.</param>
/// <param name="events">Is told of joining and leaving.</param>
internal sealed class ClusterLink(
    StackSetup setup,
    CommanderView commander,
    Action<object> deliver,
    EventJournal events
)
{
    /// <summary>At boot the network may not be up yet.</summary>
    private static readonly TimeSpan RetryListeningAfter = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan MaxTermination = TimeSpan.FromSeconds(3);

    private readonly NodeSettings node = NodeSettings.In(setup.Settings.Config);

    /// <summary>
    /// Joins, and joins again whenever it is expelled or its address cannot be had, until told to stop.
    /// </summary>
    public async Task StayJoined(CancellationToken stop)
    {
        var systemSetup = ClusterSystemSetup.For(setup, subject =>
            Complain($"refused a connection from {subject}, which the authority did not sign")
        );
        var membership = new Membership(systemSetup.Seeds, commander, deliver, Log);
        while (!stop.IsCancellationRequested)
        {
            if (TryStart(systemSetup) is not { } system)
            {
                await Task.Delay(RetryListeningAfter, stop);
                continue;
            }

            // The actor stops when this node is expelled, so nothing that it says can come after the empty list below.
            var actor = system.ActorOf(Props.Create(() => new MembershipActor(membership)), MembershipActor.ActorName);
            await Task.WhenAny(actor.WatchAsync(stop), system.WhenTerminated);
            deliver(new PeersChanged([]));
            Log("left the cluster");

            // No goodbyes: there is no one to hear them.
            ((ExtendedActorSystem)system).Abort();
            await Task.WhenAny(system.WhenTerminated, Task.Delay(MaxTermination, stop));
        }
    }

    private void Log(string text) => events.Add("cluster", $"{node.Name} {text}");

    private void Complain(string text) => events.AddOnce("cluster", $"{node.Name} {text}");

    private ActorSystem? TryStart(ClusterSystemSetup systemSetup)
    {
        try
        {
            return systemSetup.Start(commander, setup.Logs);
        }
        catch (Exception error) when (error is AggregateException or RemoteTransportException or SocketException)
        {
            Complain($"cannot listen on {node.Host}:{node.Port}: {error.GetBaseException().Message}");
            return null;
        }
    }
}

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
/// <param name="inbox">Is told each envelope, <see cref="PeersChanged"/> and <see cref="PeerLost"/>.</param>
/// <param name="events">Is told of joining and leaving.</param>
internal sealed class ClusterLink(StackSetup setup, IActorRef inbox, EventJournal events)
{
    private const string SystemName = "tiller-cluster";

    /// <summary>At boot the network may not be up yet.</summary>
    private static readonly TimeSpan RetryListeningAfter = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan MaxTermination = TimeSpan.FromSeconds(3);

    private readonly NodeSettings node = NodeSettings.In(setup.Settings.Config);
    private readonly ClusterSettings cluster = ClusterSettings.In(setup.Settings.Config);

    /// <summary>
    /// Joins, and joins again whenever it is expelled or its address cannot be had, until told to stop.
    /// </summary>
    public async Task StayJoined(CancellationToken stop)
    {
        var systemSetup = ClusterSystemSetup.For(setup, subject =>
            Complain($"refused a connection from {subject}, which the authority did not sign")
        );
        var control = new Address(
            cluster.Certificate is null ? "akka.tcp" : "akka.ssl.tcp",
            SystemName,
            cluster.ControlHost,
            cluster.ControlPort
        );
        while (!stop.IsCancellationRequested)
        {
            if (TryStart(systemSetup) is not { } system)
            {
                await Task.Delay(RetryListeningAfter, stop);
                continue;
            }

            // The actor stops when this node is expelled, so nothing that it says can come after the empty list below.
            var membership = system.ActorOf(
                Props.Create(() => new MembershipActor(control, cluster.DownAfter, inbox, Log)),
                MembershipActor.ActorName
            );
            await Task.WhenAny(membership.WatchAsync(stop), system.WhenTerminated);
            inbox.Tell(new PeersChanged([]), ActorRefs.NoSender);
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
            return systemSetup.Start(SystemName, setup.Logs);
        }
        catch (Exception error) when (error is AggregateException or RemoteTransportException or SocketException)
        {
            Complain($"cannot listen on {node.Host}:{node.Port}: {error.GetBaseException().Message}");
            return null;
        }
    }
}

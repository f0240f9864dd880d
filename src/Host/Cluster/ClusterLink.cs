using System.Net;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Host.Settings;
using Tiller.Host.Wire;

namespace Tiller.Host.Cluster;

/// <summary>
/// This node's place in the Akka cluster. An actor system that was removed can never return, so this makes a new
/// one each time; the stages live in another, and keep their state meanwhile.
/// </summary>
internal sealed class ClusterLink(TillerSettings settings, Action<MessageEnvelope> received, Action<string> lost, EventJournal events)
{
    private const string SystemName = "tiller-cluster";

    public Peer[] Peers { get; private set; } = [];

    /// <summary>Checks what can be checked before anything starts.</summary>
    public static ActorSystemSetup SetupFor(TillerSettings settings, Action<string> refused)
    {
        var (node, cluster) = (settings.Node, settings.Cluster);
        if (node.Has(Role.Control) != (node.Host == cluster.ControlHost && node.Port == cluster.ControlPort))
        {
            throw settings.Config.Fault("tiller.node.roles", node.Has(Role.Control)
                ? $"has control, but tiller.cluster says that the control node is {cluster.ControlHost}:{cluster.ControlPort}, not {node.Host}:{node.Port}"
                : $"lacks control, but this node has the control node's address {node.Host}:{node.Port}");
        }

        var secure = cluster.Certificate is not null;
        if (!secure && !cluster.AllowPlaintext && !(IsLoopback(node.Host) && IsLoopback(cluster.ControlHost)))
        {
            throw new BadInputException(
                "Beyond loopback, nodes need mutual TLS. Run tiller certs and set tiller.cluster.certificate and authority, or set tiller.cluster.allow-plaintext = on.");
        }

        var own = ConfigurationFactory.ParseString($$"""
            akka.remote.dot-netty.tcp { hostname = "{{node.Host}}", port = {{node.Port}}, enable-ssl = {{(secure ? "on" : "off")}} }
            akka.cluster.roles = [{{string.Join(", ", node.Roles)}}, "{{MembershipActor.NamePrefix}}{{node.Name}}"]
            """);
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(own.WithFallback(settings.Config.Hocon.GetConfig("cluster-system")).WithFallback(settings.Config.Hocon)));
        return cluster.Certificate is { } certificate
            ? setup.And(Certificates.MutualTls(
                certificate.Replace("{name}", node.Name), cluster.Authority ?? throw settings.Config.Fault("tiller.cluster.certificate", "needs tiller.cluster.authority beside it"), refused))
            : setup;
    }

    /// <summary>Joins, and joins again whenever it is expelled or its address cannot be had, until told to stop.</summary>
    public async Task StayJoined(CancellationToken stop)
    {
        var setup = SetupFor(settings, subject => Complain($"refused a connection from {subject}, which the authority did not sign"));
        var control = new Address(settings.Cluster.Certificate is null ? "akka.tcp" : "akka.ssl.tcp", SystemName, settings.Cluster.ControlHost, settings.Cluster.ControlPort);
        while (!stop.IsCancellationRequested)
        {
            if (TryStart(setup) is not { } system)
            {
                await Task.Delay(TimeSpan.FromSeconds(1), stop);
                continue;
            }

            var expelled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var handlers = new MembershipHandlers(received, peers => Peers = expelled.Task.IsCompleted ? Peers : peers, lost, () => expelled.TrySetResult(), Log);
            system.ActorOf(Props.Create(() => new MembershipActor(control, settings.Cluster.DownAfter, handlers)), MembershipActor.ActorName);
            await Task.WhenAny(expelled.Task, system.WhenTerminated, Task.Delay(Timeout.Infinite, stop));
            expelled.TrySetResult();
            Peers = [];
            Log("left the cluster");

            // No goodbyes: there is no one to hear them.
            ((ExtendedActorSystem)system).Abort();
            await Task.WhenAny(system.WhenTerminated, Task.Delay(TimeSpan.FromSeconds(3), stop));
        }
    }

    private static bool IsLoopback(string host) => host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private void Log(string text) => events.Add("cluster", $"{settings.Node.Name} {text}");

    private void Complain(string text) => events.AddOnce("cluster", $"{settings.Node.Name} {text}");

    private ActorSystem? TryStart(ActorSystemSetup setup)
    {
        try
        {
            return ActorSystem.Create(SystemName, setup);
        }
        catch (Exception error) when (error is AggregateException or Akka.Remote.RemoteTransportException or System.Net.Sockets.SocketException)
        {
            // At boot the network may not be up yet.
            Complain($"cannot listen on {settings.Node.Host}:{settings.Node.Port}: {error.GetBaseException().Message}");
            return null;
        }
    }
}

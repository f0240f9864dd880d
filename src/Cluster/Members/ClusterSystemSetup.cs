using System.Net;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Microsoft.Extensions.Logging;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Members;

/// <summary>The checked configuration of the actor system that joins the cluster.</summary>
internal sealed class ClusterSystemSetup(Config hocon, List<Setup> setups)
{
    /// <summary>Checks what can be checked before anything starts.</summary>
    /// <param name="setup">With this node's name and roles in its configuration.</param>
    /// <param name="refused">Is told the subject of each certificate that is refused.</param>
    public static ClusterSystemSetup For(StackSetup setup, Action<string> refused)
    {
        var config = setup.Settings.Config;
        var node = NodeSettings.In(config);
        var cluster = ClusterSettings.In(config);
        CheckAddress(config, node, cluster);

        List<Setup> setups = [new ContractsSetup(ClusterContracts.For(setup.Table))];
        if (cluster.Certificate is { } certificate)
        {
            var authority = cluster.Authority
                ?? throw config.Fault("tiller.cluster.certificate", "needs tiller.cluster.authority beside it");
            setups.Add(Certificates.MutualTls(certificate.Replace("{name}", node.Name), authority, refused));
        }
        else if (!cluster.AllowPlaintext && !(IsLoopback(node.Host) && IsLoopback(cluster.ControlHost)))
        {
            throw new BadInputException(
                "Beyond loopback, nodes need mutual TLS. Run tiller certs and set tiller.cluster.certificate "
                    + "and authority, or set tiller.cluster.allow-plaintext = on."
            );
        }

        // The serializers are set here, over the user's files, which may name the types of an earlier release.
        var own = ConfigurationFactory.ParseString(
            $$"""
            akka.remote.dot-netty.tcp { hostname = "{{node.Host}}", port = {{node.Port}}, enable-ssl = {{(
                cluster.Certificate is null ? "off" : "on"
            )}} }
            akka.cluster.roles = [{{string.Join(
                ", ",
                node.RolesIn(setup.Table)
            )}}, "{{MembershipActor.NamePrefix}}{{node.Name}}"]
            akka.actor.serializers.tiller = "{{NameOf<EnvelopeSerializer>()}}"
            akka.actor.serializers.json = "{{NameOf<RefusingSerializer>()}}"
            akka.actor.serialization-bindings { "{{NameOf<MessageEnvelope>()}}" = tiller }
            """
        );
        if (config.Hocon.GetString("tiller.log-file") is null)
        {
            // Only the file shows these messages, and they would be formatted just when a standby must take over.
            own = own.WithFallback(ConfigurationFactory.ParseString("akka.loglevel = OFF"));
        }

        return new(own.WithFallback(config.Hocon.GetConfig("cluster-system")).WithFallback(config.Hocon), setups);
    }

    public ActorSystem Start(string name, ILoggerFactory logs) => ActorSystems.Create(name, hocon, logs, setups);

    private static string NameOf<T>() => $"{typeof(T).FullName}, {typeof(T).Assembly.GetName().Name}";

    private static bool IsLoopback(string host) =>
        host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static void CheckAddress(LayeredConfig config, NodeSettings node, ClusterSettings cluster)
    {
        var hasControlAddress = node.Host == cluster.ControlHost && node.Port == cluster.ControlPort;
        if (node.Has(Roles.Control) && !hasControlAddress)
        {
            throw config.Fault(
                "tiller.node.roles",
                $"has control, but tiller.cluster says that the control node is "
                    + $"{cluster.ControlHost}:{cluster.ControlPort}, not {node.Host}:{node.Port}"
            );
        }

        if (!node.Has(Roles.Control) && hasControlAddress)
        {
            throw config.Fault(
                "tiller.node.roles",
                $"lacks control, but this node has the control node's address {node.Host}:{node.Port}"
            );
        }
    }
}

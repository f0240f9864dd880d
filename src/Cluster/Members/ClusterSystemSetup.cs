using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Microsoft.Extensions.Logging;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Members;

/// <summary>The checked configuration of the actor system that joins the cluster.</summary>
internal sealed class ClusterSystemSetup(Config hocon, List<Setup> setups, Deployment deployment)
{
    private const string SystemName = "tiller-cluster";

    public Deployment Deployment => deployment;

    public Address[] Seeds
    {
        get
        {
            var protocol = deployment.CertificateFile is null ? "akka.tcp" : "akka.ssl.tcp";
            return [.. deployment.Seeds.Select(seed => new Address(protocol, SystemName, seed.Host, seed.Port))];
        }
    }

    /// <summary>Checks what can be checked before anything starts.</summary>
    /// <param name="setup">With this node's name and roles in its configuration.</param>
    /// <param name="refused">Is told the subject of each certificate that is refused.</param>
    public static ClusterSystemSetup For(StackSetup setup, Action<string> refused)
    {
        var config = setup.Settings.Config;
        var deployment = new Deployment(config);
        var node = deployment.Node;
        List<Setup> setups = [new ContractsSetup(ClusterContracts.For(setup.Table))];
        var tls = MutualTls.For(deployment, refused);
        if (tls is not null)
        {
            setups.Add(tls.ForAkka());
        }

        // These are set here, over the user's files, which may name the types of an earlier release.
        var roles = string.Join(", ", node.RolesIn(setup.Table).Append($"\"{MembershipActor.NamePrefix}{node.Name}\""));
        var ssl = tls is null ? "off" : "on";
        var own = ConfigurationFactory.ParseString(
            $$"""
            akka.remote.dot-netty.tcp { hostname = "{{node.Host}}", port = {{node.Port}}, enable-ssl = {{ssl}} }
            akka.cluster.roles = [{{roles}}]
            akka.cluster.downing-provider-class = "{{NameOf<CommanderDowningProvider>()}}"
            akka.coordinated-shutdown { terminate-actor-system = off, run-by-actor-system-terminate = off }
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

        var hocon = own.WithFallback(config.Hocon.GetConfig("cluster-system")).WithFallback(config.Hocon);
        return new(hocon, setups, deployment);
    }

    public ActorSystem Start(CommanderView commander, ILoggerFactory logs)
    {
        var downing = new DowningSetup(commander, deployment.Cluster.DownAfter);
        var system = ActorSystems.Create(SystemName, hocon, logs, [.. setups, downing]);

        // Akka leaves the cluster whenever a TLS handshake that it began fails, as it does with a peer that dies in
        // one. That shutdown runs only once, so it is used up here on its last phase, which has nothing to do.
        CoordinatedShutdown
            .Get(system)
            .Run(CoordinatedShutdown.UnknownReason.Instance, CoordinatedShutdown.PhaseActorSystemTerminate);
        return system;
    }

    private static string NameOf<T>() => $"{typeof(T).FullName}, {typeof(T).Assembly.GetName().Name}";
}

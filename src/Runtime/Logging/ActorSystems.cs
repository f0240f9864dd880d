using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Microsoft.Extensions.Logging;

namespace Tiller.Runtime.Logging;

/// <summary>Starts every actor system of Tiller's in the same way.</summary>
internal static class ActorSystems
{
    /// <summary>
    /// A top-level actor that throws stops, so that whoever watches it knows. A restart would hide that.
    /// </summary>
    private static readonly Config Common = ConfigurationFactory.ParseString(
        $"""
        akka.loggers = ["{typeof(AkkaLogger).AssemblyQualifiedName}"]
        akka.actor.guardian-supervisor-strategy = "{typeof(StoppingSupervisorStrategy).FullName}"
        """
    );

    public static ActorSystem Create(string name, Config config, ILoggerFactory logs, params IEnumerable<Setup> more)
    {
        var setup = BootstrapSetup.Create().WithConfig(Common.WithFallback(config)).And(new LoggingSetup(logs));
        return ActorSystem.Create(name, more.Aggregate(setup, (all, each) => all.And(each)));
    }
}

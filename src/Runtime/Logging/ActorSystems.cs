using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Event;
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
        akka.loggers = []
        akka.actor.guardian-supervisor-strategy = "{typeof(StoppingSupervisorStrategy).FullName}"
        """
    );

    public static ActorSystem Create(string name, Config config, ILoggerFactory logs, params IReadOnlyList<Setup> more)
    {
        // Given a setup, Akka also looks for an App.config file, which makes every start noticeably slower.
        var whole = Common.WithFallback(config);
        var system =
            more.Count == 0
                ? ActorSystem.Create(name, whole)
                : ActorSystem.Create(
                    name,
                    ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(whole), .. more])
                );

        // A system actor, so that it outlives the stages and can log how they ended.
        var logger = ((ExtendedActorSystem)system).SystemActorOf(Props.Create(() => new AkkaLogger(logs)), "log");
        system.EventStream.Subscribe(logger, typeof(LogEvent));
        return system;
    }
}

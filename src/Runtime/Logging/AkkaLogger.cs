using Akka.Actor;
using Akka.Event;
using Microsoft.Extensions.Logging;
using Tiller.Core.Timing;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Tiller.Runtime.Logging;

/// <summary>Passes what an actor system logs on to Microsoft.Extensions.Logging.</summary>
internal sealed class AkkaLogger : ReceiveActor
{
    public AkkaLogger(ILoggerFactory logs) => Receive<LogEvent>(logged => EntryFor(logged).WriteTo(logs));

    private static LogEntry EntryFor(LogEvent logged)
    {
        var level = logged switch
        {
            Error => LogLevel.Error,
            Warning => LogLevel.Warning,
            Info => LogLevel.Information,
            _ => LogLevel.Debug,
        };

        // Akka itself logs the failure of one of our actors, but under that actor's path.
        var isOurs =
            logged.LogSource.Contains("/user/", StringComparison.Ordinal)
            || logged.LogClass.IsAssignableTo(typeof(ActorSystem));
        return new(
            MonotonicClock.SinceBoot.Now,
            level,
            isOurs ? LogKinds.Actor : LogKinds.Akka,
            $"{logged.Message}",
            logged.Cause?.ToString()
        );
    }
}

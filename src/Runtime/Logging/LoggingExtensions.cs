using Microsoft.Extensions.Logging;
using Tiller.Core.Events;
using Tiller.Core.Timing;

namespace Tiller.Runtime.Logging;

internal static class LoggingExtensions
{
    /// <summary>Logs a journal's events, those so far and those to come, each under its kind.</summary>
    public static void LogTo(this EventJournal journal, ILoggerFactory logs) =>
        journal.Subscribe(happened =>
            new LogEntry(happened.Time, LogLevel.Information, happened.Kind, happened.Text).WriteTo(logs)
        );

    /// <summary>Tells the person at the terminal something, without waiting for the terminal.</summary>
    public static void Notice(this ILoggerFactory logs, string text) =>
        new LogEntry(MonotonicClock.SinceBoot.Now, LogLevel.Information, LogKinds.Notice, text).WriteTo(logs);
}

using Microsoft.Extensions.Logging;
using Tiller.Host.Settings;
using Tiller.Runtime.Logging;

namespace Tiller.Host.Cli;

/// <summary>
/// Sets up a command's log: the terminal and, if the user names one, a file. Neither can hold up the car.
/// </summary>
internal static class CommandLog
{
    /// <param name="settings">May name the file.</param>
    /// <param name="terminal">Standard error.</param>
    /// <param name="describeEvent">How the terminal shows an event of the drive; null for not at all.</param>
    public static ILoggerFactory Open(
        TillerSettings settings,
        TextWriter terminal,
        Func<LogEntry, string>? describeEvent = null
    )
    {
        var logs = new LoggerFactory();
        if (settings.LogFile is { } path)
        {
            logs.AddProvider(EventLogFile.Open(path, logs.Notice));
        }

        void Show(LogEntry entry)
        {
            if (Describe(entry, describeEvent) is { } line)
            {
                terminal.WriteLine(line);
            }
        }

        logs.AddProvider(new QueuedLoggerProvider(Show));
        return logs;
    }

    /// <summary>
    /// Akka warns of every lost connection, and an injected crash is no surprise, so those go only to the file.
    /// </summary>
    private static string? Describe(LogEntry entry, Func<LogEntry, string>? describeEvent) =>
        entry.Kind switch
        {
            LogKinds.Notice => entry.Text,
            LogKinds.Actor when entry.Level >= LogLevel.Error =>
                $"error: {entry.Text}{Environment.NewLine}{entry.Exception}",
            LogKinds.Actor or LogKinds.Akka => null,
            _ => describeEvent?.Invoke(entry),
        };
}

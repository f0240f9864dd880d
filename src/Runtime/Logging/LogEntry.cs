using Microsoft.Extensions.Logging;

namespace Tiller.Runtime.Logging;

/// <summary>One line of the log.</summary>
/// <param name="Time">On this PC's monotonic clock, or for an event on the stack's.</param>
/// <param name="Level">How serious it is.</param>
/// <param name="Kind">The logger's category: an event's kind, or one of <see cref="LogKinds"/>.</param>
/// <param name="Text">What happened.</param>
/// <param name="Exception">With its stack trace.</param>
internal sealed record LogEntry(double Time, LogLevel Level, string Kind, string Text, string? Exception = null)
{
    /// <summary>When it was logged, which on a slow disk is well before it is written.</summary>
    public DateTime Utc { get; init; } = DateTime.UtcNow;

    /// <summary>Logs it again as it is, as when it has come from another process.</summary>
    public void WriteTo(ILoggerFactory logs) =>
        logs.CreateLogger(Kind).Log(Level, default, this, null, (entry, _) => entry.Text);
}

/// <summary>The categories of what is logged and is no event of the drive.</summary>
internal static class LogKinds
{
    /// <summary>Akka's own messages.</summary>
    public const string Akka = "akka";

    /// <summary>What Tiller's actors log: above all, exceptions.</summary>
    public const string Actor = "actor";

    /// <summary>Text for the person at the terminal. The log file leaves it out.</summary>
    public const string Notice = "notice";
}

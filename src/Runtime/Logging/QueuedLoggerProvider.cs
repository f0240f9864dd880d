using Microsoft.Extensions.Logging;
using Tiller.Core.Events;
using Tiller.Core.Timing;

namespace Tiller.Runtime.Logging;

/// <summary>
/// Hands log entries to a writer that may block, such as a paused terminal or a full disk, on a thread of its own.
/// Logging never waits: once the queue is full, entries are dropped. The library's console provider is queued too, but
/// can write only to the process's own console.
/// </summary>
internal sealed class QueuedLoggerProvider(Action<LogEntry> write, IDisposable? destination = null) : ILoggerProvider
{
    private readonly BackgroundQueue<LogEntry> queue = new("log", write);

    public ILogger CreateLogger(string categoryName) => new Logger(categoryName, queue);

    public void Dispose()
    {
        queue.Dispose();
        destination?.Dispose();
    }

    private sealed class Logger(string category, BackgroundQueue<LogEntry> queue) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        ) =>
            queue.Add(
                state as LogEntry
                    ?? new(
                        MonotonicClock.SinceBoot.Now,
                        logLevel,
                        category,
                        formatter(state, exception),
                        exception?.ToString()
                    )
            );
    }
}

using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Extensions.Logging;
using Tiller.Core;

namespace Tiller.Runtime.Logging;

/// <summary>Appends log entries to a file as JSON lines. A slow or full disk costs only the log.</summary>
internal sealed class EventLogFile : IDisposable
{
    private const int Format = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly StreamWriter file;
    private readonly Action<string> warn;
    private bool failed;

    private EventLogFile(string path, Action<string> warn)
    {
        this.warn = warn;

        // Unbuffered, so that closing a file on a full disk has nothing left to write.
        file = new(new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0))
        {
            AutoFlush = true,
        };
    }

    /// <param name="path">The value of <c>tiller.log-file</c>.</param>
    /// <param name="warn">Is told once if the file stops taking lines.</param>
    public static ILoggerProvider Open(string path, Action<string> warn)
    {
        try
        {
            var log = new EventLogFile(path, warn);
            return new QueuedLoggerProvider(log.Write, log);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(path, $"cannot be written (tiller.log-file): {error.Message}");
        }
    }

    public void Dispose()
    {
        failed = true;
        file.BaseStream.Dispose();
    }

    private void Write(LogEntry entry)
    {
        if (failed || entry.Kind == LogKinds.Notice)
        {
            return;
        }

        try
        {
            var line = new
            {
                format = Format,
                utc = entry.Utc,
                time = entry.Time,
                kind = entry.Kind,
                text = entry.Text,
                exception = entry.Exception,
            };
            file.WriteLine(JsonSerializer.Serialize(line, Json));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Not only IOException: a file at its size limit gives an ArgumentOutOfRangeException.
            failed = true;
            warn($"the log has stopped, and the drive goes on: {error.Message}");
        }
    }
}

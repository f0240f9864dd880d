using System.Text.Json;
using System.Threading.Channels;
using Tiller.Core;
using Tiller.Core.Events;

namespace Tiller.Host.Operating;

/// <summary>Appends a journal's events to a file as JSON lines. A slow or full disk costs only the log.</summary>
internal sealed class EventLog : IAsyncDisposable
{
    private readonly Channel<string> lines = Channel.CreateBounded<string>(new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest });
    private readonly Task writing;

    public EventLog(string path, EventJournal journal, Action<string> warn)
    {
        try
        {
            writing = Write(new(path, append: true) { AutoFlush = true }, warn);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(path, $"cannot be written (tiller.log-file): {error.Message}");
        }

        Array.ForEach(journal.Snapshot(), Add);
        journal.Added += Add;
    }

    public async ValueTask DisposeAsync()
    {
        lines.Writer.TryComplete();
        await writing;
    }

    private void Add(DriveEvent happened) =>
        lines.Writer.TryWrite(JsonSerializer.Serialize(new { format = 1, utc = DateTime.UtcNow, time = happened.Time, kind = happened.Kind, text = happened.Text }));

    private async Task Write(StreamWriter file, Action<string> warn)
    {
        try
        {
            await using (file)
            {
                await foreach (var line in lines.Reader.ReadAllAsync())
                {
                    await file.WriteLineAsync(line);
                }
            }
        }
        catch (IOException error)
        {
            warn($"the log has stopped, and the drive goes on: {error.Message}");
        }
    }
}

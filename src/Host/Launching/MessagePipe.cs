using System.Buffers.Binary;
using System.Collections.Concurrent;
using Tiller.Host.Wire;

namespace Tiller.Host.Launching;

/// <summary>
/// Messages between a launcher and its node, over the node's standard input and output: each is its length and
/// then its bytes. Threads of its own do the work, so that a frozen process at the other end blocks no caller.
/// </summary>
internal sealed class MessagePipe(Stream input, Stream output) : IDisposable
{
    private const int MaxMessageBytes = 256 << 20;
    private readonly BlockingCollection<MessageEnvelope> queue = new(boundedCapacity: 256);

    /// <summary>Completes when the other end has closed.</summary>
    public Task Listen(Action<MessageEnvelope> received)
    {
        OwnThread(WriteAll);
        return OwnThread(() =>
        {
            while (Read() is { } letter)
            {
                received(letter);
            }
        });
    }

    /// <summary>Drops the message if the other end has stopped reading.</summary>
    public void Send(MessageEnvelope letter)
    {
        lock (queue)
        {
            _ = !queue.IsAddingCompleted && queue.TryAdd(letter);
        }
    }

    /// <returns>Null once the other end has closed.</returns>
    public MessageEnvelope? Read()
    {
        Span<byte> header = stackalloc byte[4];
        input.ReadAtLeast(header, 4, throwOnEndOfStream: false);
        var bytes = new byte[BinaryPrimitives.ReadInt32LittleEndian(header) is > 0 and <= MaxMessageBytes and var length ? length : 0];
        return bytes.Length > 0 && input.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length ? Contracts.Decode(bytes) : null;
    }

    public void Dispose()
    {
        lock (queue)
        {
            queue.CompleteAdding();
        }
    }

    private static Task OwnThread(Action work) => Task.Factory.StartNew(
        () =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                // The other end has gone, which the reader's completion tells.
            }
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void WriteAll()
    {
        foreach (var letter in queue.GetConsumingEnumerable())
        {
            var bytes = Contracts.Encode(letter);
            var header = new byte[4];
            BinaryPrimitives.WriteInt32LittleEndian(header, bytes.Length);
            output.Write([.. header, .. bytes]);
            output.Flush();
        }
    }
}

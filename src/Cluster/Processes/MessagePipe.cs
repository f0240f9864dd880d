using System.Buffers.Binary;
using System.Collections.Concurrent;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.Processes;

/// <summary>
/// Messages between a watchdog and its node, over the node's standard input and output, or between the gateway and a
/// control node, over TCP: each is its length and then its bytes. Threads of its own do the work, so that a frozen
/// process at the other end blocks no caller.
/// </summary>
internal sealed class MessagePipe(Stream input, Stream output, WireContracts contracts) : IDisposable
{
    private const int MaxMessageBytes = 256 << 20;

    /// <summary>About two seconds of a vehicle's sensors.</summary>
    private const int Capacity = 256;

    /// <summary>Log entries are dropped once this many messages wait, so that they delay no command for long.</summary>
    private const int MaxAheadOfLog = 32;

    /// <summary>Beyond <see cref="Capacity"/>, this much room is kept for an operator's commands alone.</summary>
    private const int ReservedForOrders = 256;

    private readonly BlockingCollection<MessageEnvelope> queue = new(Capacity + ReservedForOrders);

    /// <summary>Completes when the other end has closed.</summary>
    public Task Listen(Action<MessageEnvelope> received) => OwnThread(() => Pump(received));

    /// <summary>The same on the caller's thread. It returns when the other end has closed.</summary>
    public void Pump(Action<MessageEnvelope> received)
    {
        OwnThread(WriteAll);
        while (Read() is { } envelope)
        {
            received(envelope);
        }
    }

    /// <summary>Drops the message if the other end has stopped reading.</summary>
    public void Send(MessageEnvelope envelope)
    {
        lock (queue)
        {
            var mustYield = envelope.Body switch
            {
                OperatorCommand or AllClearRequest => false,
                LogEntry => queue.Count >= MaxAheadOfLog,
                _ => queue.Count >= Capacity,
            };
            if (!queue.IsAddingCompleted && !mustYield)
            {
                queue.TryAdd(envelope);
            }
        }
    }

    /// <returns>Null once the other end has closed.</returns>
    public MessageEnvelope? Read()
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        input.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        var length = BinaryPrimitives.ReadInt32LittleEndian(header);
        if (length is <= 0 or > MaxMessageBytes)
        {
            return null;
        }

        var bytes = new byte[length];
        var isWhole = input.ReadAtLeast(bytes, length, throwOnEndOfStream: false) == length;
        return isWhole ? contracts.Decode(bytes) : null;
    }

    public void Dispose()
    {
        lock (queue)
        {
            queue.CompleteAdding();
        }
    }

    private static Task OwnThread(Action work) =>
        Task.Factory.StartNew(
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
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private void WriteAll()
    {
        foreach (var envelope in queue.GetConsumingEnumerable())
        {
            var bytes = contracts.Encode(envelope);
            var header = new byte[4];
            BinaryPrimitives.WriteInt32LittleEndian(header, bytes.Length);
            output.Write([.. header, .. bytes]);
            output.Flush();
        }
    }
}

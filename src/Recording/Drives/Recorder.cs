using System.Collections.Concurrent;
using System.Text;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Recording.Drives;

/// <summary>
/// Writes all that a <see cref="TelemetryTap"/> sees into one MCAP file, on a thread of its own. In real time it drops
/// what it cannot keep up with, and any failure of the disk ends only the recording.
/// </summary>
internal sealed class Recorder : IDisposable
{
    public const string FileName = "drive.mcap";
    public const string TopicPrefix = "/tiller/";
    public const string SetupName = "setup.msgpack";
    public const string MetadataName = "tiller";
    public const string Format = "2";
    public const string LockStep = "lock-step";

    /// <summary>A power cut loses at most the open chunk, which holds at most this many seconds of the drive.</summary>
    private const double ChunkSeconds = 1;

    /// <summary>A chunk also ends at this size, which bounds the memory that it takes.</summary>
    private const int ChunkBytes = 4 << 20;

    /// <summary>Messages. Simulated time can wait for the disk, so nothing is gained by queueing many.</summary>
    private const int LockStepQueueLength = 200;

    /// <summary>Messages. In real time the queue must outlast a stall of the disk.</summary>
    private const int RealTimeQueueLength = 20_000;

    private const double NanosecondsPerSecond = 1e9;

    private readonly BlockingCollection<(double Time, object Message)> queue;
    private readonly Stream file;
    private readonly WireContracts contracts;
    private readonly bool lockStep;
    private readonly Action<string> warn;
    private readonly Thread thread;
    private volatile bool failed;

    /// <summary>A cluster in lock-step replays like a drive in real time, but can wait for the disk.</summary>
    private readonly bool inSimulatedTime;
    private long dropped;

    public Recorder(Stream file, StackSetup setup, bool lockStep, Action<string> warn)
    {
        this.file = file;
        this.lockStep = lockStep;
        inSimulatedTime = setup.IsLockStep;
        this.warn = warn;
        contracts = new(setup.Table);
        queue = new(boundedCapacity: lockStep ? LockStepQueueLength : RealTimeQueueLength);
        setup.Telemetry!.Published += Enqueue;
        thread = new(() => Write(setup)) { Name = "recorder", IsBackground = true };
        thread.Start();
    }

    public static Recorder Into(string folder, StackSetup setup, bool lockStep, Action<string> warn)
    {
        var path = Path.Combine(folder, FileName);
        try
        {
            return new(
                new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0),
                setup,
                lockStep,
                warn
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(path, $"cannot be written: {error.Message}");
        }
    }

    /// <summary>Waits until all is written, with the index.</summary>
    public void Dispose()
    {
        lock (queue)
        {
            queue.CompleteAdding();
        }

        thread.Join();
        file.Dispose();
        if (dropped > 0 && !failed)
        {
            warn($"the disk could not keep up, so the recording lacks {dropped} messages");
        }
    }

    private void Enqueue(double time, object message)
    {
        // The replay of a real-time drive makes its own, evenly spaced ticks.
        if (failed || (message is Tick && !lockStep))
        {
            return;
        }

        lock (queue)
        {
            var timeout = lockStep || inSimulatedTime ? Timeout.Infinite : 0;
            if (!queue.IsAddingCompleted && !queue.TryAdd((time, message), timeout))
            {
                dropped++;
            }
        }
    }

    private void Write(StackSetup setup)
    {
        try
        {
            WriteAll(setup);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            failed = true;
            warn($"the recording has stopped, and the drive goes on: {error.Message}");
            DiscardUntilDisposed();
        }
    }

    /// <summary>Releases a lock-step drive that waits for room in the queue.</summary>
    private void DiscardUntilDisposed()
    {
        while (!queue.IsCompleted)
        {
            queue.TryTake(out _, Timeout.Infinite);
        }
    }

    private void WriteAll(StackSetup setup)
    {
        using var mcap = new McapWriter(file);
        var epoch = (ulong)(DateTime.UtcNow - DateTime.UnixEpoch).TotalNanoseconds;
        WriteSetup(mcap, setup, epoch);
        var foxglove = new FoxgloveChannels(mcap, setup);
        var channels = new Dictionary<Type, ushort>();
        var origin = double.NaN;
        var chunkStart = 0.0;
        foreach (var (time, message) in queue.GetConsumingEnumerable())
        {
            if (double.IsNaN(origin))
            {
                origin = time;
                chunkStart = time;
            }

            if (time - chunkStart >= ChunkSeconds || mcap.ChunkBytes > ChunkBytes)
            {
                mcap.EndChunk();
                (file as FileStream)?.Flush(flushToDisk: !lockStep);
                chunkStart = time;
            }

            if (!channels.TryGetValue(message.GetType(), out var channel))
            {
                var nameWithoutVersion = contracts.NameOf(message.GetType()).Split('/')[0];
                channel = mcap.AddChannel(
                    TopicPrefix + nameWithoutVersion,
                    EnvelopeFraming.Encoding,
                    EnvelopeFraming.Schema
                );
                channels[message.GetType()] = channel;
            }

            var logTime = epoch + (ulong)(NanosecondsPerSecond * Math.Max(0, time - origin));
            mcap.Add(channel, logTime, EnvelopeFraming.Wrap(contracts.Encode(new("", time, message))));
            foxglove.Add(logTime, message);
        }

        mcap.Finish();
    }

    private void WriteSetup(McapWriter mcap, StackSetup setup, ulong time)
    {
        mcap.AddMetadata(
            MetadataName,
            new Dictionary<string, string> { ["format"] = Format, ["mode"] = lockStep ? LockStep : "real-time" }
        );
        mcap.Attach(time, SetupName, "application/msgpack", contracts.Encode(new("", 0, SetupMessage.Of(setup))));
        var layers = setup.Settings.Config.Layers.Select(layer => layer.Hocon).Prepend(LayeredConfig.DefaultsText);
        mcap.Attach(time, "config.conf", "text/plain", Encoding.UTF8.GetBytes(string.Join('\n', layers)));
        var rows = setup.Course.Route?.Points.Select(point =>
            $"{point.Position.X:F3},{point.Position.Y:F3},{point.Right:F2},{point.Left:F2}\n"
        );
        mcap.Attach(
            time,
            "route.csv",
            "text/csv",
            Encoding.UTF8.GetBytes(string.Concat((rows ?? []).Prepend("x,y,width_right,width_left\n")))
        );
    }
}

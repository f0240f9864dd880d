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
/// Writes all that an <see cref="TelemetryTap"/> sees into one MCAP file, on a thread of its own. In real time it drops
/// what it cannot keep up with, and any failure of the disk ends only the recording.
/// </summary>
internal sealed class Recorder : IDisposable
{
    public const string FileName = "drive.mcap",
        TopicPrefix = "/tiller/",
        SetupName = "setup.msgpack",
        MetadataName = "tiller",
        Format = "1",
        LockStep = "lock-step";

    /// <summary>A power cut costs at most the chunk in hand: this many seconds of the drive, or bytes.</summary>
    private const double ChunkSeconds = 1,
        ChunkBytes = 4 << 20;

    private readonly BlockingCollection<(double Time, object Thing)> queue;
    private readonly Stream file;
    private readonly WireContracts contracts;
    private readonly bool lockStep;
    private readonly Action<string> warn;
    private readonly Thread thread;
    private volatile bool failed;
    private long dropped;

    public Recorder(Stream file, StackSetup setup, bool lockStep, Action<string> warn)
    {
        this.file = file;
        this.lockStep = lockStep;
        this.warn = warn;
        contracts = new(setup.Table);

        // Simulated time can wait for the disk, so nothing need be dropped, and nothing is gained by queueing much.
        queue = new(boundedCapacity: lockStep ? 200 : 20_000);
        setup.Telemetry!.Published += See;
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

    private void See(double time, object thing)
    {
        // A replay beats its own tick unless the drive's were exact.
        if (failed || (thing is Tick && !lockStep))
        {
            return;
        }

        lock (queue)
        {
            dropped += queue.IsAddingCompleted || queue.TryAdd((time, thing), lockStep ? Timeout.Infinite : 0) ? 0 : 1;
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
            _ = queue.GetConsumingEnumerable().Count();
        }
    }

    private void WriteAll(StackSetup setup)
    {
        using var mcap = new McapWriter(file);
        var epoch = (ulong)(DateTime.UtcNow - DateTime.UnixEpoch).TotalNanoseconds;
        Describe(mcap, setup, epoch);
        var (foxglove, channels) = (new FoxgloveChannels(mcap, setup), new Dictionary<Type, ushort>());
        var (origin, chunkStart) = (double.NaN, 0.0);
        foreach (var (time, thing) in queue.GetConsumingEnumerable())
        {
            (origin, chunkStart) = double.IsNaN(origin) ? (time, time) : (origin, chunkStart);
            if (time - chunkStart >= ChunkSeconds || mcap.ChunkBytes > ChunkBytes)
            {
                mcap.EndChunk();
                (file as FileStream)?.Flush(flushToDisk: !lockStep);
                chunkStart = time;
            }

            if (!channels.TryGetValue(thing.GetType(), out var channel))
            {
                channel = channels[thing.GetType()] = mcap.AddChannel(
                    TopicPrefix + contracts.NameOf(thing.GetType()).Split('/')[0],
                    "msgpack",
                    null
                );
            }

            var logTime = epoch + (ulong)(1e9 * Math.Max(0, time - origin));
            mcap.Add(channel, logTime, contracts.Encode(new("", time, thing)));
            foxglove.Add(logTime, thing);
        }

        mcap.Finish();
    }

    private void Describe(McapWriter mcap, StackSetup setup, ulong time)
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

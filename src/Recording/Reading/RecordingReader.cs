using System.Diagnostics;
using Tiller.Core;
using Tiller.Protocols.Ports;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Captures;
using Tiller.Recording.Formats.Clouds;
using Tiller.Recording.Formats.Ros;

namespace Tiller.Recording.Reading;

/// <summary>Opens a file, a folder or a live sensor, and tells a file's format by its first bytes.</summary>
internal static class RecordingReader
{
    /// <summary>The size of a read buffer, and of the part of a file that is searched for its format.</summary>
    private const int BufferBytes = 1 << 16;

    /// <summary>Seconds between the clouds of a folder, whose files hold no time: a LiDAR's usual 10 Hz.</summary>
    private const double CloudPeriod = 0.1;

    /// <summary>A folder is read as the first of these that it holds.</summary>
    private static readonly string[] FolderFormats = [".MCAP", ".BIN", ".PCD"];

    /// <summary>The entries in order, read as they are asked for.</summary>
    public static IEnumerable<Entry> Read(ReadContext context, CancellationToken stop = default)
    {
        using var entries = Guarded(context, () => Open(context, stop).GetEnumerator());
        while (!stop.IsCancellationRequested && Guarded(context, entries.MoveNext))
        {
            yield return entries.Current;
        }

        if (context.NonFinitePoints > 0)
        {
            context.Warn($"{context.NonFinitePoints} points were not finite, and were left out");
        }
    }

    private static T Guarded<T>(ReadContext context, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw new BadInputException(context.Name, $"cannot be read: {error.Message}");
        }
    }

    private static IEnumerable<Entry> Open(ReadContext context, CancellationToken stop)
    {
        if (SensorAddress.IsLive(context.Name))
        {
            return Listen(context, stop);
        }

        if (Directory.Exists(context.Name))
        {
            return ReadFolder(context, stop);
        }

        if (File.Exists(context.Name))
        {
            return ReadFile(context);
        }

        throw new BadInputException(context.Name, "there is no such file");
    }

    private static IEnumerable<Entry> Listen(ReadContext context, CancellationToken stop)
    {
        using var source = SensorAddress.Open(context.Name);
        var classifier = new DatagramClassifier(context.Wanted);
        var buffer = new byte[BufferBytes];
        var clock = Stopwatch.StartNew();
        while (!stop.IsCancellationRequested && TryRead(source, buffer, context) is { } count)
        {
            foreach (var entry in classifier.Classify("", clock.Elapsed.TotalSeconds, buffer.AsSpan(0, count)))
            {
                yield return entry;
            }
        }
    }

    /// <summary>A pulled cable ends the recording, and keeps what came before.</summary>
    private static int? TryRead(IByteSource source, byte[] buffer, ReadContext context)
    {
        try
        {
            return source.Read(buffer);
        }
        catch (IOException error)
        {
            context.Warn($"the device has gone: {error.Message}");
            return null;
        }
    }

    /// <summary>A ROS 2 bag, or one cloud to a file at 10 Hz in the order of their names.</summary>
    private static IEnumerable<Entry> ReadFolder(ReadContext context, CancellationToken stop)
    {
        var files = Directory
            .GetFiles(context.Name)
            .OrderBy(file => file.Length)
            .ThenBy(file => file, StringComparer.Ordinal)
            .ToLookup(Extension);
        if (files.Contains(".DB3"))
        {
            return Ros2Bag.Read(context.Name, context);
        }

        var format = FolderFormats.FirstOrDefault(files.Contains)
            ?? throw new BadInputException(context.Name, "this folder holds no .db3, .mcap, .bin or .pcd file");

        IEnumerable<Entry> ReadPart(string file, int index)
        {
            var entries = Read(context.For(file), stop);
            return format == ".MCAP" ? entries : entries.Select(entry => entry with { Time = CloudPeriod * index });
        }

        return files[format].SelectMany(ReadPart);
    }

    private static IEnumerable<Entry> ReadFile(ReadContext context)
    {
        using var stream = new FileStream(
            context.Name,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite,
            BufferBytes
        );
        var head = new byte[Math.Min(stream.Length, BufferBytes)];
        stream.ReadExactly(head);
        stream.Position = 0;
        foreach (var entry in ReaderFor(head, stream, context))
        {
            yield return entry;
        }
    }

    private static IEnumerable<Entry> ReaderFor(ReadOnlySpan<byte> head, Stream stream, ReadContext context) =>
        head switch
        {
            [] => throw new BadInputException(context.Name, "the file is empty"),
            _ when PcapReader.Recognises(head) => Capture.Read(stream, context),
            _ when head.StartsWith("#ROSBAG"u8) => Ros1Bag.Read(stream, context),
            [0x89, ..] when head[1..].StartsWith("MCAP"u8) => RosMcap.Read(stream, context),
            _ when head.StartsWith("SQLite format 3"u8) => Ros2Bag.Read(context.Name, context),
            _ when head.StartsWith("version https://git-lfs"u8) => throw new BadInputException(
                context.Name,
                "this is a Git LFS pointer. Fetch the file itself with git lfs pull"
            ),
            _ when PcdHeader.Recognises(head) || Extension(context.Name) == ".PCD" => PcdCloud.Read(stream, context),
            _ when NmeaLog.Recognises(head) => NmeaLog.Read(stream, context),
            _ when Extension(context.Name) == ".BIN" => KittiCloud.Read(stream, context),
            _ => throw new BadInputException(
                context.Name,
                "this is not a pcap, pcapng, PCD, KITTI .bin, NMEA log, ROS bag, .db3 or MCAP file"
            ),
        };

    private static string Extension(string path) => Path.GetExtension(path).ToUpperInvariant();
}

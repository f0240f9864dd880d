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

    private static IEnumerable<Entry> Open(ReadContext context, CancellationToken stop) =>
        SensorAddress.IsLive(context.Name) ? Listen(context, stop)
        : Directory.Exists(context.Name) ? ReadFolder(context, stop)
        : File.Exists(context.Name) ? ReadFile(context)
        : throw new BadInputException(context.Name, "there is no such file");

    private static IEnumerable<Entry> Listen(ReadContext context, CancellationToken stop)
    {
        using var source = SensorAddress.Open(context.Name);
        var (sorter, buffer, clock) = (new DatagramSorter(context.Wanted), new byte[1 << 16], Stopwatch.StartNew());
        while (!stop.IsCancellationRequested && TryRead(source, buffer, context) is { } count)
        {
            foreach (var entry in sorter.Sort("", clock.Elapsed.TotalSeconds, buffer.AsSpan(0, count)))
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
        return files[".DB3"].Any() ? Ros2Bag.Read(context.Name, context)
            : ((string[])[".MCAP", ".BIN", ".PCD"]).FirstOrDefault(files.Contains) is { } kind
                ? files[kind]
                    .SelectMany(
                        (file, i) =>
                            Read(context.For(file), stop)
                                .Select(entry => kind == ".MCAP" ? entry : entry with { Time = 0.1 * i })
                    )
            : throw new BadInputException(context.Name, "this folder holds no .db3, .mcap, .bin or .pcd file");
    }

    private static IEnumerable<Entry> ReadFile(ReadContext context)
    {
        using var stream = new FileStream(context.Name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
        var head = new byte[Math.Min(stream.Length, 1 << 16)];
        stream.ReadExactly(head);
        stream.Position = 0;
        foreach (var entry in ReaderFor(head, stream, context))
        {
            yield return entry;
        }
    }

    private static IEnumerable<Entry> ReaderFor(ReadOnlySpan<byte> head, Stream stream, ReadContext context) =>
        head.IsEmpty ? throw new BadInputException(context.Name, "the file is empty")
        : PcapReader.Recognises(head) ? Capture.Read(stream, context)
        : head.StartsWith("#ROSBAG"u8) ? Ros1Bag.Read(stream, context)
        : head[0] == 0x89 && head[1..].StartsWith("MCAP"u8) ? RosMcap.Read(stream, context)
        : head.StartsWith("SQLite format 3"u8) ? Ros2Bag.Read(context.Name, context)
        : head.StartsWith("version https://git-lfs"u8)
            ? throw new BadInputException(
                context.Name,
                "this is a Git LFS pointer. Fetch the file itself with git lfs pull"
            )
        : PcdHeader.Recognises(head) || Extension(context.Name) == ".PCD" ? PcdCloud.Read(stream, context)
        : NmeaLog.Recognises(head) ? NmeaLog.Read(stream, context)
        : Extension(context.Name) == ".BIN" ? KittiCloud.Read(stream, context)
        : throw new BadInputException(
            context.Name,
            "this is not a pcap, pcapng, PCD, KITTI .bin, NMEA log, ROS bag, .db3 or MCAP file"
        );

    private static string Extension(string path) => Path.GetExtension(path).ToUpperInvariant();
}

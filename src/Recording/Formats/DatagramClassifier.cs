using Tiller.Protocols;

namespace Tiller.Recording.Formats;

/// <summary>Tells datagrams apart by what they hold, since every team picks its own ports.</summary>
internal sealed class DatagramClassifier(Content wanted)
{
    /// <summary>A Velodyne's position packet, which carries an NMEA sentence.</summary>
    private const int PositionPacketLength = 512;

    /// <summary>Where that sentence begins.</summary>
    private const int SentenceOffset = 206;

    /// <summary>Bounds the memory for a capture of a busy network.</summary>
    private const int MaxSenders = 64;
    private readonly Dictionary<string, NmeaLog> logs = [];
    private byte[] lastSentence = [];

    public IReadOnlyList<Entry> Classify(string sender, double time, ReadOnlySpan<byte> datagram)
    {
        if (datagram.Length == VelodynePacket.Length && datagram.StartsWith((ReadOnlySpan<byte>)[0xFF, 0xEE]))
        {
            return wanted.HasFlag(Content.Points) ? [new PacketEntry(sender, time, datagram.ToArray())] : [];
        }

        if (!wanted.HasFlag(Content.Fixes))
        {
            return [];
        }

        if (datagram.Length == PositionPacketLength && datagram[0] == 0 && datagram[SentenceOffset] == '$')
        {
            // A Velodyne repeats the last sentence it heard until the next one comes.
            datagram = datagram[SentenceOffset..];
            if (datagram.SequenceEqual(lastSentence))
            {
                return [];
            }

            lastSentence = datagram.ToArray();
        }

        // A sentence may span datagrams, so each sender that has begun one gets a log of its own.
        if (!logs.TryGetValue(sender, out var log) && logs.Count < MaxSenders && datagram.Contains((byte)'$'))
        {
            log = new(sender);
            logs[sender] = log;
        }

        return log?.Add(datagram) ?? [];
    }
}

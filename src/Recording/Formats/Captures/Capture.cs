using System.Buffers.Binary;

namespace Tiller.Recording.Formats.Captures;

/// <summary>The sensors' datagrams in a network capture.</summary>
internal static class Capture
{
    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var sorter = new DatagramSorter(context.Wanted);
        var clipped = 0;
        foreach (var frame in new PcapReader(stream, context).Frames())
        {
            var ip = frame.Bytes[Math.Min(frame.Bytes.Length, IpOffset(frame, context))..];
            if (UdpOffset(ip.Span) is not { } udp)
            {
                continue;
            }

            // Early VLP-16 firmware gives a wrong IP length, so go by the UDP one.
            var length = U16(ip.Span, udp + 4);
            if (length < 8 || udp + length > ip.Length)
            {
                clipped++;
            }
            else
            {
                var sender = $"{ip.Span[12]}.{ip.Span[13]}.{ip.Span[14]}.{ip.Span[15]}:{U16(ip.Span, udp + 2)}";
                foreach (var entry in sorter.Sort(sender, frame.Time, ip.Span[(udp + 8)..(udp + length)]))
                {
                    yield return entry;
                }
            }
        }

        if (clipped > 0)
        {
            context.Warn(
                $"{clipped} datagrams were captured only in part, and were left out. Capture with a snap length of 1500 or more"
            );
        }
    }

    /// <summary>Where the IPv4 header begins, if the frame has one; else past its end.</summary>
    private static int IpOffset(in Frame frame, ReadContext context)
    {
        const int Loopback = 0,
            Ethernet = 1,
            Raw = 101,
            LinuxCooked = 113,
            RawIpv4 = 228,
            LinuxCooked2 = 276;
        const int Ipv4 = 0x0800,
            Vlan = 0x8100,
            OuterVlan = 0x88A8;
        var bytes = frame.Bytes.Span;
        switch (frame.LinkType)
        {
            case Ethernet or LinuxCooked:
                var type = frame.LinkType == Ethernet ? 12 : 14;
                while (U16(bytes, type) is Vlan or OuterVlan)
                {
                    type += 4;
                }

                return U16(bytes, type) == Ipv4 ? type + 2 : int.MaxValue;
            case LinuxCooked2:
                return U16(bytes, 0) == Ipv4 ? 20 : int.MaxValue;
            case Loopback:
                return 4;
            case Raw or RawIpv4:
                return 0;
            default:
                context.WarnOnce(
                    $"frames of link type {frame.LinkType} were left out. Capture on an Ethernet, loopback or \"any\" interface"
                );
                return int.MaxValue;
        }
    }

    /// <summary>
    /// Null unless this is a whole UDP datagram over IPv4. No sensor's datagram is large enough to be fragmented.
    /// </summary>
    private static int? UdpOffset(ReadOnlySpan<byte> ip) =>
        ip.Length >= 28 && ip[0] >> 4 == 4 && ip[9] == 17 && (U16(ip, 6) & 0x3FFF) == 0 ? 4 * (ip[0] & 15) : null;

    private static int U16(ReadOnlySpan<byte> bytes, int at) =>
        at + 2 <= bytes.Length ? BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]) : 0;
}

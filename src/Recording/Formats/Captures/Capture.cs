using System.Buffers.Binary;

namespace Tiller.Recording.Formats.Captures;

/// <summary>The sensors' datagrams in a network capture.</summary>
internal static class Capture
{
    // The link types of a pcap file.
    private const int Loopback = 0;
    private const int Ethernet = 1;
    private const int Raw = 101;
    private const int LinuxCooked = 113;
    private const int RawIpv4 = 228;
    private const int LinuxCooked2 = 276;

    // EtherTypes.
    private const int Ipv4 = 0x0800;
    private const int Vlan = 0x8100;
    private const int OuterVlan = 0x88A8;

    // The link layer's headers, in bytes.
    private const int EthernetTypeOffset = 12;
    private const int LinuxCookedTypeOffset = 14;
    private const int VlanTagBytes = 4;
    private const int LinuxCooked2HeaderBytes = 20;
    private const int LoopbackHeaderBytes = 4;

    // The IPv4 header.
    private const int MinIpHeaderBytes = 20;
    private const int FragmentOffset = 6;
    private const int ProtocolOffset = 9;
    private const int SourceAddressOffset = 12;
    private const int UdpProtocol = 17;

    /// <summary>The "more fragments" flag and the fragment's offset. Both are zero in a whole datagram.</summary>
    private const int FragmentMask = 0x3FFF;

    // The UDP header.
    private const int DestinationPortOffset = 2;
    private const int UdpLengthOffset = 4;
    private const int UdpHeaderBytes = 8;

    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var classifier = new DatagramClassifier(context.Wanted);
        var clipped = 0;
        foreach (var frame in new PcapReader(stream, context).Frames())
        {
            var ip = frame.Bytes[Math.Min(frame.Bytes.Length, IpOffset(frame, context))..];
            if (UdpOffset(ip.Span) is not { } udp)
            {
                continue;
            }

            // Early VLP-16 firmware gives a wrong IP length, so go by the UDP one.
            var length = U16(ip.Span, udp + UdpLengthOffset);
            if (length < UdpHeaderBytes || udp + length > ip.Length)
            {
                clipped++;
            }
            else
            {
                var address = ip.Span.Slice(SourceAddressOffset, 4);
                var port = U16(ip.Span, udp + DestinationPortOffset);
                var sender = $"{address[0]}.{address[1]}.{address[2]}.{address[3]}:{port}";
                foreach (
                    var entry in classifier.Classify(
                        sender,
                        frame.Time,
                        ip.Span[(udp + UdpHeaderBytes)..(udp + length)]
                    )
                )
                {
                    yield return entry;
                }
            }
        }

        if (clipped > 0)
        {
            context.Warn(
                $"{clipped} datagrams were captured only in part, and were left out. "
                    + "Capture with a snap length of 1500 or more"
            );
        }
    }

    /// <summary>Where the IPv4 header begins, if the frame has one; else past its end.</summary>
    private static int IpOffset(in CapturedFrame frame, ReadContext context)
    {
        var bytes = frame.Bytes.Span;
        switch (frame.LinkType)
        {
            case Ethernet or LinuxCooked:
                var type = frame.LinkType == Ethernet ? EthernetTypeOffset : LinuxCookedTypeOffset;
                while (U16(bytes, type) is Vlan or OuterVlan)
                {
                    type += VlanTagBytes;
                }

                return U16(bytes, type) == Ipv4 ? type + sizeof(ushort) : int.MaxValue;
            case LinuxCooked2:
                return U16(bytes, 0) == Ipv4 ? LinuxCooked2HeaderBytes : int.MaxValue;
            case Loopback:
                return LoopbackHeaderBytes;
            case Raw or RawIpv4:
                return 0;
            default:
                context.WarnOnce(
                    $"frames of link type {frame.LinkType} were left out. "
                        + "Capture on an Ethernet, loopback or \"any\" interface"
                );
                return int.MaxValue;
        }
    }

    /// <summary>
    /// Null unless this is a whole UDP datagram over IPv4. No sensor's datagram is large enough to be fragmented.
    /// </summary>
    private static int? UdpOffset(ReadOnlySpan<byte> ip)
    {
        if (ip.Length < MinIpHeaderBytes + UdpHeaderBytes)
        {
            return null;
        }

        var version = ip[0] >> 4;
        var headerBytes = sizeof(uint) * (ip[0] & 0x0F);
        var isFragment = (U16(ip, FragmentOffset) & FragmentMask) != 0;
        return version == 4 && ip[ProtocolOffset] == UdpProtocol && !isFragment ? headerBytes : null;
    }

    private static int U16(ReadOnlySpan<byte> bytes, int at) =>
        at + 2 <= bytes.Length ? BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]) : 0;
}

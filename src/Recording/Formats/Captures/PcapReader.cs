using System.Buffers.Binary;

namespace Tiller.Recording.Formats.Captures;

/// <summary>A captured frame. Its bytes last until the next one is read.</summary>
internal readonly record struct CapturedFrame(double Time, int LinkType, ReadOnlyMemory<byte> Bytes);

/// <summary>Walks a pcap or pcapng file, of either byte order.</summary>
internal sealed class PcapReader(Stream stream, ReadContext context)
{
    // The magic numbers of pcap, which also give the unit of its time stamps.
    private const uint Microseconds = 0xA1B2C3D4;
    private const uint Nanoseconds = 0xA1B23C4D;

    // The block types of pcapng.
    private const uint SectionHeader = 0x0A0D0D0A;
    private const uint InterfaceDescription = 1;
    private const uint SimplePacket = 3;
    private const uint EnhancedPacket = 6;

    private const uint ByteOrderMark = 0x1A2B3C4D;
    private const int FileHeaderBytes = 24;
    private const int RecordHeaderBytes = 16;

    /// <summary>A block's type, its length, and its length again at its end.</summary>
    private const int MinBlockBytes = 12;

    // Longer frames and blocks are taken for damage, before memory is allocated for them.
    private const int MaxFrameBytes = 1 << 20;
    private const int MaxBlockBytes = 16 << 20;

    private readonly List<(int LinkType, double SecondsPerTick)> interfaces = [];
    private byte[] buffer = new byte[2048];
    private bool bigEndian;
    private long offset;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 4
        && (
            BinaryPrimitives.ReadUInt32LittleEndian(head) is Microseconds or Nanoseconds or SectionHeader
            || BinaryPrimitives.ReadUInt32BigEndian(head) is Microseconds or Nanoseconds
        );

    public IEnumerable<CapturedFrame> Frames()
    {
        if (!Fill(0, MinBlockBytes))
        {
            return [];
        }

        return U32(0) == SectionHeader ? PcapngFrames() : PcapFrames();
    }

    private IEnumerable<CapturedFrame> PcapFrames()
    {
        bigEndian = U32(0) is not (Microseconds or Nanoseconds);
        if (!Fill(MinBlockBytes, FileHeaderBytes - MinBlockBytes))
        {
            yield break;
        }

        var secondsPerTick = U32(0) == Nanoseconds ? 1e-9 : 1e-6;
        var linkType = (int)(U32(20) & 0xFFFF);
        while (Fill(0, RecordHeaderBytes))
        {
            var seconds = U32(0);
            var ticks = U32(4);
            var length = context.Checked(U32(8), offset - 8, "a frame's length in bytes", MaxFrameBytes);
            if (!Fill(RecordHeaderBytes, length))
            {
                yield break;
            }

            yield return new(seconds + ticks * secondsPerTick, linkType, buffer.AsMemory(RecordHeaderBytes, length));
        }
    }

    /// <summary>A block's first 12 bytes give its type, its length and, for a section, the byte order.</summary>
    private IEnumerable<CapturedFrame> PcapngFrames()
    {
        do
        {
            if (U32(0) == SectionHeader)
            {
                bigEndian = BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(8)) != ByteOrderMark;
                interfaces.Clear();
            }

            var lengthOffset = offset - 8;
            var length = context.Checked(U32(4), lengthOffset, "a block's length in bytes", MaxBlockBytes);
            if (length < MinBlockBytes)
            {
                throw context.Fault(lengthOffset, $"a block cannot be {length} bytes long");
            }

            if (!Fill(MinBlockBytes, length - MinBlockBytes))
            {
                yield break;
            }

            if (ReadBlock(length) is { } frame)
            {
                yield return frame;
            }
        } while (Fill(0, MinBlockBytes));
    }

    /// <returns>Null for a block that holds no frame, or is malformed.</returns>
    private CapturedFrame? ReadBlock(int length)
    {
        const int MinInterfaceBytes = 20;
        const int MinEnhancedBytes = 32;
        const int EnhancedDataOffset = 28;
        const int MinSimpleBytes = 16;
        const int SimpleDataOffset = 12;
        switch (U32(0))
        {
            case InterfaceDescription when length >= MinInterfaceBytes:
                interfaces.Add((LinkType: U16(8), SecondsPerTick(length)));
                return null;
            case EnhancedPacket when length >= MinEnhancedBytes:
                var interfaceId = U32(8);
                var ticks = (ulong)U32(12) << 32 | U32(16);
                var captured = U32(20);
                if (interfaceId >= interfaces.Count || captured > length - MinEnhancedBytes)
                {
                    return null;
                }

                var (linkType, secondsPerTick) = interfaces[(int)interfaceId];
                return new(ticks * secondsPerTick, linkType, buffer.AsMemory(EnhancedDataOffset, (int)captured));
            case SimplePacket when length >= MinSimpleBytes && interfaces.Count > 0:
                return new(0, interfaces[0].LinkType, buffer.AsMemory(SimpleDataOffset, length - MinSimpleBytes));
            default:
                return null;
        }
    }

    /// <summary>From an interface's if_tsresol option; microseconds without one.</summary>
    private double SecondsPerTick(int blockLength)
    {
        const int FirstOptionOffset = 16;
        const int OptionHeaderBytes = 4;
        const int ResolutionOption = 9;
        var at = FirstOptionOffset;
        while (at + OptionHeaderBytes + sizeof(uint) < blockLength)
        {
            if (U16(at) == ResolutionOption)
            {
                // The top bit chooses the base, and the other seven give the negative exponent.
                var resolution = buffer[at + OptionHeaderBytes];
                return Math.Pow(resolution < 0x80 ? 10 : 2, -(resolution & 0x7F));
            }

            var paddedLength = (U16(at + 2) + 3) & ~3;
            at += OptionHeaderBytes + paddedLength;
        }

        return 1e-6;
    }

    /// <summary>False at the end of the file, with a warning if that falls inside a record.</summary>
    private bool Fill(int at, int count)
    {
        if (buffer.Length < at + count)
        {
            Array.Resize(ref buffer, at + count);
        }

        var read = stream.ReadAtLeast(buffer.AsSpan(at, count), count, throwOnEndOfStream: false);
        offset += read;
        if (read < count && at + read > 0)
        {
            context.WarnCutOff(offset);
        }

        return read == count;
    }

    private uint U32(int at) =>
        bigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(buffer.AsSpan(at))
            : BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(at));

    private int U16(int at) =>
        bigEndian
            ? BinaryPrimitives.ReadUInt16BigEndian(buffer.AsSpan(at))
            : BinaryPrimitives.ReadUInt16LittleEndian(buffer.AsSpan(at));
}

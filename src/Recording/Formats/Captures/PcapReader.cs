using System.Buffers.Binary;

namespace Tiller.Recording.Formats.Captures;

/// <summary>A captured frame. Its bytes last until the next one is read.</summary>
internal readonly record struct Frame(double Time, int LinkType, ReadOnlyMemory<byte> Bytes);

/// <summary>Walks a pcap or pcapng file, of either byte order.</summary>
internal sealed class PcapReader(Stream stream, ReadContext context)
{
    private const uint Microseconds = 0xA1B2C3D4,
        Nanoseconds = 0xA1B23C4D,
        SectionHeader = 0x0A0D0D0A,
        ByteOrderMark = 0x1A2B3C4D;
    private const int MaxFrameBytes = 1 << 20,
        MaxBlockBytes = 16 << 20;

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

    public IEnumerable<Frame> Frames() =>
        !Fill(0, 12) ? []
        : U32(0) == SectionHeader ? Blocks()
        : Records();

    private IEnumerable<Frame> Records()
    {
        bigEndian = U32(0) is not (Microseconds or Nanoseconds);
        if (!Fill(12, 12))
        {
            yield break;
        }

        var (secondsPerTick, linkType) = (U32(0) == Nanoseconds ? 1e-9 : 1e-6, (int)(U32(20) & 0xFFFF));
        while (Fill(0, 16))
        {
            var length = context.Checked(U32(8), offset - 8, "a frame's length in bytes", MaxFrameBytes);
            if (!Fill(16, length))
            {
                yield break;
            }

            yield return new(U32(0) + U32(4) * secondsPerTick, linkType, buffer.AsMemory(16, length));
        }
    }

    /// <summary>
    /// Every block is at least 12 bytes, which is enough to learn its type, its length and a section's byte order.
    /// </summary>
    private IEnumerable<Frame> Blocks()
    {
        const uint Interface = 1,
            SimplePacket = 3,
            EnhancedPacket = 6;
        do
        {
            if (U32(0) == SectionHeader)
            {
                bigEndian = BinaryPrimitives.ReadUInt32LittleEndian(buffer.AsSpan(8)) != ByteOrderMark;
                interfaces.Clear();
            }

            var length = context.Checked(U32(4), offset - 8, "a block's length in bytes", MaxBlockBytes);
            if (
                !Fill(
                    12,
                    length >= 12
                        ? length - 12
                        : throw context.Fault(offset - 8, $"a block cannot be {length} bytes long")
                )
            )
            {
                yield break;
            }

            if (U32(0) == Interface && length >= 20)
            {
                interfaces.Add((U16(8), SecondsPerTick(length)));
            }
            else if (U32(0) == EnhancedPacket && length >= 32 && U32(8) < interfaces.Count && U32(20) <= length - 32)
            {
                var (linkType, secondsPerTick) = interfaces[(int)U32(8)];
                yield return new(
                    ((ulong)U32(12) << 32 | U32(16)) * secondsPerTick,
                    linkType,
                    buffer.AsMemory(28, (int)U32(20))
                );
            }
            else if (U32(0) == SimplePacket && length >= 16 && interfaces.Count > 0)
            {
                yield return new(0, interfaces[0].LinkType, buffer.AsMemory(12, length - 16));
            }
        } while (Fill(0, 12));
    }

    private double SecondsPerTick(int blockLength)
    {
        const int Resolution = 9;
        for (var at = 16; at + 8 < blockLength; at += 4 + (U16(at + 2) + 3 & ~3))
        {
            if (U16(at) == Resolution)
            {
                return Math.Pow(buffer[at + 4] < 128 ? 10 : 2, -(buffer[at + 4] & 127));
            }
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

using System.Buffers.Binary;
using System.Text;

namespace Tiller.Recording.Formats.Mcap;

/// <summary>
/// Takes little-endian fields off the front of a record. Running past its end is an <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class ByteCursor(ReadOnlyMemory<byte> bytes)
{
    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public ReadOnlyMemory<byte> Take(ulong count)
    {
        if (count > (ulong)Rest.Length)
        {
            throw new InvalidDataException("a field runs past the end of its record");
        }

        var taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte U8() => Take(1).Span[0];

    public ushort U16() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2).Span);

    public uint U32() => BinaryPrimitives.ReadUInt32LittleEndian(Take(4).Span);

    public ulong U64() => BinaryPrimitives.ReadUInt64LittleEndian(Take(8).Span);

    /// <summary>Bytes that follow their 32-bit count.</summary>
    public ReadOnlyMemory<byte> Counted() => Take(U32());

    public string Text() => Encoding.UTF8.GetString(Counted().Span);
}

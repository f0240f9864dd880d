using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Tiller.Protocols.Morai;

/// <summary>
/// What MORAI's datagrams share: #Name$, a length, 12 spare bytes, the payload and CR LF, all little-endian. A layout
/// is identified by its name and the datagram's length together. The length field is not read, because builds disagree
/// on it.
/// </summary>
internal static class MoraiEnvelope
{
    public const int TrailerLength = 2;

    private const int SpareLength = 12;

    private static ReadOnlySpan<byte> Trailer => "\r\n"u8;

    public static bool Matches(
        ReadOnlySpan<byte> datagram,
        ReadOnlySpan<byte> name,
        params ReadOnlySpan<int> lengths
    ) => lengths.Contains(datagram.Length) && datagram.StartsWith(name) && datagram.EndsWith(Trailer);

    /// <summary>A datagram with a payload of zeros, which begins 16 bytes after the name.</summary>
    public static byte[] Create(ReadOnlySpan<byte> name, int length)
    {
        var datagram = new byte[length];
        var payloadLength = length - name.Length - sizeof(int) - SpareLength - TrailerLength;
        name.CopyTo(datagram);
        BinaryPrimitives.WriteInt32LittleEndian(datagram.AsSpan(name.Length), payloadLength);
        Trailer.CopyTo(datagram.AsSpan(length - TrailerLength));
        return datagram;
    }

    public static short ReadInt16(this ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadInt16LittleEndian(bytes[offset..]);

    public static float ReadSingle(this ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadSingleLittleEndian(bytes[offset..]);

    public static double ReadDouble(this ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadDoubleLittleEndian(bytes[offset..]);

    public static Vector3 ReadVector3(this ReadOnlySpan<byte> bytes, int offset) =>
        new(
            bytes.ReadSingle(offset),
            bytes.ReadSingle(offset + sizeof(float)),
            bytes.ReadSingle(offset + 2 * sizeof(float))
        );

    /// <summary>The field may be padded with zeros or with spaces.</summary>
    public static string ReadText(this ReadOnlySpan<byte> bytes, int offset, int length) =>
        Encoding.ASCII.GetString(bytes.Slice(offset, length)).Split('\0')[0].Trim();

    public static void WriteInt16(this Span<byte> bytes, int offset, int value) =>
        BinaryPrimitives.WriteInt16LittleEndian(bytes[offset..], (short)value);

    public static void WriteSingle(this Span<byte> bytes, int offset, float value) =>
        BinaryPrimitives.WriteSingleLittleEndian(bytes[offset..], value);

    public static void WriteDouble(this Span<byte> bytes, int offset, double value) =>
        BinaryPrimitives.WriteDoubleLittleEndian(bytes[offset..], value);

    public static void WriteVector3(this Span<byte> bytes, int offset, Vector3 value)
    {
        bytes.WriteSingle(offset, value.X);
        bytes.WriteSingle(offset + sizeof(float), value.Y);
        bytes.WriteSingle(offset + 2 * sizeof(float), value.Z);
    }

    /// <summary>There is no checksum, so an impossible value is the only sign of damage. False for NaN.</summary>
    public static bool IsWithin(this Vector3 value, float limit) =>
        Math.Abs(value.X) <= limit && Math.Abs(value.Y) <= limit && Math.Abs(value.Z) <= limit;
}

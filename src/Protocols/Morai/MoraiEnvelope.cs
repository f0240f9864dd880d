using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Tiller.Protocols.Morai;

/// <summary>
/// What MORAI's datagrams share: #Name$, a length, 12 spare bytes, the payload and CR LF, all little-endian.
/// A layout is known by its name and the datagram's length together. The length field is not read: builds disagree on
/// it.
/// </summary>
internal static class MoraiEnvelope
{
    public static bool Is(ReadOnlySpan<byte> datagram, ReadOnlySpan<byte> name, params ReadOnlySpan<int> lengths) =>
        lengths.Contains(datagram.Length) && datagram.StartsWith(name) && datagram.EndsWith("\r\n"u8);

    /// <summary>A datagram with a payload of zeros, which begins 16 bytes after the name.</summary>
    public static byte[] Blank(ReadOnlySpan<byte> name, int length)
    {
        var datagram = new byte[length];
        name.CopyTo(datagram);
        BinaryPrimitives.WriteInt32LittleEndian(datagram.AsSpan(name.Length), length - name.Length - 18);
        "\r\n"u8.CopyTo(datagram.AsSpan(length - 2));
        return datagram;
    }

    public static float Float(this ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadSingleLittleEndian(bytes[at..]);

    public static short Short(this ReadOnlySpan<byte> bytes, int at) =>
        BinaryPrimitives.ReadInt16LittleEndian(bytes[at..]);

    public static Vector3 Triple(this ReadOnlySpan<byte> bytes, int at) =>
        new(bytes.Float(at), bytes.Float(at + 4), bytes.Float(at + 8));

    public static string Text(this ReadOnlySpan<byte> bytes, int at, int length) =>
        Encoding.ASCII.GetString(bytes.Slice(at, length)).Split('\0')[0].Trim();

    public static void PutFloats(this byte[] bytes, int at, params ReadOnlySpan<float> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteSingleLittleEndian(bytes.AsSpan(at + 4 * i), values[i]);
        }
    }

    public static void PutTriple(this byte[] bytes, int at, Vector3 value) =>
        bytes.PutFloats(at, value.X, value.Y, value.Z);

    public static void PutShort(this byte[] bytes, int at, int value) =>
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(at), (short)value);

    /// <summary>With no checksum, a value that nothing could have is the only sign of damage.</summary>
    public static bool Within(this Vector3 value, float limit) =>
        Math.Abs(value.X) <= limit && Math.Abs(value.Y) <= limit && Math.Abs(value.Z) <= limit;
}

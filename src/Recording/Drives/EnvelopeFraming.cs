using System.Buffers.Binary;

namespace Tiller.Recording.Drives;

/// <summary>
/// How a MessagePack envelope is stored in an MCAP message. Viewers report an error for each channel whose encoding is
/// not one of MCAP's well-known ones. So the envelope is the one byte array of a ROS 1 message: a length, and the
/// bytes.
/// </summary>
internal static class EnvelopeFraming
{
    public const string Encoding = "ros1";

    public static (string Name, string Encoding, string Text) Schema =>
        ("tiller/Envelope", "ros1msg", "uint8[] msgpack");

    public static byte[] Wrap(ReadOnlySpan<byte> envelope)
    {
        var message = new byte[sizeof(uint) + envelope.Length];
        BinaryPrimitives.WriteUInt32LittleEndian(message, (uint)envelope.Length);
        envelope.CopyTo(message.AsSpan(sizeof(uint)));
        return message;
    }

    /// <summary>Format 1 stored the bare envelope. A message that is cut short fails when it is decoded.</summary>
    public static ReadOnlyMemory<byte> Unwrap(ReadOnlyMemory<byte> message, string encoding) =>
        encoding == Encoding ? message[Math.Min(sizeof(uint), message.Length)..] : message;
}

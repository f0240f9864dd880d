using System.Buffers.Binary;
using Tiller.Core.Messages;

namespace Tiller.Protocols;

/// <summary>The ERP42's serial frame. A command is 14 bytes and big-endian; feedback is 18 and little-endian.</summary>
/// <param name="Gear">0 forward, 1 neutral, 2 reverse.</param>
/// <param name="Speed">Tenths of a km/h, never negative.</param>
/// <param name="Steer">
/// Degrees times 71: positive to the right in a command, and on most vehicles to the left in feedback.
/// </param>
/// <param name="Brake">0 or 1 is released.</param>
/// <param name="Alive">Rises by one with each frame.</param>
internal readonly record struct Erp42Frame(
    bool Auto,
    bool EmergencyStop,
    byte Gear,
    int Speed,
    int Steer,
    byte Brake,
    byte Alive,
    int Encoder = 0
)
{
    public const int CommandLength = 14,
        FeedbackLength = 18,
        MaxSpeed = 200,
        MaxSteer = 2000;
    public const double SpeedUnit = 1 / 36.0,
        SteerUnit = Math.PI / 180 / 71;

    public static byte GearByte(Gear gear) =>
        gear switch
        {
            Core.Messages.Gear.Drive => 0,
            Core.Messages.Gear.Reverse => 2,
            _ => 1,
        };

    public Gear GearOf() =>
        Gear switch
        {
            0 => Core.Messages.Gear.Drive,
            2 => Core.Messages.Gear.Reverse,
            _ => Core.Messages.Gear.Neutral,
        };

    /// <returns>Null unless it is one whole frame with possible values. There is no checksum to go by.</returns>
    public static Erp42Frame? Decode(ReadOnlySpan<byte> bytes)
    {
        if (
            bytes.Length is not (CommandLength or FeedbackLength)
            || !bytes.StartsWith("STX"u8)
            || !bytes.EndsWith("\r\n"u8)
            || bytes[3] > 1
            || bytes[4] > 1
            || bytes[5] > 2
        )
        {
            return null;
        }

        var frame = new Erp42Frame(bytes[3] == 1, bytes[4] == 1, bytes[5], 0, 0, bytes[10], bytes[^3]);
        frame =
            bytes.Length == CommandLength
                ? frame with
                {
                    Speed = BinaryPrimitives.ReadInt16BigEndian(bytes[6..]),
                    Steer = BinaryPrimitives.ReadInt16BigEndian(bytes[8..]),
                }
                : frame with
                {
                    Speed = Math.Abs((int)BinaryPrimitives.ReadInt16LittleEndian(bytes[6..])),
                    Steer = BinaryPrimitives.ReadInt16LittleEndian(bytes[8..]),
                    Encoder = BinaryPrimitives.ReadInt32LittleEndian(bytes[11..]),
                };
        return frame.Speed is >= 0 and <= 2 * MaxSpeed && Math.Abs(frame.Steer) <= 1.25 * MaxSteer ? frame : null;
    }

    public byte[] AsCommand() =>
        [.. Head(), (byte)(Speed >> 8), (byte)Speed, (byte)(Steer >> 8), (byte)Steer, Brake, Alive, .. "\r\n"u8];

    public byte[] AsFeedback() =>
        [
            .. Head(),
            (byte)Speed,
            (byte)(Speed >> 8),
            (byte)Steer,
            (byte)(Steer >> 8),
            Brake,
            (byte)Encoder,
            (byte)(Encoder >> 8),
            (byte)(Encoder >> 16),
            (byte)(Encoder >> 24),
            Alive,
            .. "\r\n"u8,
        ];

    private byte[] Head() => [.. "STX"u8, Auto ? (byte)1 : (byte)0, EmergencyStop ? (byte)1 : (byte)0, Gear];
}

/// <summary>
/// Finds frames of one length in a stream that may begin anywhere and lose bytes. CR LF occurs inside frames too, so
/// lines are no use.
/// </summary>
internal sealed class Erp42Framer(int length)
{
    private readonly byte[] window = new byte[length];
    private int filled;

    /// <summary>Bytes that belonged to no frame.</summary>
    public long Skipped { get; private set; }

    public Erp42Frame? Push(byte value)
    {
        if (filled == length)
        {
            window.AsSpan(1).CopyTo(window);
            (filled, Skipped) = (filled - 1, Skipped + 1);
        }

        window[filled++] = value;
        var frame = filled == length ? Erp42Frame.Decode(window) : null;
        filled = frame is null ? filled : 0;
        return frame;
    }
}

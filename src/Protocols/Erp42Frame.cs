using System.Buffers.Binary;
using Tiller.Core.Messages;

namespace Tiller.Protocols;

/// <summary>
/// The ERP42's serial frame. A command is 14 bytes and big-endian; feedback is 18 and little-endian. The values are in
/// the standard model's units, and are converted for another <see cref="Erp42Dialect"/> on their way in and out.
/// </summary>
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
    public const int CommandLength = 14;
    public const int FeedbackLength = 18;

    /// <summary>The greatest speed in a command: 20 km/h.</summary>
    public const int MaxSpeed = 200;

    /// <summary>The greatest steering angle in a command: 28°.</summary>
    public const int MaxSteer = 2000;

    /// <summary>In m/s.</summary>
    public const double SpeedUnit = 1 / 36.0;

    /// <summary>In radians.</summary>
    public const double SteerUnit = Math.PI / 180 / 71;

    /// <summary>A measured speed may exceed the command's limit, but a greater one is corrupt data.</summary>
    private const int MaxPlausibleSpeed = 2 * MaxSpeed;

    /// <summary>The same for the steering angle.</summary>
    private const int MaxPlausibleSteer = MaxSteer + MaxSteer / 4;

    private const byte ForwardGear = 0;
    private const byte NeutralGear = 1;
    private const byte ReverseGear = 2;

    // Byte offsets. The frame begins with STX, and ends with the alive counter and CR LF.
    private const int AutoOffset = 3;
    private const int EmergencyStopOffset = 4;
    private const int GearOffset = 5;
    private const int SpeedOffset = 6;
    private const int SteerOffset = 8;
    private const int BrakeOffset = 10;
    private const int EncoderOffset = 11;
    private const int AliveOffsetFromEnd = 3;

    private static ReadOnlySpan<byte> Header => "STX"u8;

    private static ReadOnlySpan<byte> Trailer => "\r\n"u8;

    public static byte GearByte(Gear gear) =>
        gear switch
        {
            Core.Messages.Gear.Drive => ForwardGear,
            Core.Messages.Gear.Reverse => ReverseGear,
            _ => NeutralGear,
        };

    public Gear GearOf() =>
        Gear switch
        {
            ForwardGear => Core.Messages.Gear.Drive,
            ReverseGear => Core.Messages.Gear.Reverse,
            _ => Core.Messages.Gear.Neutral,
        };

    /// <returns>Null unless it is one whole frame with plausible values. The frame has no checksum.</returns>
    public static Erp42Frame? Decode(ReadOnlySpan<byte> bytes, Erp42Dialect? dialect = null)
    {
        dialect ??= Erp42Dialect.Standard;
        var hasLength = bytes.Length == CommandLength || bytes.Length == dialect.FeedbackLength;
        var isFramed = hasLength && bytes.StartsWith(Header) && bytes.EndsWith(Trailer);
        if (!isFramed || bytes[AutoOffset] > 1 || bytes[EmergencyStopOffset] > 1 || bytes[GearOffset] > ReverseGear)
        {
            return null;
        }

        int speed;
        int steer;
        var encoder = 0;
        if (bytes.Length == CommandLength)
        {
            speed = Convert(
                BinaryPrimitives.ReadInt16BigEndian(bytes[SpeedOffset..]),
                dialect.CommandSpeedUnit,
                SpeedUnit
            );
            steer = BinaryPrimitives.ReadInt16BigEndian(bytes[SteerOffset..]);
        }
        else
        {
            var signedSpeed = BinaryPrimitives.ReadInt16LittleEndian(bytes[SpeedOffset..]);
            speed = Math.Abs(Convert(signedSpeed, dialect.FeedbackSpeedUnit, SpeedUnit));
            steer = BinaryPrimitives.ReadInt16LittleEndian(bytes[SteerOffset..]);
            encoder = BinaryPrimitives.ReadInt32LittleEndian(bytes[EncoderOffset..]);
        }

        steer = Convert(steer, dialect.SteerUnit, SteerUnit);
        if (speed is < 0 or > MaxPlausibleSpeed || Math.Abs(steer) > MaxPlausibleSteer)
        {
            return null;
        }

        return new Erp42Frame(
            Auto: bytes[AutoOffset] == 1,
            EmergencyStop: bytes[EmergencyStopOffset] == 1,
            Gear: bytes[GearOffset],
            Speed: speed,
            Steer: steer,
            Brake: bytes[BrakeOffset],
            Alive: bytes[^AliveOffsetFromEnd],
            Encoder: encoder
        );
    }

    public byte[] AsCommand(Erp42Dialect? dialect = null)
    {
        dialect ??= Erp42Dialect.Standard;
        var speed = Convert(Speed, SpeedUnit, dialect.CommandSpeedUnit);
        var steer = Convert(Steer, SteerUnit, dialect.SteerUnit);
        var bytes = EncodeCommonFields(CommandLength);
        BinaryPrimitives.WriteInt16BigEndian(bytes.AsSpan(SpeedOffset), (short)speed);
        BinaryPrimitives.WriteInt16BigEndian(bytes.AsSpan(SteerOffset), (short)steer);
        return bytes;
    }

    public byte[] AsFeedback(Erp42Dialect? dialect = null)
    {
        dialect ??= Erp42Dialect.Standard;
        var speed = Convert(Speed, SpeedUnit, dialect.FeedbackSpeedUnit);
        var steer = Convert(Steer, SteerUnit, dialect.SteerUnit);
        var bytes = EncodeCommonFields(dialect.FeedbackLength);
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(SpeedOffset), (short)speed);
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(SteerOffset), (short)steer);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(EncoderOffset), Encoder);
        return bytes;
    }

    private static int Convert(int value, double fromUnit, double toUnit) => (int)Math.Round(value * fromUnit / toUnit);

    private byte[] EncodeCommonFields(int length)
    {
        var bytes = new byte[length];
        Header.CopyTo(bytes);
        bytes[AutoOffset] = Auto ? (byte)1 : (byte)0;
        bytes[EmergencyStopOffset] = EmergencyStop ? (byte)1 : (byte)0;
        bytes[GearOffset] = Gear;
        bytes[BrakeOffset] = Brake;
        bytes[^AliveOffsetFromEnd] = Alive;
        Trailer.CopyTo(bytes.AsSpan(length - Trailer.Length));
        return bytes;
    }
}

using System.Numerics;
using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <summary>Ego Ctrl Cmd: 55 bytes, or 59 with a rear steering angle.</summary>
/// <param name="Mode">1 keyboard, 2 auto. On the competition build, 0 leaves the mode as it is.</param>
/// <param name="Gear">0 M, 1 P, 2 R, 3 N, 4 D, 5 L.</param>
/// <param name="Type">1 pedals, 2 speed, 3 acceleration.</param>
/// <param name="Steer">The wheel angle over the vehicle's greatest. Which way is positive depends on the build.</param>
internal sealed record MoraiCommand(
    byte Mode,
    byte Gear,
    byte Type,
    float SpeedKmh,
    float Acceleration,
    float Throttle,
    float Brake,
    float Steer,
    float? RearSteer = null
)
{
    // The values of Mode.
    public const byte UnchangedMode = 0;
    public const byte Keyboard = 1;
    public const byte Auto = 2;

    // The values of Type.
    public const byte Pedals = 1;
    public const byte Speed = 2;

    // The values of Gear.
    private const byte ParkGear = 1;
    private const byte ReverseGear = 2;
    private const byte NeutralGear = 3;
    private const byte DriveGear = 4;

    private const int Length = 55;
    private const int LengthWithRearSteer = 59;

    // Byte offsets in the datagram.
    private const int ModeOffset = 30;
    private const int GearOffset = 31;
    private const int TypeOffset = 32;
    private const int SpeedOffset = 33;
    private const int AccelerationOffset = 37;
    private const int ThrottleOffset = 41;
    private const int BrakeOffset = 45;
    private const int SteerOffset = 49;
    private const int RearSteerOffset = 53;

    /// <summary>The pedals and the steering are at most 1 in magnitude, apart from rounding.</summary>
    private const float MaxControl = 1.001f;

    private static ReadOnlySpan<byte> Name => "#MoraiCtrlCmd$"u8;

    public static byte GearByte(Gear gear) =>
        gear switch
        {
            Core.Messages.Gear.Park => ParkGear,
            Core.Messages.Gear.Reverse => ReverseGear,
            Core.Messages.Gear.Neutral => NeutralGear,
            _ => DriveGear,
        };

    public static Gear GearOf(byte gear) =>
        gear switch
        {
            ParkGear => Core.Messages.Gear.Park,
            ReverseGear => Core.Messages.Gear.Reverse,
            NeutralGear => Core.Messages.Gear.Neutral,
            _ => Core.Messages.Gear.Drive,
        };

    /// <returns>Null for a damaged or foreign datagram.</returns>
    public static MoraiCommand? Decode(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Matches(bytes, Name, Length, LengthWithRearSteer))
        {
            return null;
        }

        var command = new MoraiCommand(
            Mode: bytes[ModeOffset],
            Gear: bytes[GearOffset],
            Type: bytes[TypeOffset],
            SpeedKmh: bytes.ReadSingle(SpeedOffset),
            Acceleration: bytes.ReadSingle(AccelerationOffset),
            Throttle: bytes.ReadSingle(ThrottleOffset),
            Brake: bytes.ReadSingle(BrakeOffset),
            Steer: bytes.ReadSingle(SteerOffset),
            RearSteer: bytes.Length == LengthWithRearSteer ? bytes.ReadSingle(RearSteerOffset) : null
        );
        var controls = new Vector3(command.Throttle, command.Brake, command.Steer);
        var isPlausible = controls.IsWithin(MaxControl) && float.IsFinite(command.SpeedKmh + command.Acceleration);
        return isPlausible ? command : null;
    }

    public byte[] Encode()
    {
        var bytes = MoraiEnvelope.Create(Name, RearSteer is null ? Length : LengthWithRearSteer);
        bytes[ModeOffset] = Mode;
        bytes[GearOffset] = Gear;
        bytes[TypeOffset] = Type;
        bytes.WriteSingle(SpeedOffset, SpeedKmh);
        bytes.WriteSingle(AccelerationOffset, Acceleration);
        bytes.WriteSingle(ThrottleOffset, Throttle);
        bytes.WriteSingle(BrakeOffset, Brake);
        bytes.WriteSingle(SteerOffset, Steer);
        if (RearSteer is { } rearSteer)
        {
            bytes.WriteSingle(RearSteerOffset, rearSteer);
        }

        return bytes;
    }
}

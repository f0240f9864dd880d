using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <summary>Ego Ctrl Cmd: 55 bytes, or 59 with a rear steering angle.</summary>
/// <param name="Mode">1 keyboard, 2 auto.</param>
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
    public const byte Keyboard = 1,
        Auto = 2,
        Pedals = 1,
        Speed = 2;

    private static ReadOnlySpan<byte> Name => "#MoraiCtrlCmd$"u8;

    public static byte GearByte(Gear gear) =>
        gear switch
        {
            Core.Messages.Gear.Park => 1,
            Core.Messages.Gear.Reverse => 2,
            Core.Messages.Gear.Neutral => 3,
            _ => 4,
        };

    public static Gear GearOf(byte gear) =>
        gear switch
        {
            1 => Core.Messages.Gear.Park,
            2 => Core.Messages.Gear.Reverse,
            3 => Core.Messages.Gear.Neutral,
            _ => Core.Messages.Gear.Drive,
        };

    public static MoraiCommand? Decode(ReadOnlySpan<byte> bytes) =>
        MoraiEnvelope.Is(bytes, Name, 55, 59)
        && bytes.Triple(41).Within(1.001f)
        && float.IsFinite(bytes.Float(33) + bytes.Float(37))
            ? new(
                bytes[30],
                bytes[31],
                bytes[32],
                bytes.Float(33),
                bytes.Float(37),
                bytes.Float(41),
                bytes.Float(45),
                bytes.Float(49),
                bytes.Length == 59 ? bytes.Float(53) : null
            )
            : null;

    public byte[] Encode()
    {
        var bytes = MoraiEnvelope.Blank(Name, RearSteer is null ? 55 : 59);
        (bytes[30], bytes[31], bytes[32]) = (Mode, Gear, Type);
        bytes.PutFloats(33, SpeedKmh, Acceleration, Throttle, Brake, Steer);
        bytes.PutFloats(53, RearSteer is { } rear ? [rear] : []);
        return bytes;
    }
}

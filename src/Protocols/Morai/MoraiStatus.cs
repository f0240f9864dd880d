using System.Numerics;

namespace Tiller.Protocols.Morai;

/// <summary>
/// Ego or Competition Vehicle Status, in any of its five lengths. Its time stamp repeats from one datagram to the next,
/// so it is not read, and the time of arrival is used.
/// </summary>
/// <param name="Mode">As in <see cref="MoraiCommand"/>; 0 is the simulator's own driver.</param>
/// <param name="AttitudeDegrees">Roll, pitch and yaw from true east, not wrapped.</param>
/// <param name="SteerDegrees">The front wheel angle, positive to the left.</param>
internal sealed record MoraiStatus(byte Mode, byte Gear, float SpeedKmh, Vector3 AttitudeDegrees, float SteerDegrees)
{
    // The lengths of the layouts. The two legacy ones have no time stamp and no angular velocity.
    private const int LegacyLengthWithoutLink = 123;
    private const int LegacyLength = 161;
    private const int StandardLength = 181;
    private const int ExtendedLength = 229;
    private const int LengthWithRearSteer = 245;

    // Where the body begins in the datagram.
    private const int LegacyBodyOffset = 27;
    private const int BodyOffset = 35;

    // Byte offsets within the body.
    private const int ModeOffset = 0;
    private const int GearOffset = 1;
    private const int SpeedOffset = 2;
    private const int ThrottleOffset = 10;
    private const int BrakeOffset = 14;
    private const int SizeOffset = 18;
    private const int AxlesOffset = 30;
    private const int PositionOffset = 42;
    private const int AttitudeOffset = 54;
    private const int ForwardVelocityOffset = 66;
    private const int AngularVelocityOffset = 78;
    private const int LegacySteerOffset = 90;
    private const int SteerOffset = 102;

    private const int LinkIdLength = 38;

    // Values beyond these limits are corrupt data.
    private const byte MaxMode = 3;
    private const byte MaxGear = 5;
    private const float MaxSpeedKmh = 400;
    private const float MaxSteerDegrees = 90;
    private const float MaxAttitudeDegrees = 1e6f;
    private const float MaxDegreesPerSecond = 1e4f;

    private const double KmhPerMetrePerSecond = 3.6;

    /// <summary>In m/s, and negative in reverse gear whatever sign the build gives it.</summary>
    public double Speed =>
        (MoraiCommand.GearOf(Gear) == Core.Messages.Gear.Reverse ? -Math.Abs(SpeedKmh) : SpeedKmh)
        / KmhPerMetrePerSecond;

    /// <summary>Of the datagram, in bytes.</summary>
    public int Length { get; init; } = StandardLength;

    public float Throttle { get; init; }

    public float Brake { get; init; }

    /// <summary>Length, width and height, in metres.</summary>
    public Vector3 Size { get; init; }

    /// <summary>Front overhang, wheelbase and rear overhang, in metres.</summary>
    public Vector3 Axles { get; init; }

    /// <summary>Exactly zero in the competition's status.</summary>
    public Vector3 Position { get; init; }

    /// <summary>In degrees a second. Null in the legacy layouts.</summary>
    public Vector3? AngularVelocity { get; init; }

    public string LinkId { get; init; } = "";

    private static ReadOnlySpan<byte> Name => "#MoraiInfo$"u8;

    private static ReadOnlySpan<int> Lengths =>
        [LegacyLengthWithoutLink, LegacyLength, StandardLength, ExtendedLength, LengthWithRearSteer];

    /// <returns>Null for a damaged or foreign datagram.</returns>
    public static MoraiStatus? Decode(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Matches(bytes, Name, Lengths))
        {
            return null;
        }

        var isLegacy = bytes.Length < StandardLength;
        var body = bytes[(isLegacy ? LegacyBodyOffset : BodyOffset)..];
        var steerOffset = isLegacy ? LegacySteerOffset : SteerOffset;
        var steeredAxles = bytes.Length == LengthWithRearSteer ? 2 : 1;
        var linkIdOffset = steerOffset + steeredAxles * sizeof(float);
        var status = new MoraiStatus(
            body[ModeOffset],
            body[GearOffset],
            body.ReadSingle(SpeedOffset),
            body.ReadVector3(AttitudeOffset),
            body.ReadSingle(steerOffset)
        )
        {
            Length = bytes.Length,
            Throttle = body.ReadSingle(ThrottleOffset),
            Brake = body.ReadSingle(BrakeOffset),
            Size = body.ReadVector3(SizeOffset),
            Axles = body.ReadVector3(AxlesOffset),
            Position = body.ReadVector3(PositionOffset),
            AngularVelocity = isLegacy ? null : body.ReadVector3(AngularVelocityOffset),
            LinkId = bytes.Length == LegacyLengthWithoutLink ? "" : body.ReadText(linkIdOffset, LinkIdLength),
        };
        return status.IsPlausible() ? status : null;
    }

    /// <summary>In the standard layout of 181 bytes.</summary>
    public byte[] Encode()
    {
        var bytes = MoraiEnvelope.Create(Name, StandardLength);
        var body = bytes.AsSpan(BodyOffset);
        body[ModeOffset] = Mode;
        body[GearOffset] = Gear;
        body.WriteSingle(SpeedOffset, SpeedKmh);
        body.WriteSingle(ThrottleOffset, Throttle);
        body.WriteSingle(BrakeOffset, Brake);
        body.WriteVector3(SizeOffset, Size);
        body.WriteVector3(AxlesOffset, Axles);
        body.WriteVector3(PositionOffset, Position);
        body.WriteVector3(AttitudeOffset, AttitudeDegrees);
        body.WriteSingle(ForwardVelocityOffset, SpeedKmh);
        body.WriteVector3(AngularVelocityOffset, AngularVelocity ?? Vector3.Zero);
        body.WriteSingle(SteerOffset, SteerDegrees);
        return bytes;
    }

    private bool IsPlausible() =>
        Mode <= MaxMode
        && Gear <= MaxGear
        && Math.Abs(SpeedKmh) < MaxSpeedKmh
        && Math.Abs(SteerDegrees) < MaxSteerDegrees
        && AttitudeDegrees.IsWithin(MaxAttitudeDegrees)
        && (AngularVelocity ?? Vector3.Zero).IsWithin(MaxDegreesPerSecond);
}

using System.Numerics;

namespace Tiller.Protocols.Morai;

/// <summary>
/// Ego or Competition Vehicle Status, in any of its five lengths. Its time stamp is not read: it repeats, so arrival
/// counts.
/// </summary>
/// <param name="Mode">As in <see cref="MoraiCommand"/>; 0 is the simulator's own driver.</param>
/// <param name="AttitudeDegrees">Roll, pitch and yaw from true east, not wrapped.</param>
/// <param name="SteerDegrees">The front wheel angle, positive to the left.</param>
internal sealed record MoraiStatus(byte Mode, byte Gear, float SpeedKmh, Vector3 AttitudeDegrees, float SteerDegrees)
{
    public int Length { get; init; } = 181;

    public float Throttle { get; init; }

    public float Brake { get; init; }

    /// <summary>Length, width and height.</summary>
    public Vector3 Size { get; init; }

    /// <summary>Front overhang, wheelbase and rear overhang.</summary>
    public Vector3 Axles { get; init; }

    /// <summary>Exactly zero in the competition's status.</summary>
    public Vector3 Position { get; init; }

    /// <summary>Degrees a second; the two oldest layouts have none.</summary>
    public Vector3? AngularVelocity { get; init; }

    public string LinkId { get; init; } = "";

    private static ReadOnlySpan<byte> Name => "#MoraiInfo$"u8;

    public static MoraiStatus? Decode(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Is(bytes, Name, 123, 161, 181, 229, 245))
        {
            return null;
        }

        var isNew = bytes.Length >= 181;
        var body = bytes[(isNew ? 35 : 27)..];
        var steerAt = isNew ? 102 : 90;
        var status = new MoraiStatus(body[0], body[1], body.Float(2), body.Triple(54), body.Float(steerAt))
        {
            Length = bytes.Length,
            Throttle = body.Float(10),
            Brake = body.Float(14),
            Size = body.Triple(18),
            Axles = body.Triple(30),
            Position = body.Triple(42),
            AngularVelocity = isNew ? body.Triple(78) : null,
            LinkId = bytes.Length == 123 ? "" : body.Text(steerAt + (bytes.Length == 245 ? 8 : 4), 38),
        };
        return
            status is { Mode: <= 3, Gear: <= 5, SpeedKmh: > -400 and < 400, SteerDegrees: > -90 and < 90 }
            && status.AttitudeDegrees.Within(1e6f)
            && status.AngularVelocity?.Within(1e4f) != false
            ? status
            : null;
    }

    /// <summary>In the 181-byte layout.</summary>
    public byte[] Encode()
    {
        var bytes = MoraiEnvelope.Blank(Name, 181);
        (bytes[35], bytes[36]) = (Mode, Gear);
        bytes.PutFloats(37, SpeedKmh);
        bytes.PutFloats(45, Throttle, Brake);
        bytes.PutTriple(53, Size);
        bytes.PutTriple(65, Axles);
        bytes.PutTriple(77, Position);
        bytes.PutTriple(89, AttitudeDegrees);
        bytes.PutFloats(101, SpeedKmh);
        bytes.PutTriple(113, AngularVelocity ?? default);
        bytes.PutFloats(137, SteerDegrees);
        return bytes;
    }
}

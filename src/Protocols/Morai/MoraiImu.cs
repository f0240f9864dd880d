using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <summary>
/// IMU data: 115 bytes with a time stamp, 107 without. The payload ends with ten doubles: a quaternion (w, x, y, z),
/// the angular velocity and the acceleration. The quaternion rotates the body's frame into east, north and up.
/// </summary>
internal static class MoraiImu
{
    private const int LengthWithoutStamp = 107;
    private const int LengthWithStamp = 115;
    private const int ValuesLength = 10 * sizeof(double);

    // Byte offsets within the ten values.
    private const int WOffset = 0;
    private const int XOffset = 8;
    private const int YOffset = 16;
    private const int ZOffset = 24;
    private const int YawRateOffset = 48;
    private const int VerticalAccelerationOffset = 72;

    /// <summary>A quaternion whose squared norm is further from 1 is corrupt data.</summary>
    private const double NormTolerance = 0.05;

    /// <summary>In m/s².</summary>
    private const double Gravity = 9.81;

    private static ReadOnlySpan<byte> Name => "#IMUData$"u8;

    /// <returns>Null for a damaged or foreign datagram.</returns>
    public static ImuSample? Decode(ReadOnlySpan<byte> bytes, double arrival, long sequence)
    {
        if (!MoraiEnvelope.Matches(bytes, Name, LengthWithoutStamp, LengthWithStamp))
        {
            return null;
        }

        var values = bytes[ValuesOffset(bytes.Length)..];
        var yawRate = values.ReadDouble(YawRateOffset);
        if (!double.IsFinite(yawRate))
        {
            return null;
        }

        var w = values.ReadDouble(WOffset);
        var x = values.ReadDouble(XOffset);
        var y = values.ReadDouble(YOffset);
        var z = values.ReadDouble(ZOffset);
        var normSquared = w * w + x * x + y * y + z * z;
        if (normSquared == 0)
        {
            // The quaternion is all zeros while the simulator starts, which gives a sample with no heading.
            return new(arrival, sequence, 0, 0, null, yawRate);
        }

        var isUnit = Math.Abs(normSquared - 1) < NormTolerance;
        if (!isUnit)
        {
            return null;
        }

        // Euler angles in the order yaw, pitch, roll (ZYX).
        var roll = Math.Atan2(2 * (w * x + y * z), normSquared - 2 * (x * x + y * y));
        var pitch = Math.Asin(Math.Clamp(2 * (w * y - z * x) / normSquared, -1, 1));
        var yaw = Math.Atan2(2 * (w * z + x * y), normSquared - 2 * (y * y + z * z));
        return new(arrival, sequence, roll, pitch, yaw, yawRate);
    }

    public static byte[] Encode(ImuSample sample)
    {
        // Of the half angles.
        var (sinRoll, cosRoll) = Math.SinCos(sample.Roll / 2);
        var (sinPitch, cosPitch) = Math.SinCos(sample.Pitch / 2);
        var (sinYaw, cosYaw) = Math.SinCos((sample.TrueYaw ?? 0) / 2);

        var bytes = MoraiEnvelope.Create(Name, LengthWithStamp);
        var values = bytes.AsSpan(ValuesOffset(bytes.Length));
        values.WriteDouble(WOffset, cosRoll * cosPitch * cosYaw + sinRoll * sinPitch * sinYaw);
        values.WriteDouble(XOffset, sinRoll * cosPitch * cosYaw - cosRoll * sinPitch * sinYaw);
        values.WriteDouble(YOffset, cosRoll * sinPitch * cosYaw + sinRoll * cosPitch * sinYaw);
        values.WriteDouble(ZOffset, cosRoll * cosPitch * sinYaw - sinRoll * sinPitch * cosYaw);
        values.WriteDouble(YawRateOffset, sample.YawRate);
        values.WriteDouble(VerticalAccelerationOffset, Gravity);
        return bytes;
    }

    private static int ValuesOffset(int datagramLength) => datagramLength - MoraiEnvelope.TrailerLength - ValuesLength;
}

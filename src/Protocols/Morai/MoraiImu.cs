using System.Buffers.Binary;
using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <summary>
/// IMU data: 115 bytes with a time stamp, 107 without. The quaternion turns the body into east, north and up.
/// </summary>
internal static class MoraiImu
{
    private static ReadOnlySpan<byte> Name => "#IMUData$"u8;

    /// <summary>The quaternion is all zeros while the simulator starts, which gives a sample with no heading.</summary>
    public static ImuSample? Decode(ReadOnlySpan<byte> bytes, double arrival, long sequence)
    {
        if (!MoraiEnvelope.Is(bytes, Name, 107, 115))
        {
            return null;
        }

        Span<double> values = stackalloc double[7];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = BinaryPrimitives.ReadDoubleLittleEndian(bytes[(bytes.Length - 82 + 8 * i)..]);
        }

        var (w, x, y, z, yawRate) = (values[0], values[1], values[2], values[3], values[6]);
        var norm = w * w + x * x + y * y + z * z;
        return !double.IsFinite(yawRate) ? null
            : norm == 0 ? new(arrival, sequence, 0, 0, null, yawRate)
            : !(Math.Abs(norm - 1) < 0.05) ? null
            : new(
                arrival,
                sequence,
                Math.Atan2(2 * (w * x + y * z), norm - 2 * (x * x + y * y)),
                Math.Asin(Math.Clamp(2 * (w * y - z * x) / norm, -1, 1)),
                Math.Atan2(2 * (w * z + x * y), norm - 2 * (y * y + z * z)),
                yawRate
            );
    }

    public static byte[] Encode(ImuSample sample)
    {
        var ((sr, cr), (sp, cp), (sy, cy)) = (
            Math.SinCos(sample.Roll / 2),
            Math.SinCos(sample.Pitch / 2),
            Math.SinCos((sample.TrueYaw ?? 0) / 2)
        );
        double[] values =
        [
            cr * cp * cy + sr * sp * sy,
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
            0,
            0,
            sample.YawRate,
            0,
            0,
            9.81,
        ];
        var bytes = MoraiEnvelope.Blank(Name, 115);
        for (var i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(33 + 8 * i), values[i]);
        }

        return bytes;
    }
}

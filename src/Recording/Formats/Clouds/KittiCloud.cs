using System.Buffers.Binary;
using Tiller.Core;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Clouds;

/// <summary>KITTI's .bin: x, y, z and reflectance as little-endian floats, with no header.</summary>
internal static class KittiCloud
{
    private const int PointBytes = 16;

    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var count = context.Checked(
            (ulong)(stream.Length / PointBytes),
            0,
            "the number of points",
            ReadContext.MaxPointsPerSweep
        );
        var (sweep, buffer, odd) = (new Sweep(count), new byte[PointBytes * 1024], 0);
        while (stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) is >= PointBytes and var read)
        {
            for (var at = 0; at + PointBytes <= read; at += PointBytes)
            {
                float Value(int index) => BinaryPrimitives.ReadSingleLittleEndian(buffer.AsSpan(at + 4 * index));
                odd += Value(3) is < 0 or > ushort.MaxValue ? 1 : 0;
                context.AddIfFinite(sweep, Value(0), Value(1), Value(2), Value(3));
            }
        }

        // With no header to go by, another layout shows itself by coordinates in the place of reflectance.
        if (odd > count / 20)
        {
            throw new BadInputException(
                context.Name,
                $"this is not KITTI's layout of four floats a point: {odd} of {count} reflectances are impossible"
            );
        }

        if (stream.Length % PointBytes != 0)
        {
            context.WarnCutOff(stream.Length);
        }

        yield return new CloudEntry("", 0, sweep);
    }
}

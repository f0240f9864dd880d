using System.Buffers.Binary;
using Tiller.Core;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Clouds;

/// <summary>KITTI's .bin: x, y, z and reflectance as little-endian floats, with no header.</summary>
internal static class KittiCloud
{
    private const int PointBytes = 4 * sizeof(float);
    private const int PointsPerRead = 1024;

    /// <summary>One point in this many may have an impossible reflectance before the file is refused.</summary>
    private const int PointsPerImpossible = 20;

    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var count = context.Checked(
            (ulong)(stream.Length / PointBytes),
            0,
            "the number of points",
            ReadContext.MaxPointsPerSweep
        );
        var sweep = new Sweep(count);
        var buffer = new byte[PointBytes * PointsPerRead];
        var invalid = 0;
        while (true)
        {
            var read = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            if (read < PointBytes)
            {
                break;
            }

            for (var at = 0; at + PointBytes <= read; at += PointBytes)
            {
                float Value(int index) =>
                    BinaryPrimitives.ReadSingleLittleEndian(buffer.AsSpan(at + sizeof(float) * index));
                var reflectance = Value(3);
                if (reflectance is < 0 or > ushort.MaxValue)
                {
                    invalid++;
                }

                context.AddIfFinite(sweep, Value(0), Value(1), Value(2), reflectance);
            }
        }

        // With no header to go by, another layout shows itself by coordinates in the place of reflectance.
        if (invalid > count / PointsPerImpossible)
        {
            throw new BadInputException(
                context.Name,
                $"this is not KITTI's layout of four floats a point: {invalid} of {count} reflectances are impossible"
            );
        }

        if (stream.Length % PointBytes != 0)
        {
            context.WarnCutOff(stream.Length);
        }

        yield return new CloudEntry("", 0, sweep);
    }
}

using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Ros;

/// <summary>The messages that hold points, read from after their header.</summary>
internal static class RosClouds
{
    /// <summary><see cref="Sweep.ScannedSectors"/> has one bit for each sector of a turn.</summary>
    private const int Sectors = 64;

    private enum Datatype : byte
    {
        Absent,
        Int8,
        UInt8,
        Int16,
        UInt16,
        Int32,
        UInt32,
        Float32,
        Float64,
        Int64,
        UInt64,
    }

    public static Sweep PointCloud(MessageCursor message, double time, ReadContext context)
    {
        var height = message.U32();
        var width = message.U32();
        var count = Limited((ulong)height * width);
        var (x, y, z, intensity, pointTime) = Fields(ref message);
        var bigEndian = message.U8() != 0;
        var pointStep = (long)message.U32();
        var rowStep = (long)message.U32();
        var data = message.Take(message.U32());
        if (count == 0)
        {
            return new Sweep(0) { CaptureTime = time };
        }

        if (!x.FitsIn(pointStep) || !y.FitsIn(pointStep) || !z.FitsIn(pointStep))
        {
            throw new InvalidDataException("its points have no numeric x, y and z");
        }

        // Publishers often leave row_step at zero, or stale after filtering, where rows have no padding.
        var rowBytes = width * pointStep;
        if (rowStep < rowBytes || rowBytes * height == data.Length)
        {
            rowStep = rowBytes;
        }

        if ((height - 1) * rowStep + rowBytes > data.Length)
        {
            throw new InvalidDataException("it holds fewer points than it declares");
        }

        intensity = intensity.FitsIn(pointStep) ? intensity : default;
        pointTime = context.PrefersSensorTimes && pointTime.FitsIn(pointStep) ? pointTime : default;
        var sweep = new Sweep(count) { CaptureTime = time };
        for (var row = 0; row < height; row++)
        {
            for (var column = 0; column < width; column++)
            {
                var point = data[(int)(row * rowStep + column * pointStep)..];
                var pointX = x.Read(point, bigEndian);
                var pointY = y.Read(point, bigEndian);
                var pointZ = z.Read(point, bigEndian);
                if (pointX != 0 || pointY != 0 || pointZ != 0)
                {
                    var timeOffset = pointTime.SecondsSince(time, point, bigEndian);
                    context.AddIfFinite(sweep, pointX, pointY, pointZ, intensity.Read(point, bigEndian), timeOffset);
                }
            }
        }

        return sweep;
    }

    public static Sweep LaserScan(MessageCursor message, double time, ReadContext context)
    {
        var firstAngle = message.F32();
        message.Skip(sizeof(float)); // The last angle.
        var angleStep = message.F32();
        message.Skip(sizeof(float), 2); // The times between rays and between scans.
        var nearest = message.F32();
        var farthest = message.F32();
        var count = Limited(message.U32());

        // A cursor is a value, so a copy reads ahead. The second copy checks that the message is whole.
        var intensities = message;
        intensities.Skip(sizeof(float), count);
        var hasIntensities = intensities.U32() == count;
        var end = intensities;
        end.Skip(sizeof(float), hasIntensities ? count : 0);
        if (!float.IsFinite(firstAngle + angleStep))
        {
            throw new InvalidDataException("its angles are not finite");
        }

        var sweep = new Sweep(count) { CaptureTime = time, ScannedSectors = 0 };
        for (var i = 0; i < count; i++)
        {
            var range = message.F32();
            var intensity = hasIntensities ? intensities.F32() : 0;
            var angle = firstAngle + (double)i * angleStep;
            var sector = (int)Math.Floor(angle / Math.Tau * Sectors) & (Sectors - 1);
            sweep.ScannedSectors |= 1UL << sector;
            if (range >= nearest && range <= farthest && range > 0 && float.IsFinite(range))
            {
                var (sin, cos) = Math.SinCos(angle);
                context.AddIfFinite(sweep, (float)(range * cos), (float)(range * sin), 0, intensity);
            }
        }

        return sweep;
    }

    private static int Limited(ulong points) =>
        points <= ReadContext.MaxPointsPerSweep
            ? (int)points
            : throw new NotSupportedException(
                $"a message's number of points is {points}, past the limit of {ReadContext.MaxPointsPerSweep}"
            );

    private static (Field X, Field Y, Field Z, Field Intensity, Field Time) Fields(ref MessageCursor message)
    {
        Field x = default;
        Field y = default;
        Field z = default;
        Field intensity = default;
        Field reflectivity = default;
        Field time = default;
        for (var left = message.U32(); left > 0; left--)
        {
            var name = message.Text();
            var field = new Field(message.U32(), (Datatype)message.U8());
            message.Skip(sizeof(uint));
            x = Ascii.EqualsIgnoreCase(name, "x"u8) ? field : x;
            y = Ascii.EqualsIgnoreCase(name, "y"u8) ? field : y;
            z = Ascii.EqualsIgnoreCase(name, "z"u8) ? field : z;
            intensity = Ascii.EqualsIgnoreCase(name, "intensity"u8) ? field : intensity;
            reflectivity = Ascii.EqualsIgnoreCase(name, "reflectivity"u8) ? field : reflectivity;
            time = IsTime(name) ? field : time;
        }

        return (x, y, z, intensity == default ? reflectivity : intensity, time);
    }

    /// <summary>As the drivers of Velodyne, Ouster, and Hesai or RoboSense name it.</summary>
    private static bool IsTime(ReadOnlySpan<byte> name) =>
        name.SequenceEqual("time"u8) || name.SequenceEqual("t"u8) || name.SequenceEqual("timestamp"u8);

    private readonly record struct Field(uint Offset, Datatype Type)
    {
        public bool FitsIn(long pointStep) =>
            Type switch
            {
                Datatype.Int8 or Datatype.UInt8 => Offset + 1L <= pointStep,
                Datatype.Int16 or Datatype.UInt16 => Offset + 2L <= pointStep,
                Datatype.Int32 or Datatype.UInt32 or Datatype.Float32 => Offset + 4L <= pointStep,
                Datatype.Int64 or Datatype.UInt64 or Datatype.Float64 => Offset + 8L <= pointStep,
                _ => false,
            };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float Read(ReadOnlySpan<byte> point, bool bigEndian) =>
            Type == Datatype.Float32 && !bigEndian
                ? BinaryPrimitives.ReadSingleLittleEndian(point[(int)Offset..])
                : ReadAny(point[(int)Offset..], bigEndian);

        /// <summary>Drivers give nanoseconds or seconds since the header's stamp, or the date as a double.</summary>
        public float SecondsSince(double stamp, ReadOnlySpan<byte> point, bool bigEndian) =>
            Type switch
            {
                Datatype.UInt32 => Read(point, bigEndian) * 1e-9f,
                Datatype.Float32 => Read(point, bigEndian),
                Datatype.Float64 => (float)(
                    BitConverter.UInt64BitsToDouble(Bits(point.Slice((int)Offset, 8), bigEndian)) - stamp
                ),
                _ => 0,
            };

        private float ReadAny(ReadOnlySpan<byte> at, bool big) =>
            Type switch
            {
                Datatype.Int8 => (sbyte)at[0],
                Datatype.UInt8 => at[0],
                Datatype.Int16 => (short)Bits(at[..2], big),
                Datatype.UInt16 => Bits(at[..2], big),
                Datatype.UInt32 => Bits(at[..4], big),
                Datatype.Int32 => (int)Bits(at[..4], big),
                Datatype.Int64 => (long)Bits(at[..8], big),
                Datatype.UInt64 => Bits(at[..8], big),
                Datatype.Float32 => BitConverter.UInt32BitsToSingle((uint)Bits(at[..4], big)),
                Datatype.Float64 => (float)BitConverter.UInt64BitsToDouble(Bits(at[..8], big)),
                _ => 0,
            };

        private static ulong Bits(ReadOnlySpan<byte> bytes, bool bigEndian)
        {
            ulong bits = 0;
            for (var i = 0; i < bytes.Length; i++)
            {
                bits = bits << 8 | bytes[bigEndian ? i : bytes.Length - 1 - i];
            }

            return bits;
        }
    }
}

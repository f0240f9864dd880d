using System.Text;

namespace Tiller.Recording.Tests;

/// <summary>Writes ROS messages and the fields of their containers.</summary>
internal sealed class RosBytes(bool cdr = false, bool bigEndian = false)
{
    private readonly List<byte> bytes = [];

    public byte[] Done => cdr ? [0, (byte)(bigEndian ? 0 : 1), 0, 0, .. bytes] : [.. bytes];

    public RosBytes Raw(params byte[] more)
    {
        bytes.AddRange(more);
        return this;
    }

    public RosBytes U16(int value) => Number(BitConverter.GetBytes((ushort)value));

    public RosBytes U32(params long[] values) =>
        values.Aggregate(this, (_, value) => Number(BitConverter.GetBytes((uint)value)));

    public RosBytes U64(params long[] values) =>
        values.Aggregate(this, (_, value) => Number(BitConverter.GetBytes(value)));

    public RosBytes F32(params float[] values) =>
        values.Aggregate(this, (_, value) => Number(BitConverter.GetBytes(value)));

    public RosBytes F64(params double[] values) =>
        values.Aggregate(this, (_, value) => Number(BitConverter.GetBytes(value)));

    public RosBytes Counted(byte[] more) => U32(more.Length).Raw(more);

    public RosBytes Text(string text) => Counted(Encoding.UTF8.GetBytes(cdr ? text + '\0' : text));

    public RosBytes Header() => U32(new long[cdr ? 2 : 3]).Text("frame");

    public byte[] Fix(int status, double latitude, double longitude) =>
        Header().Raw((byte)status).U16(1).F64(latitude, longitude, 0).F64(new double[9]).Raw(0).Done;

    public byte[] Cloud(long height, long width, byte datatype, int size, bool big, int rowStep, byte[] data)
    {
        // Fields out of order, after a byte of padding.
        Header().U32(height, width, 4);
        foreach (var (slot, name) in new[] { "intensity", "z", "x", "y" }.Index())
        {
            Text(name).U32(1 + slot * size).Raw(datatype).U32(1);
        }

        return Raw((byte)(big ? 1 : 0)).U32(1 + 4 * size, rowStep).Counted(data).Raw(1).Done;
    }

    public byte[] Scan(params float[] ranges) =>
        Header()
            .F32(0, 3, 0.5f, 0, 0, 1, 10)
            .U32(ranges.Length)
            .F32(ranges)
            .U32(ranges.Length)
            .F32([.. ranges.Select(range => 2 * range)])
            .Done;

    /// <summary>One message of each type, which together give seven entries.</summary>
    public static RosSample[] Samples(bool cdr, bool big = false)
    {
        RosBytes New() => new(cdr, big);
        return
        [
            new("sensor_msgs/NavSatFix", New().Fix(0, 37.5, 127)),
            new("sensor_msgs/PointCloud2", New().Cloud(1, 2, 2, 1, false, 10, [0, 9, 3, 1, 2, 0, 9, 6, 4, 5])),
            new("sensor_msgs/LaserScan", New().Scan(2, 3)),
            new(
                "sensor_msgs/Imu",
                New()
                    .Header()
                    .F64(0, 0, 0, 1)
                    .F64(new double[9])
                    .F64(1, 2, 3, -1)
                    .F64(new double[8])
                    .F64(4, 5, 6)
                    .F64(new double[9])
                    .Done
            ),
            new(
                "nav_msgs/Odometry",
                New()
                    .Header()
                    .Text("base")
                    .F64(1, 2, 0, 0, 0, 1, 0)
                    .F64(new double[36])
                    .F64(3, 0, 0, 0, 0, 4)
                    .F64(new double[36])
                    .Done
            ),
            new(
                "velodyne_msgs/VelodyneScan",
                New().Header().U32(2, 7, 0).Raw(new byte[1206]).U32(8, 0).Raw(new byte[1206]).Done
            ),
        ];
    }

    private RosBytes Number(byte[] littleEndian) =>
        Raw(new byte[cdr ? -bytes.Count & (littleEndian.Length - 1) : 0])
            .Raw(bigEndian ? [.. littleEndian.Reverse()] : littleEndian);
}

internal sealed record RosSample(string Type, byte[] Bytes);

namespace Tiller.Recording.Formats.Ros;

internal enum RosType
{
    PointCloud2,
    VelodyneScan,
    LaserScan,
    NavSatFix,
    Imu,
    Odometry,
}

/// <summary>A topic whose messages are to be decoded.</summary>
internal sealed record RosTopic(string Name, RosType Type, bool Cdr)
{
    private const int MaxNameLength = 1024;

    /// <summary>Null for a topic that is not wanted, or whose type or encoding is another.</summary>
    public static RosTopic? Of(string name, string type, string encoding, Content wanted)
    {
        (RosType Type, Content Content) known = type.Replace("/msg/", "/", StringComparison.Ordinal) switch
        {
            "sensor_msgs/PointCloud2" => (RosType.PointCloud2, Content.Points),
            "velodyne_msgs/VelodyneScan" => (RosType.VelodyneScan, Content.Points),
            "sensor_msgs/LaserScan" => (RosType.LaserScan, Content.Points),
            "sensor_msgs/NavSatFix" => (RosType.NavSatFix, Content.Fixes),
            "sensor_msgs/Imu" => (RosType.Imu, Content.Imu),
            "nav_msgs/Odometry" => (RosType.Odometry, Content.Odometry),
            _ => default,
        };
        return (known.Content & wanted) != 0 && encoding is "ros1" or "cdr"
            ? new(name[..Math.Min(name.Length, MaxNameLength)], known.Type, encoding == "cdr")
            : null;
    }
}

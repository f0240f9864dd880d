using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats;

/// <summary>One thing that a recording holds.</summary>
/// <param name="Topic">A ROS topic, a UDP sender, or empty where a format has only one stream.</param>
/// <param name="Time">Seconds on the recording's own clock.</param>
internal abstract record Entry(string Topic, double Time);

/// <summary>A Velodyne data packet, not yet decoded.</summary>
internal sealed record PacketEntry(string Topic, double Time, byte[] Bytes) : Entry(Topic, Time);

/// <summary>Points in the sensor's frame. Whoever takes the entry disposes of its sweep.</summary>
/// <param name="Planar">From one level ring, which sees no ground.</param>
internal sealed record CloudEntry(string Topic, double Time, Sweep Sweep, bool Planar = false) : Entry(Topic, Time);

/// <summary>A valid position in WGS 84.</summary>
internal sealed record FixEntry(string Topic, double Time, double LatitudeDegrees, double LongitudeDegrees)
    : Entry(Topic, Time);

/// <summary>In the IMU's own frame, however it is mounted. A quantity that it does not report is null.</summary>
internal sealed record ImuEntry(
    string Topic,
    double Time,
    (double X, double Y, double Z, double W)? Orientation,
    (double X, double Y, double Z)? AngularVelocity,
    (double X, double Y, double Z)? Acceleration
) : Entry(Topic, Time);

/// <summary>A pose in the odometry's own frame.</summary>
internal sealed record OdometryEntry(string Topic, double Time, Pose Pose, double Speed, double YawRate)
    : Entry(Topic, Time)
{
    /// <summary>Positive with the left side up.</summary>
    public double Roll { get; init; }

    /// <summary>Positive with the nose down.</summary>
    public double Pitch { get; init; }
}

[Flags]
internal enum Content
{
    Points = 1,
    Fixes = 2,
    Imu = 4,
    Odometry = 8,
    All = Points | Fixes | Imu | Odometry,
}

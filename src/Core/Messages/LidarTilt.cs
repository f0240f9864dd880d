namespace Tiller.Core.Messages;

/// <summary>The angles of a LiDAR's mount, in radians.</summary>
/// <param name="Roll">Positive with the left side up.</param>
/// <param name="Pitch">Positive with the nose down.</param>
internal sealed record LidarTilt(double Roll, double Pitch)
{
    /// <summary>To the left. Null until static objects have shown it.</summary>
    public double? Yaw { get; init; }

    /// <summary>Seconds by which its scans are stamped late. Null until static objects have shown it.</summary>
    public double? Delay { get; init; }
}

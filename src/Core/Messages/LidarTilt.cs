namespace Tiller.Core.Messages;

/// <summary>The angles of a LiDAR's mount, in radians.</summary>
/// <param name="Roll">Positive with the left side up.</param>
/// <param name="Pitch">Positive with the nose down.</param>
internal sealed record LidarTilt(double Roll, double Pitch);

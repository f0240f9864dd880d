using System.ComponentModel.DataAnnotations;

namespace Tiller.Core.Vehicles;

public enum LidarModel
{
    Vlp16,
    Hdl32e,
    Vlp32c,

    /// <summary>One level ring of 1,081 rays over 270°, with a range of 10 m.</summary>
    Planar,
}

/// <summary>Where the LiDAR sits: x ahead of the rear axle, y to its left, z above the road, yaw to the left.</summary>
public sealed record LidarMount
{
    public required LidarModel Model { get; init; }

    [Range(-20.0, 20)]
    public required double X { get; init; }

    [Range(-5.0, 5)]
    public double Y { get; init; }

    [Range(0.01, 6)]
    public required double Z { get; init; }

    [Range(-6.3, 6.3)]
    public double Yaw { get; init; }

    /// <summary>Positive with the left side up.</summary>
    [Range(-0.5, 0.5)]
    public double Roll { get; init; }

    /// <summary>Positive with the nose down.</summary>
    [Range(-0.5, 0.5)]
    public double Pitch { get; init; }

    /// <summary>Seconds by which a scan's time stamp is later than the poses that belong to it.</summary>
    [Range(-0.5, 0.5)]
    public double Delay { get; init; }
}

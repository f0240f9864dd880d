using Tiller.Core.Geometry;

namespace Tiller.Core.Messages;

/// <summary>What the GPS track says about the wheel speed.</summary>
internal enum WheelCheck
{
    /// <summary>There are no fixes, or they are too poor to tell within a second or so.</summary>
    Unchecked,
    Confirmed,
    Contradicted,
}

/// <summary>Localisation's estimate of the car's state, in the map frame.</summary>
public sealed record EgoState(double CaptureTime, long Sequence, Pose Pose, double Speed) : IStamped
{
    public double YawRate { get; init; }

    /// <summary>The front wheel angle.</summary>
    public double Steer { get; init; }

    public Gear Gear { get; init; }

    /// <summary>Positive with the left side up.</summary>
    public double Roll { get; init; }

    /// <summary>Positive with the nose down.</summary>
    public double Pitch { get; init; }

    /// <summary>
    /// The standard deviation of the position along its worst axis. It grows while the car dead-reckons.
    /// </summary>
    public double PositionSigma { get; init; }

    /// <summary>Seconds since a GPS fix was last accepted.</summary>
    public double FixAge { get; init; }

    /// <summary>Seconds since the IMU was last heard.</summary>
    public double ImuAge { get; init; }

    /// <summary>Seconds since the vehicle last reported its speed.</summary>
    public double WheelAge { get; init; }

    /// <summary>A person is driving.</summary>
    public bool Manual { get; init; }

    /// <summary>The standard deviation of the position across the car's heading.</summary>
    internal double LateralSigma { get; init; }

    /// <summary>When the pose last jumped, or was placed on the map afresh.</summary>
    internal double LeaptAt { get; init; }

    /// <summary>What the filter has accepted but not yet let into the position, in metres in the map frame.</summary>
    internal Vec2 PendingCorrection { get; init; }

    internal WheelCheck WheelCheck { get; init; }

    /// <summary>Seconds from a fix's measurement to its arrival; null until changes of speed have shown that.</summary>
    internal double? GpsDelay { get; init; }

    /// <summary>What a restarted filter needs to carry on; only localisation reads it.</summary>
    internal double[] Filter { get; init; } = [];

    /// <summary>The pose at another time close by, at the present speed and yaw rate.</summary>
    public Pose PoseAt(double time) => Pose.Advanced(Speed * (time - CaptureTime), YawRate * (time - CaptureTime));
}

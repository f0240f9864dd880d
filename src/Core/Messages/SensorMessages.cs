namespace Tiller.Core.Messages;

/// <summary>Bytes as a socket or a port delivered them, with the stack's time of their arrival.</summary>
internal readonly record struct Datagram(double ArrivalTime, byte[] Bytes);

/// <summary>Anything that enters the stack from outside.</summary>
internal interface IInput;

/// <summary>What localisation is fed with.</summary>
internal interface IMeasurement : IStamped;

/// <summary>One or more LiDAR packets, in order of arrival.</summary>
internal sealed record LidarPackets(Datagram[] Packets) : IInput;

/// <summary>NMEA text, cut anywhere.</summary>
internal sealed record GpsBytes(Datagram Text) : IInput;

/// <summary>Roll is positive with the left side up, pitch with the nose down.</summary>
/// <param name="TrueYaw">
/// Anticlockwise from true east, which is not the map grid's east. Null for a gyro without a heading.
/// </param>
internal sealed record ImuSample(
    double CaptureTime,
    long Sequence,
    double Roll,
    double Pitch,
    double? TrueYaw,
    double YawRate
) : IInput, IMeasurement;

/// <summary>What the vehicle reports about itself.</summary>
/// <param name="Speed">Negative when rolling backwards.</param>
/// <param name="Steer">The front wheel angle.</param>
/// <param name="Manual">A person is driving, and commands have no effect.</param>
internal sealed record WheelSample(
    double CaptureTime,
    long Sequence,
    double Speed,
    double Steer,
    Gear Gear,
    bool Manual = false
) : IInput, IMeasurement
{
    public SimulatorState Simulator { get; init; }
}

/// <summary>A position that the receiver reports as valid, in WGS 84.</summary>
/// <param name="Sigma">The receiver's own estimate of its error along each axis, in metres, if it gives one.</param>
internal sealed record GpsFix(
    double CaptureTime,
    long Sequence,
    double LatitudeDegrees,
    double LongitudeDegrees,
    double? Sigma
) : IMeasurement;

internal enum SignalColour
{
    Unknown,
    Red,
    Yellow,
    Green,
}

/// <summary>The present colour of the course's signal number <paramref name="Signal"/>.</summary>
internal sealed record SignalSample(double CaptureTime, long Sequence, int Signal, SignalColour Colour)
    : IInput,
        IStamped
{
    /// <summary>The number of a source that knows only the signal nearest to the car.</summary>
    public const int Nearest = -1;
}

/// <summary>A simulator's own list of obstacles, in place of perception's.</summary>
internal sealed record ObjectList(ObstacleMap Map) : IInput;

/// <summary>The 50 Hz timer event that runs localisation and control.</summary>
internal sealed record Tick(double Time) : IInput
{
    public const double Period = 0.02;
}

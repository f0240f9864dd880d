using Tiller.Core.Messages;

namespace Tiller.Core.Vehicles;

/// <summary>The properties of a <see cref="VehicleResponse"/>, each of which is learnt.</summary>
internal enum ResponseFigure
{
    SteeringDelay,
    SteeringScale,
    SteeringOffset,
    FeedbackScale,
    FeedbackOffset,
    Understeer,
    ThrottleDelay,
    ThrottleGain,
    BrakeDelay,
    BrakeGain,
    PedalDeadZone,
}

/// <summary>What has been learnt about the car so far.</summary>
internal sealed record Calibration(double CaptureTime, long Sequence, VehicleResponse Response) : IStamped
{
    /// <summary>The figures that this drive has shown. The others still rest mostly on their starting values.</summary>
    public ResponseFigure[] Measured { get; init; } = [];
}

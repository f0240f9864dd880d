using Tiller.Core.Messages;

namespace Tiller.Control.Learning;

/// <summary>What the learners need of the ego state at one tick.</summary>
/// <param name="Steer">As the car reports it.</param>
internal readonly record struct CarState(double Speed, double YawRate, double Steer, double Pitch)
{
    /// <summary>A measurement that is older than this many seconds has been missed at least twice.</summary>
    private const double MaxAge = 0.07;

    public Gear Gear { get; init; }

    public bool IsManual { get; init; }

    /// <summary>The speed and the steering angle are fresh, and nothing contradicts them.</summary>
    public bool HasSpeed { get; init; }

    /// <summary>The yaw rate comes from a gyro, and not from the steering itself.</summary>
    public bool HasYawRate { get; init; }

    /// <summary>At a time between two states.</summary>
    public static CarState Between(EgoState before, EgoState after, double time)
    {
        var share = Math.Clamp((time - before.CaptureTime) / (after.CaptureTime - before.CaptureTime), 0, 1);
        return new(
            double.Lerp(before.Speed, after.Speed, share),
            double.Lerp(before.YawRate, after.YawRate, share),
            double.Lerp(before.Steer, after.Steer, share),
            double.Lerp(before.Pitch, after.Pitch, share)
        )
        {
            Gear = after.Gear,
            IsManual = after.Manual,
            HasSpeed = after.WheelAge < MaxAge && after.WheelCheck != WheelCheck.Contradicted,
            HasYawRate = after.ImuAge < MaxAge,
        };
    }
}

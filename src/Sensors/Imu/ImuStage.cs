using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Stages;

namespace Tiller.Sensors.Imu;

/// <summary>Drops samples that no vehicle on its wheels could give, and wraps the angles of the rest.</summary>
internal sealed class ImuStage : IStage<ImuSample, ImuSample>
{
    /// <summary>In radians. A vehicle with more roll or pitch is not on its wheels.</summary>
    private const double MaxTilt = Math.PI / 4;

    /// <summary>In rad/s. Even a model car that spins stays below it.</summary>
    private const double MaxYawRate = 10;

    /// <summary>In radians. Some sensors do not wrap their yaw, but a larger value is corrupt data.</summary>
    private const double MaxUnwrappedYaw = 1e5;

    private long sequence;

    public long Dropped { get; private set; }

    public ImuSample? Process(ImuSample input)
    {
        // Each comparison is false for NaN.
        var isPossible =
            double.IsFinite(input.CaptureTime)
            && IsPossibleTilt(input.Roll)
            && IsPossibleTilt(input.Pitch)
            && Math.Abs(input.YawRate) <= MaxYawRate
            && Math.Abs(input.TrueYaw ?? 0) <= MaxUnwrappedYaw;
        if (!isPossible)
        {
            Dropped++;
            return null;
        }

        sequence++;
        return input with
        {
            Sequence = sequence,
            Roll = Angle.Wrap(input.Roll),
            Pitch = Angle.Wrap(input.Pitch),
            TrueYaw = input.TrueYaw is { } yaw ? Angle.Wrap(yaw) : null,
        };
    }

    public void Resume(ImuSample last) => sequence = last.Sequence;

    /// <summary>A sensor may report angles from 0 to a whole turn, so the angle is wrapped first.</summary>
    private static bool IsPossibleTilt(double angle) =>
        Math.Abs(angle) <= Math.Tau + MaxTilt && Math.Abs(Angle.Wrap(angle)) <= MaxTilt;
}

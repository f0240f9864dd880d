using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Stages;

namespace Tiller.Sensors.Imu;

/// <summary>Drops samples that no vehicle on its wheels could give, and wraps the angles of the rest.</summary>
internal sealed class ImuStage : IStage<ImuSample, ImuSample>
{
    private const double MaxTilt = Math.PI / 4;

    /// <summary>In rad/s. A model car spinning out stays below it.</summary>
    private const double MaxYawRate = 10;

    /// <summary>Some sensors count whole turns, but not this many radians of them.</summary>
    private const double MaxUnwrappedYaw = 1e5;

    private long sequence;

    public long Dropped { get; private set; }

    public ImuSample? Process(ImuSample input)
    {
        // Each comparison is false for NaN.
        var possible =
            double.IsFinite(input.CaptureTime)
            && IsTilt(input.Roll)
            && IsTilt(input.Pitch)
            && Math.Abs(input.YawRate) <= MaxYawRate
            && Math.Abs(input.TrueYaw ?? 0) <= MaxUnwrappedYaw;
        if (!possible)
        {
            Dropped++;
            return null;
        }

        return input with
        {
            Sequence = ++sequence,
            Roll = Angle.Wrap(input.Roll),
            Pitch = Angle.Wrap(input.Pitch),
            TrueYaw = input.TrueYaw is { } yaw ? Angle.Wrap(yaw) : null,
        };
    }

    public void Resume(ImuSample last) => sequence = last.Sequence;

    private static bool IsTilt(double angle) =>
        Math.Abs(angle) <= Math.Tau + MaxTilt && Math.Abs(Angle.Wrap(angle)) <= MaxTilt;
}

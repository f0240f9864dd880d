using Tiller.Control.Settings;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Learning;

/// <summary>
/// Learns how the car turns for the steering angle that it reports: the scale and offset that the report lacks, and the
/// understeer. It needs no commands, so it also learns while a person drives.
/// </summary>
internal sealed class TurningLearner
{
    /// <summary>A sample is the mean of this many ticks.</summary>
    private const int WindowTicks = 5;

    /// <summary>Below this speed, in m/s, the yaw rate says little about the curvature.</summary>
    private const double MinSpeed = 0.7;

    // The error of a sample: this many radians, this share of the angle, and what this many rad/s of the gyro cause.
    private const double Sigma = 0.002;
    private const double SigmaShare = 0.03;
    private const double YawRateSigma = 0.004;

    /// <summary>
    /// The yaw rate needs this many ticks to follow the wheels. Their movement in that time adds to a sample's error.
    /// </summary>
    private const int SettlingTicks = 10;

    /// <summary>
    /// A smaller angle, in radians, is mostly play and noise. It shows the offset, but not the scale.
    /// </summary>
    private const double MinTurningAngle = 0.008;

    /// <summary>Above this lateral acceleration, in m/s², the tyres are no longer linear.</summary>
    private const double MaxLateralAcceleration = 4.5;

    /// <summary>In samples: a minute of driving.</summary>
    private const double Memory = 600;

    // How far the scale, and the offset in radians, are expected to be from their starts.
    private const double ScaleSigma = 0.06;
    private const double OffsetSigma = 0.008;

    // The grid of understeer gradients, in rad per m/s², and the chi-squared that each step must gain.
    private const double UndersteerStep = 0.0005;
    private const double CostPerUndersteerStep = 0.4;

    private readonly double wheelbase;
    private readonly Coefficient scale;
    private readonly Coefficient offset;
    private readonly GridAxis understeer;
    private readonly ModelBank bank;
    private readonly History reported = new();
    private readonly History speed = new();
    private readonly History yawRate = new();

    public TurningLearner(VehicleSpec sheet, VehicleResponse start)
    {
        wheelbase = sheet.Wheelbase;
        var startScale = start.SteeringScale / start.FeedbackScale;
        var startOffset = start.SteeringOffset - startScale * start.FeedbackOffset;
        scale = new(startScale, ScaleSigma, CalibrationSettings.MinScale, CalibrationSettings.MaxScale);
        offset = new(startOffset, OffsetSigma, -CalibrationSettings.MaxOffset, CalibrationSettings.MaxOffset);
        understeer = new(
            start.Understeer,
            UndersteerStep,
            CalibrationSettings.MinUndersteer,
            CalibrationSettings.MaxUndersteer,
            CostPerUndersteerStep
        );
        bank = new(scale, offset, Memory, understeer);
    }

    /// <summary>Takes one tick.</summary>
    public void Add(in CarState state)
    {
        reported.Add(state.Steer);
        speed.Add(state.Speed);
        yawRate.Add(state.YawRate);

        // In reverse the same tyres oversteer.
        if (!state.HasSpeed || !state.HasYawRate || state.Speed < MinSpeed)
        {
            Interrupt();
        }
    }

    /// <summary>Forgets the latest ticks, because some are missing.</summary>
    public void Interrupt() => reported.Clear();

    /// <summary>Takes a sample from the latest ticks, if they show anything.</summary>
    public void Learn()
    {
        var meanSpeed = speed.Mean(ticksAgo: 0, WindowTicks);
        var meanYawRate = yawRate.Mean(ticksAgo: 0, WindowTicks);
        if (reported.Count < SettlingTicks || Math.Abs(meanSpeed * meanYawRate) > MaxLateralAcceleration)
        {
            return;
        }

        var effective = Math.Atan(wheelbase * meanYawRate / meanSpeed);
        var angle = reported.Mean(ticksAgo: 0, WindowTicks);
        var sigma =
            Sigma
            + SigmaShare * Math.Abs(effective)
            + YawRateSigma * wheelbase / meanSpeed
            + reported.Range(SettlingTicks);
        if (Math.Abs(scale.Value * angle + offset.Value) < MinTurningAngle)
        {
            Array.Fill(bank.X1, 0);
            Array.Fill(bank.X2, 1);
            var wheelAngle = effective * VehicleModel.UndersteerFactor(understeer.Value, meanSpeed, wheelbase);
            bank.Add(wheelAngle - scale.Value * angle, sigma);
            return;
        }

        for (var i = 0; i < understeer.Values.Length; i++)
        {
            bank.X2[i] = 1 / VehicleModel.UndersteerFactor(understeer.Values[i], meanSpeed, wheelbase);
            bank.X1[i] = angle * bank.X2[i];
        }

        bank.Add(effective, sigma);
    }

    /// <param name="response">With the feedback's scale and offset, which lead from the command to the report.</param>
    public VehicleResponse AppliedTo(VehicleResponse response) =>
        response with
        {
            SteeringScale = Math.Clamp(
                scale.Value * response.FeedbackScale,
                CalibrationSettings.MinScale,
                CalibrationSettings.MaxScale
            ),
            SteeringOffset = Math.Clamp(
                scale.Value * response.FeedbackOffset + offset.Value,
                -CalibrationSettings.MaxOffset,
                CalibrationSettings.MaxOffset
            ),
            Understeer = understeer.Value,
        };

    public bool HasMeasured(ResponseFigure figure) =>
        figure switch
        {
            ResponseFigure.SteeringScale => scale.IsMeasured,
            ResponseFigure.SteeringOffset => offset.IsMeasured,
            ResponseFigure.Understeer => understeer.IsMeasured,
            _ => false,
        };
}

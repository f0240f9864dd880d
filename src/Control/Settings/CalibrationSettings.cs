using System.ComponentModel.DataAnnotations;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Settings;

/// <summary>
/// The keys under <c>tiller.calibration</c>; hocon/defaults/calibration.conf explains each. What is learnt keeps to the
/// same ranges, so it can always be written back.
/// </summary>
internal sealed record CalibrationSettings
{
    public const double MaxDelay = 1;
    public const double MinScale = 0.7;
    public const double MaxScale = 1.3;
    public const double MaxOffset = 0.06;
    public const double MinUndersteer = -0.002;
    public const double MaxUndersteer = 0.012;
    public const double MinGain = 0.3;
    public const double MaxGain = 1.6;
    public const double MaxDeadZone = 0.2;

    public required bool Learn { get; init; }

    [Range(0, MaxDelay)]
    public required double? SteeringDelay { get; init; }

    [Range(MinScale, MaxScale)]
    public required double SteeringScale { get; init; }

    [Range(-MaxOffset, MaxOffset)]
    public required double SteeringOffset { get; init; }

    [Range(MinScale, MaxScale)]
    public required double FeedbackScale { get; init; }

    [Range(-MaxOffset, MaxOffset)]
    public required double FeedbackOffset { get; init; }

    [Range(MinUndersteer, MaxUndersteer)]
    public required double Understeer { get; init; }

    [Range(0, MaxDelay)]
    public required double? ThrottleDelay { get; init; }

    [Range(0, MaxDelay)]
    public required double? BrakeDelay { get; init; }

    [Range(MinGain, MaxGain)]
    public required double ThrottleGain { get; init; }

    [Range(MinGain, MaxGain)]
    public required double BrakeGain { get; init; }

    [Range(0, MaxDeadZone)]
    public required double PedalDeadZone { get; init; }

    public VehicleResponse StartFor(VehicleSpec sheet) =>
        new(SteeringDelay ?? sheet.Delay, ThrottleDelay ?? sheet.Delay, BrakeDelay ?? sheet.Delay)
        {
            SteeringScale = SteeringScale,
            SteeringOffset = SteeringOffset,
            FeedbackScale = FeedbackScale,
            FeedbackOffset = FeedbackOffset,
            Understeer = Understeer,
            ThrottleGain = ThrottleGain,
            BrakeGain = BrakeGain,
            PedalDeadZone = PedalDeadZone,
        };
}

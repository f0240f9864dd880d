namespace Tiller.Core.Vehicles;

/// <summary>
/// How a car answers its commands. The defaults are those of a car that keeps to its data sheet. Each delay is a dead
/// time in seconds, and includes any lag beyond the usual one.
/// </summary>
internal sealed record VehicleResponse(double SteeringDelay, double ThrottleDelay, double BrakeDelay)
{
    /// <summary>The true wheel angle is this times the command, plus <see cref="SteeringOffset"/>.</summary>
    public double SteeringScale { get; init; } = 1;

    /// <summary>In radians.</summary>
    public double SteeringOffset { get; init; }

    /// <summary>The angle that the car reports is this times the command, plus <see cref="FeedbackOffset"/>.</summary>
    public double FeedbackScale { get; init; } = 1;

    /// <summary>In radians.</summary>
    public double FeedbackOffset { get; init; }

    /// <summary>The understeer gradient: radians of further steering for each m/s² of lateral acceleration.</summary>
    public double Understeer { get; init; }

    /// <summary>The acceleration at full throttle over the data sheet's.</summary>
    public double ThrottleGain { get; init; } = 1;

    /// <summary>The deceleration at full brake over the data sheet's.</summary>
    public double BrakeGain { get; init; } = 1;

    /// <summary>The share of each pedal's travel that has no effect.</summary>
    public double PedalDeadZone { get; init; }

    public static VehicleResponse Of(VehicleSpec sheet) => new(sheet.Delay, sheet.Delay, sheet.Delay);
}

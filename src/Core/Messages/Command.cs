namespace Tiller.Core.Messages;

public enum Gear
{
    Drive,
    Reverse,
    Neutral,
    Park,
}

/// <summary>What the actuators are asked to do.</summary>
/// <param name="Throttle">0 to 1.</param>
/// <param name="Brake">0 to 1.</param>
/// <param name="Steer">The front wheel angle, positive to the left.</param>
internal readonly record struct Command(double Throttle, double Brake, double Steer, Gear Gear)
{
    /// <summary>
    /// The share of full braking that holds the car, and that a stop without danger uses: firm, but no shock to
    /// passengers.
    /// </summary>
    public const double FirmBrake = 0.6;

    /// <summary>An emergency stop with the same steering and gear.</summary>
    public Command WithFullBrake() => this with { Throttle = 0, Brake = 1 };
}

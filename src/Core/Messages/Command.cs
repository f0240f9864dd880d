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
internal readonly record struct Command(double Throttle, double Brake, double Steer, Gear Gear);

using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Protocols;

/// <summary>
/// The ERP42 takes a speed and not a throttle. Asking for the speed that the throttle would soon give makes its own
/// speed controller act like a throttle.
/// </summary>
internal sealed class Erp42Pedals(VehicleSpec vehicle, int fullBrake)
{
    /// <summary>In seconds. The time constant of that controller. It is an estimate, not a measurement.</summary>
    private const double ResponseTime = 0.6;

    /// <summary>Braking lighter than this share of the pedal is left to the motor.</summary>
    private const double MotorBraking = 0.15;

    /// <summary>From this share of the pedal on, the speed asked for is zero, so the motor cannot push.</summary>
    private const double HardBraking = 0.5;

    /// <summary>The value of a frame's brake that applies no friction.</summary>
    private const int ReleasedBrake = 1;

    /// <summary>In m/s. The most of an unwanted gain in speed that the vehicle is asked to give back.</summary>
    private const double MaxExcess = 0.5;

    /// <summary>The speed that the commands so far should have given, or the real one if that is less.</summary>
    private double expectedSpeed = double.PositiveInfinity;

    /// <param name="command">The next.</param>
    /// <param name="speed">As the vehicle reports it, in m/s.</param>
    /// <param name="elapsed">Seconds since the last frame.</param>
    public (int Speed, byte Brake) ToFrame(Command command, double speed, double elapsed)
    {
        var acceleration = command.Throttle * vehicle.MaxAcceleration - command.Brake * vehicle.MaxBraking;

        // A target that followed the real speed upward would hide an overshoot from the vehicle's controller. What its
        // integral had gathered while accelerating would then push on for ever.
        speed = Math.Abs(speed);
        expectedSpeed = Math.Clamp(expectedSpeed + acceleration * elapsed, Math.Max(0, speed - MaxExcess), speed);
        var targetSpeed = command.Brake >= HardBraking ? 0 : expectedSpeed + acceleration * ResponseTime;
        var friction = Math.Max(0, (command.Brake - MotorBraking) / (1 - MotorBraking));
        var frameSpeed = (int)Math.Clamp(Math.Round(targetSpeed / Erp42Frame.SpeedUnit), 0, Erp42Frame.MaxSpeed);
        var frameBrake = (byte)Math.Round(ReleasedBrake + friction * (fullBrake - ReleasedBrake));
        return (frameSpeed, frameBrake);
    }
}

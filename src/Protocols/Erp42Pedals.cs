using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Protocols;

/// <summary>
/// The ERP42 takes a speed and not a throttle. Asking for the speed that the throttle would soon give makes its own
/// speed controller act like a throttle.
/// </summary>
internal static class Erp42Pedals
{
    /// <summary>In seconds. The time constant of that controller. It is an estimate, not a measurement.</summary>
    private const double ResponseTime = 0.6;

    /// <summary>Braking lighter than this share of the pedal is left to the motor.</summary>
    private const double MotorBraking = 0.15;

    /// <summary>From this share of the pedal on, the speed asked for is zero, so the motor cannot push.</summary>
    private const double HardBraking = 0.5;

    /// <summary>The value of a frame's brake that applies no friction.</summary>
    private const int ReleasedBrake = 1;

    public static (int Speed, byte Brake) ToFrame(Command command, double speed, VehicleSpec vehicle, int fullBrake)
    {
        var acceleration = command.Throttle * vehicle.MaxAcceleration - command.Brake * vehicle.MaxBraking;
        var targetSpeed = command.Brake >= HardBraking ? 0 : Math.Abs(speed) + acceleration * ResponseTime;
        var friction = Math.Max(0, (command.Brake - MotorBraking) / (1 - MotorBraking));
        var frameSpeed = (int)Math.Clamp(Math.Round(targetSpeed / Erp42Frame.SpeedUnit), 0, Erp42Frame.MaxSpeed);
        var frameBrake = (byte)Math.Round(ReleasedBrake + friction * (fullBrake - ReleasedBrake));
        return (frameSpeed, frameBrake);
    }
}

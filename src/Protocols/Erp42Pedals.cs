using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Protocols;

/// <summary>
/// The ERP42 takes a speed and not a throttle. Asking for the speed that the throttle would soon give makes its own
/// loop act as one.
/// </summary>
internal static class Erp42Pedals
{
    /// <summary>About how long that loop takes, in seconds.</summary>
    private const double Response = 0.6;

    /// <summary>Braking lighter than this share is left to the motor.</summary>
    private const double MotorBraking = 0.15;

    public static (int Speed, byte Brake) ToFrame(Command command, double speed, VehicleSpec vehicle, int fullBrake)
    {
        var acceleration = command.Throttle * vehicle.MaxAcceleration - command.Brake * vehicle.MaxBraking;
        var wanted = command.Brake >= 0.5 ? 0 : Math.Abs(speed) + acceleration * Response;
        var brake = Math.Max(0, (command.Brake - MotorBraking) / (1 - MotorBraking));
        return (
            (int)Math.Clamp(Math.Round(wanted / Erp42Frame.SpeedUnit), 0, Erp42Frame.MaxSpeed),
            (byte)Math.Round(1 + brake * (fullBrake - 1))
        );
    }

    /// <summary>What a vehicle with such a loop does with a frame.</summary>
    public static (double Throttle, double Brake) FromFrame(
        Erp42Frame frame,
        double speed,
        VehicleSpec vehicle,
        int fullBrake
    )
    {
        var acceleration = (frame.Speed * Erp42Frame.SpeedUnit - Math.Abs(speed)) / Response;
        var friction = Math.Clamp((frame.Brake - 1.0) / (fullBrake - 1), 0, 1);
        var brake = frame.EmergencyStop
            ? 1
            : Math.Clamp(-acceleration / vehicle.MaxBraking, 0, MotorBraking) + (1 - MotorBraking) * friction;
        return (brake > 0 ? 0 : Math.Min(1, acceleration / vehicle.MaxAcceleration), brake);
    }
}

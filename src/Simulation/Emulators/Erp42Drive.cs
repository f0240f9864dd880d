using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;

namespace Tiller.Simulation.Emulators;

/// <summary>
/// What an ERP42 does with a frame: a PI controller of its own holds the speed that the frame asks for, and a friction
/// brake works against it. It shares nothing with the link's conversion, so a rehearsal can show that to be wrong. The
/// gains are plausible; they have not been measured on a vehicle.
/// </summary>
internal sealed class Erp42Drive(VehicleSpec vehicle, int fullBrake)
{
    /// <summary>In m/s² for each m/s of error.</summary>
    private const double ProportionalGain = 1.3;

    /// <summary>In m/s² for each metre of integrated error.</summary>
    private const double IntegralGain = 0.35;

    /// <summary>In m/s². The integral makes up for drag and a moderate slope, no more.</summary>
    private const double MaxIntegral = 0.5;

    /// <summary>In m/s². The most by which the motor alone slows the vehicle.</summary>
    private const double MaxMotorBraking = 0.8;

    /// <summary>The share of the brake's travel before the pads touch.</summary>
    private const double BrakeFreePlay = 0.06;

    private double integral;

    /// <summary>Call once a tick.</summary>
    public (double Throttle, double Brake) Step(Erp42Frame frame, double speed)
    {
        if (frame.EmergencyStop)
        {
            integral = 0;
            return (0, 1);
        }

        var error = frame.Speed * Erp42Frame.SpeedUnit - Math.Abs(speed);
        integral =
            frame.Speed == 0 ? 0 : Math.Clamp(integral + IntegralGain * error * Tick.Period, -MaxIntegral, MaxIntegral);
        var motor = Math.Clamp(ProportionalGain * error + integral, -MaxMotorBraking, vehicle.MaxAcceleration);
        var friction = Math.Max(0, ((double)frame.Brake / fullBrake - BrakeFreePlay) / (1 - BrakeFreePlay));
        var motorBrake = Math.Max(0, -motor) / vehicle.MaxBraking;
        return (Math.Max(0, motor) / vehicle.MaxAcceleration, Math.Min(1, friction + motorBrake));
    }
}

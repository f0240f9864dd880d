using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Speed;

/// <summary>The reaction time and the stopping distances that planning assumes for the car, in s and m.</summary>
internal static class EgoBraking
{
    /// <summary>The share of full braking for a firm stop, which a rule may ask for without an emergency.</summary>
    public const double FirmShare = Command.FirmBrake;

    /// <summary>The share of full braking for an emergency stop. The rest is a reserve.</summary>
    public const double HardShare = 0.9;

    /// <summary>Seconds from a scan until a command based on it takes effect, beyond the vehicle's own delay.</summary>
    private const double ProcessingTime = 0.2;

    /// <summary>Seconds from the scan that shows a need to brake until the brakes act.</summary>
    public static double ReactionTime(VehicleSpec vehicle) => vehicle.Delay + ProcessingTime;

    /// <summary>From the present speed, with the reaction time and a share of full braking.</summary>
    public static double StoppingDistance(Scene scene, double shareOfBraking) =>
        Kinematics.StoppingDistance(
            Math.Abs(scene.Ego.Speed),
            shareOfBraking * scene.Vehicle.MaxBraking,
            ReactionTime(scene.Vehicle)
        );

    public static double FirmStoppingDistance(Scene scene) => StoppingDistance(scene, FirmShare);

    public static double HardStoppingDistance(Scene scene) => StoppingDistance(scene, HardShare);

    /// <summary>With full braking.</summary>
    public static double ShortestStoppingDistance(Scene scene) => StoppingDistance(scene, shareOfBraking: 1);
}

using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>Planners count on half of full braking, and leave the rest for errors and emergencies.</summary>
internal static class PlannedBraking
{
    public const double Share = 0.5;

    /// <summary>In m/s².</summary>
    public static double Deceleration(VehicleSpec vehicle) => Share * vehicle.MaxBraking;

    /// <summary>In metres, after the car has gone on for a reaction time in seconds.</summary>
    public static double StoppingDistance(double speed, VehicleSpec vehicle, double reactionTime = 0) =>
        Kinematics.StoppingDistance(speed, Deceleration(vehicle), reactionTime);

    /// <summary>The highest speed from which the car stops within a distance, in m/s.</summary>
    public static double MaxSpeed(double freeDistance, VehicleSpec vehicle) =>
        Kinematics.ApproachSpeed(endSpeed: 0, Deceleration(vehicle), Math.Max(0, freeDistance));
}

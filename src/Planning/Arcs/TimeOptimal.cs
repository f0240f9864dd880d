using Tiller.Core.Vehicles;

namespace Tiller.Planning.Arcs;

/// <summary>
/// One-dimensional time-optimal control: as fast as still lets the car stop in the free distance, with half of full
/// braking.
/// </summary>
internal static class TimeOptimal
{
    public static double StoppingDistance(double speed, VehicleSpec vehicle) => speed * speed / vehicle.MaxBraking;

    public static double Speed(double freeDistance, VehicleSpec vehicle) =>
        Math.Sqrt(vehicle.MaxBraking * Math.Max(0, freeDistance));
}

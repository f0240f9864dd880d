using Tiller.Core.Geometry;

namespace Tiller.Simulation.Model;

/// <summary>The simulated vehicle's true state.</summary>
/// <param name="Speed">Negative in reverse.</param>
/// <param name="Steer">The front wheel angle.</param>
internal readonly record struct VehicleState(Pose Pose, double Speed, double Steer);

using Tiller.Core.Geometry;

namespace Tiller.Simulation.Model;

/// <summary>The simulated vehicle's true state.</summary>
/// <param name="Speed">Negative in reverse.</param>
/// <param name="Steer">The front wheel angle.</param>
internal readonly record struct VehicleState(Pose Pose, double Speed, double Steer)
{
    /// <summary>Of the sprung body.</summary>
    public Attitude Attitude { get; init; }

    /// <summary>The yaw rate less the one that tyres without slip would give.</summary>
    public double SlipYawRate { get; init; }
}

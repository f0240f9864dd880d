using System.ComponentModel.DataAnnotations;

namespace Tiller.Simulation;

/// <summary>How the simulated vehicle differs from what the stack is told. Mirrored in hocon/defaults/simulator.conf.</summary>
internal sealed record SimulatorSettings
{
    [Range(0.0, 2)]
    public double PedalLag { get; init; } = 0.1;

    [Range(0.0, 2)]
    public double SteerLag { get; init; } = 0.05;

    [Range(0.1, 3)]
    public double PedalScale { get; init; } = 1;

    [Range(0.1, 3)]
    public double SteerScale { get; init; } = 1;

    [Range(-0.5, 0.5)]
    public double Grade { get; init; }
}

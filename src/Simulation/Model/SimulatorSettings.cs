using System.ComponentModel.DataAnnotations;

namespace Tiller.Simulation.Model;

/// <summary>
/// How the simulated vehicle differs from what the stack is told. The keys under <c>tiller.simulator</c>.
/// </summary>
internal sealed record SimulatorSettings
{
    [Range(0.0, 2)]
    public required double PedalLag { get; init; }

    [Range(0.0, 2)]
    public required double SteerLag { get; init; }

    [Range(0.1, 3)]
    public required double PedalScale { get; init; }

    [Range(0.1, 3)]
    public required double SteerScale { get; init; }

    [Range(-0.5, 0.5)]
    public required double Grade { get; init; }
}

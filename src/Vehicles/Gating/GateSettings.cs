using System.ComponentModel.DataAnnotations;

namespace Tiller.Vehicles.Gating;

/// <summary>The keys under <c>tiller.gate</c>.</summary>
internal sealed record GateSettings
{
    [Range(0.05, 2)]
    public required double Silence { get; init; }

    [Range(0.5, 20)]
    public required double MaxLateralAcceleration { get; init; }

    [Range(0.1, 20)]
    public required double MaxAcceleration { get; init; }
}

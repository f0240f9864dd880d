using System.ComponentModel.DataAnnotations;
using Tiller.Planning.Lattice;
using Tiller.Planning.Speed;

namespace Tiller.Planning;

/// <summary>The keys under <c>tiller.planning</c>; hocon/defaults/planning.conf explains each.</summary>
internal sealed record PlanningSettings
{
    public string Planner { get; init; } = "lattice";

    [Range(0.0, 5)]
    public double? MinClearance { get; init; }

    [Range(0.0, 50)]
    public double? StopGap { get; init; }

    public SpeedSettings Speed { get; init; } = new();

    public LatticeSettings Lattice { get; init; } = new();
}

using System.ComponentModel.DataAnnotations;
using Tiller.Core.Geometry;

namespace Tiller.Planning.Lattice;

/// <summary>The keys under <c>tiller.planning.lattice</c>.</summary>
internal sealed record LatticeSettings
{
    public required Side Prefer { get; init; }

    [Range(0.01, 10)]
    public required double? Clearance { get; init; }

    [Range(0.0, 1e4)]
    public required double ObstacleWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double BoundaryWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double LaneWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double CrossProductWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double KeepOutWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double ComfortWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double ConsistencyWeight { get; init; }

    [Range(0.0, 1e4)]
    public required double BendRadius { get; init; }
}

using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Lattice;

internal enum Side
{
    Left,
    Right,
}

/// <summary>The keys under <c>tiller.planning.lattice</c>.</summary>
internal sealed record LatticeSettings
{
    public Side Prefer { get; init; } = Side.Left;

    [Range(0.01, 10)]
    public double? Clearance { get; init; }

    [Range(0.0, 1e4)]
    public double ObstacleWeight { get; init; } = 40;

    [Range(0.0, 1e4)]
    public double BoundaryWeight { get; init; } = 10;

    [Range(0.0, 1e4)]
    public double LaneWeight { get; init; } = 0.2;

    [Range(0.0, 1e4)]
    public double CrossProductWeight { get; init; } = 0.3;

    [Range(0.0, 1e4)]
    public double KeepOutWeight { get; init; } = 20;

    [Range(0.0, 1e4)]
    public double ComfortWeight { get; init; } = 0.15;

    [Range(0.0, 1e4)]
    public double ConsistencyWeight { get; init; } = 0.3;

    [Range(0.0, 1e4)]
    public double BendRadius { get; init; } = 100;
}

using System.ComponentModel.DataAnnotations;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Voronoi;

/// <summary>The keys under <c>tiller.planning.voronoi</c>.</summary>
internal sealed record VoronoiSettings
{
    [Range(0.01, 10)]
    public required double? Clearance { get; init; }

    [Range(1.0, 10)]
    public required double CellCap { get; init; }

    public double ClearanceFor(VehicleSpec vehicle) =>
        Clearance ?? Math.Min(0.3 + vehicle.Width / 4, 0.6 * vehicle.Width);
}

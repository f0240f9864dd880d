using System.ComponentModel.DataAnnotations;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Voronoi;

/// <summary>The keys under <c>tiller.planning.voronoi</c>.</summary>
internal sealed record VoronoiSettings
{
    /// <summary>The default clearance is this many metres, plus a share of the vehicle's width.</summary>
    private const double ClearanceBase = 0.3;

    /// <summary>That share.</summary>
    private const double ClearanceWidths = 0.25;

    /// <summary>In vehicle widths. It caps the default for a model car, to which the fixed part is too much.</summary>
    private const double MaxClearanceWidths = 0.6;

    [Range(0.01, 10)]
    public required double? Clearance { get; init; }

    [Range(1.0, 10)]
    public required double CellCap { get; init; }

    public double ClearanceFor(VehicleSpec vehicle) =>
        Clearance ?? Math.Min(ClearanceBase + ClearanceWidths * vehicle.Width, MaxClearanceWidths * vehicle.Width);
}

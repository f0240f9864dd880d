using System.ComponentModel.DataAnnotations;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Arcs;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Gap;
using Tiller.Planning.HybridAStar;
using Tiller.Planning.Lattice;
using Tiller.Planning.Speed;
using Tiller.Planning.Voronoi;

namespace Tiller.Planning;

/// <summary>The keys under <c>tiller.planning</c>; hocon/defaults/planning.conf explains each.</summary>
internal sealed record PlanningSettings
{
    /// <summary>The default minimum clearance is the vehicle's width over this.</summary>
    private const double ClearanceDivisor = 10;

    /// <summary>The same when parking, which is slow, and where a bay leaves little room.</summary>
    private const double ParkingClearanceDivisor = 100;

    /// <summary>In vehicle lengths: room for steering around a blockage from a standstill.</summary>
    private const double DefaultStopGapLengths = 1.5;

    public required string? Planner { get; init; }

    public required Dictionary<string, string> PlugIns { get; init; }

    [Range(0.001, 60)]
    public required double PlugInDeadline { get; init; }

    [Range(0.0, 5)]
    public required double? MinClearance { get; init; }

    [Range(0.0, 50)]
    public required double? StopGap { get; init; }

    public required BehaviourSettings Behaviour { get; init; }

    public required SpeedSettings Speed { get; init; }

    public required LatticeSettings Lattice { get; init; }

    public required GapSettings Gap { get; init; }

    public required VoronoiSettings Voronoi { get; init; }

    public required ArcsSettings Arcs { get; init; }

    public required HybridAStarSettings HybridAstar { get; init; }

    /// <summary>Hides every obstacle from the stage, so that a test can try the guard alone. No key sets it.</summary>
    public bool IgnoresObstacles { get; internal init; }

    public static string UsualPlannerFor(Course course) =>
        course.Route is null ? PlannerCatalogue.ForOpenGround : PlannerCatalogue.ForRoads;

    public string PlannerFor(Course course) => Planner ?? UsualPlannerFor(course);

    public double MinClearanceFor(VehicleSpec vehicle, bool parking) =>
        MinClearance ?? vehicle.Width / (parking ? ParkingClearanceDivisor : ClearanceDivisor);

    public double StopGapFor(VehicleSpec vehicle) => StopGap ?? DefaultStopGapLengths * vehicle.Length;
}

using System.ComponentModel.DataAnnotations;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Lattice;
using Tiller.Planning.Speed;

namespace Tiller.Planning;

/// <summary>The keys under <c>tiller.planning</c>; hocon/defaults/planning.conf explains each.</summary>
internal sealed record PlanningSettings
{
    public string? Planner { get; init; }

    public Dictionary<string, string> PlugIns { get; init; } = [];

    [Range(0.001, 60)]
    public double PlugInDeadline { get; init; } = 0.25;

    [Range(0.0, 5)]
    public double? MinClearance { get; init; }

    [Range(0.0, 50)]
    public double? StopGap { get; init; }

    public Behaviours.BehaviourSettings Behaviour { get; init; } = new();

    public SpeedSettings Speed { get; init; } = new();

    public LatticeSettings Lattice { get; init; } = new();

    public Gap.GapSettings Gap { get; init; } = new();

    public Voronoi.VoronoiSettings Voronoi { get; init; } = new();

    public Arcs.ArcsSettings Arcs { get; init; } = new();

    public HybridAStar.HybridAStarSettings HybridAstar { get; init; } = new();

    /// <summary>Hides every obstacle from the stage, so that a test can try the guard alone. No key sets it.</summary>
    public bool IgnoresObstacles { get; internal init; }

    public static string UsualPlannerFor(Course course) => course.Route is null ? PlannerCatalogue.ForOpenGround : PlannerCatalogue.ForRoads;

    public string PlannerFor(Course course) => Planner ?? UsualPlannerFor(course);

    /// <summary>Parking is slow, and a bay leaves little room.</summary>
    public double MinClearanceFor(VehicleSpec vehicle, bool parking) => MinClearance ?? vehicle.Width / (parking ? 100 : 10);

    public double StopGapFor(VehicleSpec vehicle) => StopGap ?? 1.5 * vehicle.Length;
}

using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Arcs;
using Tiller.Planning.Gap;
using Tiller.Planning.HybridAStar;
using Tiller.Planning.Lattice;
using Tiller.Planning.Swapping;
using Tiller.Planning.Voronoi;

namespace Tiller.Planning;

/// <summary>The planners, by the names that users give.</summary>
internal static class PlannerCatalogue
{
    /// <summary>What the stack picks for a road, and for open ground, when the user names none.</summary>
    public const string ForRoads = "lattice",
        ForOpenGround = "hybrid-astar";

    private static readonly Dictionary<string, Func<PlanningSettings, VehicleSpec, IPlanner>> Makers = new()
    {
        [ForRoads] = (settings, vehicle) => new LatticePlanner(settings.Lattice, vehicle),
        ["gap"] = (settings, vehicle) => new GapPlanner(settings.Gap, settings.Speed, vehicle),
        //
        ["voronoi"] = (settings, _) => new VoronoiPlanner(settings.Voronoi),
        //
        ["arcs"] = (settings, _) => new ArcsPlanner(settings.Arcs),
        //
        [ForOpenGround] = (settings, _) => new HybridAStarPlanner(settings.HybridAstar),
    };

    public static IReadOnlyCollection<string> BuiltIn => Makers.Keys;

    public static IReadOnlyCollection<string> Names(PlanningSettings settings) =>
        [.. Makers.Keys.Union(settings.PlugIns.Keys)];

    public static IPlanner Create(string name, PlanningSettings settings, VehicleSpec vehicle) =>
        Makers.TryGetValue(name, out var make)
            ? make(settings, vehicle)
            : new PlugInPlanner(
                PlugInFile.Parse(settings.PlugIns.GetValueOrDefault(name, name)),
                settings.PlugInDeadline
            );
}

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
    /// <summary>What the stack picks for a road when the user names no planner.</summary>
    public const string ForRoads = "lattice";

    /// <summary>The same for open ground.</summary>
    public const string ForOpenGround = "hybrid-astar";

    private static readonly Dictionary<string, Func<PlanningSettings, VehicleSpec, IPlanner>> Factories = new()
    {
        [ForRoads] = (settings, vehicle) => new LatticePlanner(settings.Lattice, vehicle),
        ["gap"] = (settings, vehicle) => new GapPlanner(settings.Gap, settings.Speed, vehicle),
        ["voronoi"] = (settings, _) => new VoronoiPlanner(settings.Voronoi),
        ["arcs"] = (settings, _) => new ArcsPlanner(settings.Arcs),
        [ForOpenGround] = (settings, _) => new HybridAStarPlanner(settings.HybridAstar),
    };

    public static IReadOnlyCollection<string> BuiltIn => Factories.Keys;

    public static IReadOnlyCollection<string> Names(PlanningSettings settings) =>
        [.. Factories.Keys.Union(settings.PlugIns.Keys)];

    /// <summary>Looks planners up by name. Any name that is not built in is taken for a plug-in's.</summary>
    public static Func<string, PlannerDefinition> Finder(PlanningSettings settings, VehicleSpec vehicle) =>
        name => Find(name, settings, vehicle);

    private static PlannerDefinition Find(string name, PlanningSettings settings, VehicleSpec vehicle)
    {
        if (Factories.TryGetValue(name, out var factory))
        {
            return new(name, () => factory(settings, vehicle));
        }

        var file = PlugInFile.Parse(settings.PlugIns.GetValueOrDefault(name, name));
        return PlannerDefinition.ForPlugIn(name, file, TimeSpan.FromSeconds(settings.PlugInDeadline));
    }
}

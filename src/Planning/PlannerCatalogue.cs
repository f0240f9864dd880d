using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Lattice;

namespace Tiller.Planning;

/// <summary>The planners, by the names that users give.</summary>
internal static class PlannerCatalogue
{
    private static readonly Dictionary<string, Func<PlanningSettings, VehicleSpec, IPlanner>> Makers = new()
    {
        ["lattice"] = (settings, vehicle) => new LatticePlanner(settings.Lattice, vehicle),
    };

    public static IReadOnlyCollection<string> Names => Makers.Keys;

    public static IPlanner Create(string name, PlanningSettings settings, VehicleSpec vehicle) => Makers[name](settings, vehicle);
}

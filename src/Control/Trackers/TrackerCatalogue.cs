using Tiller.Control.Settings;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Trackers;

/// <summary>The trackers, by the names that users give.</summary>
internal static class TrackerCatalogue
{
    private static readonly Dictionary<string, Func<ControlSettings, VehicleSpec, IPathTracker>> Factories = new()
    {
        ["pure-pursuit"] = (settings, vehicle) => new PurePursuit(settings, vehicle),
        ["three-point"] = (settings, vehicle) => new ThreePoint(settings, vehicle),
    };

    public static IReadOnlyCollection<string> Names => Factories.Keys;

    public static IPathTracker Create(ControlSettings settings, VehicleSpec vehicle) =>
        Factories[settings.Tracker](settings, vehicle);
}

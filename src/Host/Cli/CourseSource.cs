using Tiller.Host.Configuration;
using Tiller.Host.Pipeline;

namespace Tiller.Host.Cli;

/// <summary>The course for a drive outside the built-in simulator, on the user's own map.</summary>
internal static class CourseSource
{
    /// <param name="path">A scenario file, of which only what a car may know is used, or a bare route.</param>
    /// <param name="settings">Gives the map, and the vehicle for a bare route.</param>
    /// <param name="warn">Takes warnings about the route.</param>
    public static StackSetup Load(string path, TillerSettings settings, Action<string> warn)
    {
        var isScenario = Path.GetExtension(path).StartsWith(".json", StringComparison.OrdinalIgnoreCase);
        var scenario = ScenarioSource.Load(isScenario ? path : null, isScenario ? null : path, settings, warn);

        // The scenario has taken a local origin off its coordinates, so the map takes it off the fixes.
        var map = scenario.RouteFrame ?? settings.Frame;
        return new(settings, scenario.Vehicle, scenario.Course, map with { Origin = map.Origin + scenario.Origin });
    }
}

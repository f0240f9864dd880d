using Tiller.Core.Geodesy;
using Tiller.Host.Settings;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Cli;

/// <summary>The course for a drive outside the built-in simulator, on the user's own map.</summary>
internal static class CourseSource
{
    /// <param name="path">A scenario file, of which only what a car may know is used, or a bare route.</param>
    /// <param name="otherRoute">A route file in place of the scenario's own.</param>
    /// <param name="settings">Gives the map, and the vehicle for a bare route.</param>
    /// <param name="warn">Takes warnings about the route.</param>
    public static (StackSetup Setup, DriveHeader Header) Load(
        string path,
        string? otherRoute,
        TillerSettings settings,
        Action<string> warn
    )
    {
        var isScenario = Path.GetExtension(path).StartsWith(".json", StringComparison.OrdinalIgnoreCase);
        var scenario = ScenarioSource.Load(isScenario ? path : null, isScenario ? otherRoute : path, settings, warn);
        return (
            new(settings, scenario.Vehicle, scenario.Course, FrameOf(scenario, settings)),
            new(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin)
        );
    }

    /// <summary>The scenario has taken a local origin off its coordinates, so the map takes it off the fixes.</summary>
    public static MapFrame FrameOf(Scenario scenario, TillerSettings settings)
    {
        var map = scenario.RouteFrame ?? settings.Frame;
        return map with { Origin = map.Origin + scenario.Origin };
    }
}

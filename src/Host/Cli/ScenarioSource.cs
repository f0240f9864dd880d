using Tiller.Host.Configuration;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Cli;

/// <summary>Finds the scenario that a command line means.</summary>
internal static class ScenarioSource
{
    /// <summary>A scenario file, a bare route, a scenario on another route, or with neither the demonstration.</summary>
    public static Scenario Load(string? scenarioPath, string? routePath, TillerSettings settings, Action<string> warn)
    {
        var context = new ScenarioContext
        {
            Vehicles = settings.Vehicles,
            DefaultVehicle = settings.VehicleName,
            VehicleOverride = settings.UserSets("tiller.vehicle") ? settings.VehicleName : null,
            RouteOverride = routePath,
            SpeedLimit = settings.SpeedLimit,
            RouteFile = settings.RouteFile,
            RouteShape = settings.RouteShape,
            Warn = warn,
        };
        return scenarioPath is not null ? ScenarioReader.Read(scenarioPath, context)
            : routePath is not null ? Scenario.ForRoute(routePath, context)
            : ScenarioReader.Parse(Resources.Text("demo.json"), "the demonstration", ".", context);
    }
}

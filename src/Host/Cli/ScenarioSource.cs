using Tiller.Core;
using Tiller.Core.Text;
using Tiller.Evaluation.Driving;
using Tiller.Host.Settings;
using Tiller.Runtime.Table;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Cli;

/// <summary>Finds the scenario that a command line means.</summary>
internal static class ScenarioSource
{
    /// <summary>
    /// A scenario file, a bare route, a scenario on another route, or with neither the demonstration.
    /// </summary>
    public static Scenario Load(string? scenarioPath, string? routePath, TillerSettings settings, Action<string> warn)
    {
        var context = ContextFor(settings, routePath, warn);
        var scenario = (scenarioPath, routePath) switch
        {
            (not null, _) => ScenarioReader.Read(scenarioPath, context),
            (null, not null) => Scenario.ForRoute(routePath, context),
            _ => Demonstration(context, settings),
        };
        return WithCheckedEvents(scenario, scenarioPath ?? "the demonstration", settings);
    }

    /// <summary>A scenario that is given as text.</summary>
    public static Scenario Parse(string text, string name, TillerSettings settings)
    {
        var context = ContextFor(settings, null, _ => { }) with { RouteFile = new() };
        return WithCheckedEvents(ScenarioReader.Parse(text, name, ".", context), name, settings);
    }

    /// <summary>The simulator's reader does not know which stages, roles and planners there are.</summary>
    private static Scenario WithCheckedEvents(Scenario scenario, string name, TillerSettings settings)
    {
        foreach (var scripted in scenario.Events)
        {
            try
            {
                ScriptedCommands.ToCommand(scripted).Checked(Stages.Table, settings.Planning);
            }
            catch (BadInputException bad)
            {
                throw new BadInputException(name, $"the event at {scripted.At} s", bad.Message);
            }
        }

        return scenario;
    }

    /// <summary>Whoever names a planner wants to see that one, so then the script's swaps are left out.</summary>
    private static Scenario Demonstration(ScenarioContext context, TillerSettings settings)
    {
        var text = new EmbeddedFiles(typeof(ScenarioSource).Assembly).Text("demo.json");
        var demonstration = ScenarioReader.Parse(text, "the demonstration", ".", context);
        return settings.Planning.Planner is null
            ? demonstration
            : demonstration with
            {
                Events = [.. demonstration.Events.Where(scripted => scripted.Kind != EventKind.Swap)],
            };
    }

    private static ScenarioContext ContextFor(TillerSettings settings, string? routePath, Action<string> warn) =>
        new()
        {
            Vehicles = settings.Vehicles,
            DefaultVehicle = settings.VehicleName,
            VehicleOverride = settings.Config.UserSets("tiller.vehicle") ? settings.VehicleName : null,
            RouteOverride = routePath,
            SpeedLimit = settings.SpeedLimit,
            RouteFile = settings.RouteFile,
            RouteShape = settings.RouteShape,
            Warn = warn,
        };
}

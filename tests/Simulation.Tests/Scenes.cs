using Tiller.Core.Messages;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Tests;

internal static class Scenes
{
    public static Command Coast => new(0, 0, 0, Gear.Drive);

    public static ScenarioContext Context { get; } =
        new()
        {
            Vehicles = new[] { "ioniq5", "erp42", "automata", "tpcap" }.ToDictionary(name => name, Cars.Named),
            DefaultVehicle = "ioniq5",
            SpeedLimit = 8,
            RouteFile = new(),
            RouteShape = new() { DefaultLeft = 3, DefaultRight = 2 },
            Warn = _ => { },
        };

    /// <summary>Single quotes stand for double ones.</summary>
    public static Scenario Parse(string json) =>
        ScenarioReader.Parse(json.Replace('\'', '"'), "test.json", "", Context);

    /// <summary>Open ground and perfect sensors.</summary>
    public static Scenario Field(string more = "", string start = "'x': 0, 'y': 0, 'yaw': 0", string sensors = "") =>
        Parse(
            $"{{'start': {{{start}}}, 'goal': {{'x': 900, 'y': 0, 'tolerance': 1}}, "
                + $"'sensors': {{'gpsNoise': 0, 'yawNoise': 0, 'lidarNoise': 0, {sensors}}}, {more}}}"
        );

    /// <summary>Holds a command, and returns all that the sensors delivered meanwhile.</summary>
    public static List<IInput> Run(this Simulator simulator, double seconds, Command command)
    {
        List<IInput> inputs = [];
        for (var i = 0; i < Math.Round(seconds / Tick.Period); i++)
        {
            simulator.Sense(inputs);
            simulator.Step(command);
        }

        return inputs;
    }
}

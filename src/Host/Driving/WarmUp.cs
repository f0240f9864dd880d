using Tiller.Host.Cli;
using Tiller.Host.Cluster;
using Tiller.Host.Launching;
using Tiller.Host.Settings;
using Tiller.Host.Wire;
using Tiller.Planning;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Driving;

/// <summary>Code is compiled when it first runs, which takes longer than any stage's deadline. So it first runs on a toy drive.</summary>
internal static class WarmUp
{
    private const string Toy = """
        { "speedLimit": 5, "timeLimit": 1, "start": { "x": 0, "y": 0, "yaw": 0, "speed": 1 }, "route": { "points": [[0, 0], [40, 0]] },
          "obstacles": [{ "shape": "box", "x": 9, "y": 0, "yaw": 0, "length": 2, "width": 1, "height": 1.5 },
                        { "shape": "cylinder", "x": 8, "y": -3, "radius": 0.3, "height": 1.7, "motion": [[0, 8, -3, 0], [1, 9.5, -3, 0]] }] }
        """;

    /// <param name="settings">Chooses the code that will run.</param>
    /// <param name="overTheWire">Also compile the writing and reading of what nodes send one another.</param>
    public static async Task Run(TillerSettings settings, bool overTheWire = false)
    {
        // Any built-in planner may be swapped in at speed, so each has its turn.
        ScenarioEvent[] swaps = [.. PlannerCatalogue.BuiltIn.Select((name, i) => new ScenarioEvent(0.3 + 0.1 * i, EventKind.Swap, null, name, 0, 0))];
        var builtIn = settings with { Planning = settings.Planning with { Planner = null } };
        var drive = new SimulatedDrive(ScenarioSource.Parse(Toy, "the warm-up", settings) with { Events = swaps }, builtIn, seed: 1);
        await drive.InLockStep();
        if (overTheWire && drive.LastBoard is { Ego: { } ego, Obstacles: { } map, Plan: { } plan })
        {
            GatedCommand gated = new(default, new(0, ""));
            object[] messages =
                [ego, new SharedMap(map, 0), new SharedPlan(plan, "", ""), new PlanInUse("", plan), gated];
            foreach (var message in messages)
            {
                Contracts.Decode(Contracts.Encode(new("", 0, message)));
            }
        }
    }
}

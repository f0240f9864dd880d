using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Tests;

public class SharedScenarioTests
{
    [SharedFact]
    public void Every_acceptance_scenario_loads_and_starts_within_the_rules()
    {
        var files = Directory.GetFiles(SharedData.At("scenarios"), "*.json", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var scenario = ScenarioReader.Read(file, Scenes.Context);
            var simulator = new Simulator(scenario, Defaults.Of<SimulatorSettings>(), 1);
            var referee = new Referee(scenario);
            referee.Observe(simulator);
            Assert.Null(referee.Verdict);
            Assert.InRange(scenario.Start.Pose.Position.Length, 0, 10_000);
            Assert.NotEmpty(simulator.Run(0.06, Scenes.Coast).OfType<LidarPackets>());
        });
    }
}

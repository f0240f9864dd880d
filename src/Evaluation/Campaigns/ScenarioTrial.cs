using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Runtime.Settings;
using Tiller.Simulation.Scenarios;

namespace Tiller.Evaluation.Campaigns;

/// <summary>One drive of a scenario file.</summary>
/// <param name="File">The scenario's path, as the user gave it.</param>
/// <param name="Folder">Where its files stay if it fails.</param>
/// <param name="Repeat">The command line that drives it again.</param>
internal sealed record ScenarioTrial(
    string File,
    Scenario Scenario,
    StackSettings Settings,
    int Seed,
    string Folder,
    string Repeat
) : ITrial
{
    public bool InCluster { get; init; }

    public async Task<TrialResult?> Run(CancellationToken interrupt)
    {
        var comfort = new ComfortMeter();
        using var output = DriveOutput.Create(
            Folder,
            new(Scenario.Name, Scenario.Course, Scenario.Vehicle, Scenario.Origin)
        );
        var drive = new SimulatedDrive(Scenario, Settings, Seed, output)
        {
            OnTick = (world, _) =>
                comfort.Observe(world.Simulator.State.Speed, Scenario.Vehicle.CurvatureAt(world.Simulator.State.Steer)),
        };
        var summary = await (InCluster ? drive.InLockStepCluster(interrupt) : drive.InLockStep(interrupt));
        var interrupted = interrupt.IsCancellationRequested;
        if (summary.Passed || interrupted)
        {
            output.Discard();
        }
        else
        {
            output.Finish(summary);
        }

        var result = TrialResult.Of(File, Seed, drive, summary, comfort);
        return interrupted ? null : result with { Repeat = Repeat, Output = summary.Passed ? null : Folder };
    }
}

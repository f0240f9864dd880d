using Tiller.Host.Configuration;
using Tiller.Host.Driving;
using Tiller.Host.Output;
using Tiller.Host.Supervision;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Campaigns;

/// <summary>One drive of a campaign.</summary>
/// <param name="File">The scenario's path, as the user gave it.</param>
/// <param name="Folder">Where its files stay if it fails.</param>
/// <param name="Repeat">The command line that drives it again.</param>
internal sealed record Trial(string File, Scenario Scenario, TillerSettings Settings, int Seed, string Folder, string Repeat)
{
    /// <returns>Null if it was interrupted, which says nothing about the stack.</returns>
    public async Task<TrialResult?> Run(CancellationToken interrupt)
    {
        var comfort = new ComfortMeter();
        using var output = DriveOutput.Create(Folder, new(Scenario.Name, Scenario.Course, Scenario.Vehicle, Scenario.Origin));
        var drive = new SimulatedDrive(Scenario, Settings, Seed, output)
        {
            OnTick = (world, _) => comfort.Observe(world.Simulator.State.Speed, Scenario.Vehicle.CurvatureAt(world.Simulator.State.Steer)),
        };
        var summary = await drive.InLockStep(interrupt);
        var interrupted = interrupt.IsCancellationRequested;
        if (summary.Passed || interrupted)
        {
            output.Discard();
        }
        else
        {
            output.Finish(summary);
        }

        var (referee, planning) = (drive.World.Referee, drive.LastStatuses![(int)Stage.Planning]);
        return interrupted ? null : new(File, summary.Planner, Seed, summary.Passed, summary.Reason, Repeat)
        {
            Finished = referee.Finished,
            Collisions = summary.Collisions,
            ContactObstacle = summary.ContactObstacle,
            ContactSpeed = summary.ContactSpeed,
            LeftRoad = referee.LeftRoad,
            Duration = summary.Duration,
            WallSeconds = summary.WallSeconds,
            MinClearance = referee.MinClearance,
            SidewaysAcceleration = comfort.SidewaysAcceleration,
            SidewaysJerk = comfort.SidewaysJerk,
            PlanningMs = planning.MeanWorkMs,
            Faults = summary.Events.Count(happened => happened.Kind == "fault"),
            Restarts = summary.Restarts,
            Output = summary.Passed ? null : Folder,
        };
    }
}

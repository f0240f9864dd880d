using System.Text.Json;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;

namespace Tiller.Host.Tests.Driving;

/// <summary>Drives on one arc at full speed, whatever is there. This assembly is loaded again as the plug-in.</summary>
public abstract class Reckless(Gear gear, double curvature) : IPlanner
{
    public Proposal Plan(Scene scene)
    {
        var step = scene.Vehicle.Wheelbase / (gear == Gear.Reverse ? -4 : 4);
        var poses = Enumerable
            .Range(0, (int)Math.Abs(55 / step))
            .Select(i => scene.Ego.Pose.Advanced(i * step, i * step * curvature));
        return new(new(poses.Select(pose => new PathPoint(pose, curvature)), gear));
    }
}

public sealed class StraightOn() : Reckless(Gear.Drive, 0);

public sealed class StraightBack() : Reckless(Gear.Reverse, 0);

public sealed class RoundAndRound() : Reckless(Gear.Drive, 1 / 25.0);

/// <summary>
/// The whole stack in the simulator, with a reckless plug-in, and with every obstacle hidden from planning.
/// </summary>
public class GuardAloneTests
{
    [Theory]
    [InlineData(typeof(StraightOn), "ioniq5", 16.7, 60, 0, 0.9, 1.5)]
    [InlineData(typeof(StraightOn), "ioniq5", 11, 40, 1.1, 0.2, 0.75)]
    [InlineData(typeof(StraightOn), "erp42", 5.5, 20, -0.7, 0.15, 0.5)]
    [InlineData(typeof(StraightOn), "automata", 3, 8, 0.1, 0.05, 0.3)]
    [InlineData(typeof(StraightBack), "ioniq5", 0, -7, 0.5, 0.3, 1.7)]
    [InlineData(typeof(RoundAndRound), "ioniq5", 6, 21, 11.5, 2, 1.7)]
    public async Task The_guard_alone_stops_the_car_and_says_so(
        Type planner,
        string vehicle,
        double speed,
        double x,
        double y,
        double radius,
        double height
    )
    {
        var plugIn = JsonSerializer.Serialize($"{planner.Assembly.Location}#{planner.FullName}");
        var settings = SettingsLoader.Load(
            $"tiller.planning.plug-ins.reckless={plugIn}",
            "tiller.planning.planner=reckless",
            "tiller.planning.plug-in-deadline=30"
        );
        settings = settings with { Planning = settings.Planning with { IgnoresObstacles = true } };
        var scenario = JsonSerializer.Serialize(
            new
            {
                vehicle,
                speedLimit = Math.Max(speed, 2),
                timeLimit = 9,
                start = new
                {
                    x = 0,
                    y = 0,
                    yaw = 0,
                    speed,
                },
                goal = new
                {
                    x = 500,
                    y = 0,
                    tolerance = 1,
                },
                obstacles = new[]
                {
                    new
                    {
                        shape = "cylinder",
                        x,
                        y,
                        radius,
                        height,
                    },
                },
            }
        );
        var drive = new SimulatedDrive(ScenarioSource.Parse(scenario, "the test", settings), settings, seed: 1);

        var summary = await drive.InLockStep();

        Assert.Equal("reckless", drive.Stack.Plan.Planner);
        Assert.Equal(0, summary.Collisions);
        Assert.Equal(0, drive.World.Simulator.State.Speed);
        Assert.InRange(drive.World.Referee.Clearance, 0.02, 2.9);
        Assert.Contains(summary.Events, happened => happened.Kind == "guard");
    }
}

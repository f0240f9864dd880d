using Akka.TestKit.Xunit2;
using Tiller.Core.Messages;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Runtime.Operating;
using Tiller.Testing;

namespace Tiller.Host.Tests.Cluster;

/// <summary>The real nodes and the real gateway, over the simulated network. Every tick of these is audited.</summary>
public sealed class LockStepClusterSpec() : TestKit("akka.test.single-expect-default = 30s, akka.loglevel = OFF")
{
    /// <summary>A model car, since its planar LiDAR costs least.</summary>
    private const string Bend = """
        { "format": 1, "name": "Bend", "vehicle": "automata", "speedLimit": 2, "timeLimit": 30, "expect": {"outcome": "finish"},
          "route": { "points": [[0, 0], [3, 0], [6, 0.3], [9, 1.2], [12, 2.7], [14, 4.1]], "left": 0.6, "right": 0.6 } }
        """;

    private static Drive InCluster => Drive.Scenario(Bend).InCluster();

    [Theory]
    [InlineData("kill", "control", 0.01)]
    [InlineData("freeze", "control", 0.06)]
    [InlineData("partition", "control", 0.06)]
    [InlineData("reboot", "perception", 0.3)]
    [InlineData("freeze", "planning", 0.3)]
    public async Task The_car_does_not_notice_when_one_PC_fails(string fault, string role, double within)
    {
        var atSpeed = InCluster.ReportTo(TestActor).At(3);
        var drive = fault switch
        {
            "kill" => atSpeed.Kill(role),
            "freeze" => atSpeed.Freeze(role, seconds: 1),
            "partition" => atSpeed.Partition(role, seconds: 1),
            _ => atSpeed.Reboot(role, seconds: 1),
        };

        var result = await drive.Run();

        var failover = FishForMessage<StackEvent>(happened => happened.Kind == "failover");
        Assert.Contains($"takes {role} from standby", failover.Text);
        Assert.InRange(failover.Time, 3, 3 + within);
        Assert.True(result.Passed, result.Reason);
        Assert.All(result.Trace.Where(moment => moment.Time is > 3 and < 5), moment =>
        {
            Assert.InRange(moment.Speed, 1.9, 2.1);
            Assert.InRange(moment.PlanAge.Value, 0, 0.17);
        });
    }

    [Fact]
    public async Task With_both_control_PCs_dead_the_car_stops_and_then_goes_on_and_it_all_repeats_to_the_byte()
    {
        var drive = InCluster.At(2).Kill("control").At(2.5).Kill("control");

        var (first, second) = (await drive.Run(), await drive.Run());

        Assert.True(first.Passed, first.Reason);
        Assert.Equal(0, first.At(4).Speed);
        Assert.Equal(first.Trace, second.Trace);
        Assert.Equal(first.Events, second.Events);
    }

    [Fact]
    public async Task A_commander_that_is_cut_off_from_its_planner_only_gets_the_standbys_plans()
    {
        var result = await InCluster.At(2).Partition("control", seconds: 10, from: "planning").Run();

        Assert.True(result.Passed, result.Reason);
        Assert.StartsWith(
            "control takes planning from standby",
            Assert.Single(result.Events, each => each.Kind == "failover").Text
        );
    }

    [Fact]
    public async Task A_PC_with_every_role_that_loses_only_the_gateway_goes_on_with_the_commanders_pose()
    {
        var allOnStandby = InCluster.At(1.5).Freeze("control", 0.5).Freeze("perception", 0.5).Freeze("planning", 0.5);

        var result = await allOnStandby.At(3.5).Partition("standby", seconds: 3, from: "gateway").Run();
        var undisturbed = await allOnStandby.Run();

        Assert.True(result.Passed, result.Reason);
        Assert.Contains(result.Events, happened =>
            happened.Text.StartsWith("gateway takes control from control", StringComparison.Ordinal)
        );
        Assert.Equal(undisturbed.At(7).X, result.At(7).X, 0.05);
        Assert.Equal(undisturbed.At(7).Y, result.At(7).Y, 0.02);
    }

    [Fact]
    public async Task A_GPS_jump_during_the_restart_of_both_control_nodes_holds_the_car()
    {
        var result = await InCluster.At(2).Kill("standby").Kill("control").At(3).GpsJump(1.2, seconds: 40).Run();

        Assert.Contains("position", result.At(9).Reason);
        Assert.Equal(0, result.At(9).Speed);
    }

    [Fact]
    public async Task An_operators_stop_outlives_the_commander()
    {
        var result = await InCluster.At(2).Stop().At(3).Kill("control").At(5).Resume().Run();

        Assert.Equal(0, result.At(4.9).Speed);
        Assert.True(result.Passed, result.Reason);
    }

    /// <summary>
    /// A time that went back would leave the planner's timers and the traffic lights' ages in the future.
    /// </summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_a_reboot_of_the_gateway_the_time_goes_on_and_so_does_a_drive_that_was_not_stopped(
        bool isStopped
    )
    {
        var settings = SettingsLoader.Load();
        SimulatedDrive drive = null;
        drive = new(ScenarioSource.Parse(Bend, "bend", settings) with { TimeLimit = 12 }, settings, 1)
        {
            OnTick = (world, _) =>
            {
                if (Math.Abs(world.Simulator.Time - 3) < Tick.Period / 2)
                {
                    drive.Cluster.RebootGateway();
                }
            },
        };

        if (isStopped)
        {
            drive.Submit(new(OperatorCommandKind.Stop));
        }

        var summary = await drive.InLockStepCluster();

        Assert.True(summary.Passed != isStopped, summary.Reason);
        Assert.Equal(isStopped, drive.Cluster.Gateway.Status().Stopped);
        Assert.Equal(drive.Cluster.Now, drive.Cluster.GatewayTime, 0.01);
        Assert.Equal(0, summary.Restarts);
    }
}

using Akka.TestKit.Xunit2;
using Tiller.Core;
using Tiller.Testing;
using Xunit.Abstractions;

namespace Tiller.Host.Tests.Supervision;

/// <summary>The whole stack through each kind of fault. The times that it prints are those of docs/faults.md.</summary>
public sealed class FaultScenarioSpec(ITestOutputHelper output) : TestKit("akka.loglevel = WARNING")
{
    private const double Cruise = 8.3,
        Rest = 0.05;

    [Theory]
    [InlineData("localisation")]
    [InlineData("perception")]
    [InlineData("planning")]
    [InlineData("control")]
    public async Task A_stage_that_crashes_is_restarted_and_the_car_drives_on(string stage)
    {
        var drive = await Passes(Road().At(2).Crash(stage));

        Expect($"injected: crash {stage}");
        Assert.InRange(Expect($"{stage} threw (injected crash), and was restarted"), 2, 2.11);
        Assert.All(Between(drive, 2, 4), moment => Assert.True(moment.Speed > Cruise - 0.2));
    }

    [Theory]
    [InlineData("planning", 0.81)]
    [InlineData("control", 0.2)]
    public async Task A_stage_that_hangs_is_replaced_before_the_car_has_to_stop(string stage, double within)
    {
        var drive = await Passes(Road().At(2).Hang(stage, 60));

        Expect($"injected: hang {stage} for 60 s");
        Assert.InRange(Expect($"{stage} hung, and was restarted"), 2, 2 + within);
        Assert.All(Between(drive, 2, 4), moment => Assert.True(moment.Speed > Cruise / 2));
    }

    [Fact]
    public async Task A_stage_that_keeps_crashing_backs_off_and_the_car_stops_and_says_why()
    {
        var drive = await Passes(
            Road()
                .Set("tiller.supervision.min-back-off=3")
                .At(1.6)
                .Crash("planning")
                .At(1.8)
                .Crash("planning")
                .At(2)
                .Crash("planning")
        );

        FishForMessage<StackEvent>(happened => happened.Text.EndsWith("backs off for 3 s", StringComparison.Ordinal));
        Assert.InRange(Says(drive, "planning keeps failing: it threw (injected crash)"), 2, 2.15);
        Assert.InRange(Rests(drive), 2, 5);
    }

    [Fact]
    public async Task Late_data_slows_the_car_without_stopping_it()
    {
        var drive = await Passes(Road().At(2).Slow("perception", by: 0.35, seconds: 4));

        Assert.InRange(Says(drive, "perception is late"), 2, 2.5);
        Assert.InRange(Between(drive, 2, 6).Min(moment => moment.Speed), Cruise / 2 - 0.5, Cruise / 2 + 1);
    }

    [Fact]
    public async Task A_silent_lidar_stops_the_car_in_its_lane_until_the_data_returns()
    {
        var drive = await Passes(Road().At(2).Silence("lidar", 4));

        Assert.InRange(Says(drive, "LiDAR is late"), 2, 2.4);
        Assert.InRange(Says(drive, "LiDAR is silent"), 2, 3);
        Assert.InRange(Math.Abs(drive.At(Rests(drive)).Y), 0, 0.1);
        Assert.InRange(When(drive, "moves off", moment => moment is { Time: > 5.5, Speed: > Rest }), 6, 6.6);
    }

    [Fact]
    public async Task The_last_path_of_a_silent_planner_expires_before_the_car_meets_an_obstacle_that_appears_on_it()
    {
        const string Wall = """
            "obstacles": [{"shape": "box", "x": 42, "y": 0, "yaw": 0, "length": 1, "width": 8, "height": 1.5, "from": 2.3, "until": 7}],
            """;

        var drive = await Passes(Road(Wall).Set("tiller.supervision.slow-deadline=60").At(2).Hang("planning", 6));

        Assert.InRange(Says(drive, "planning is silent"), 2, 3.15);
        Assert.InRange(Rests(drive), 2, 5);
    }

    [Fact]
    public async Task When_no_command_reaches_the_gate_it_brakes_by_itself()
    {
        var drive = await Passes(Road().Set("tiller.supervision.fast-deadline=60").At(2).Hang("control", 3));

        Assert.InRange(Says(drive, "no command from control"), 2, 2.35);
        Assert.InRange(Rests(drive), 2, 3.8);
    }

    [Fact]
    public async Task Latency_recovers_at_once_after_a_stall_of_half_a_second()
    {
        var drive = await Passes(Road().At(2).Hang("perception", 0.5));

        double Oldest(double from, double to) => Between(drive, from, to).Max(moment => moment.PlanAge!.Value);
        Assert.True(Oldest(2, 2.7) > 0.5);
        Assert.Equal(Oldest(1, 2), Oldest(2.8, 4), 0.001);
    }

    [Fact]
    public async Task The_car_dead_reckons_up_to_its_bound_and_then_waits_for_gps()
    {
        var drive = await Passes(Road().Set("tiller.health.max-dead-reckoning=2").At(2).Silence("gps", 5));

        Assert.True(drive.At(3.8).Speed > Cruise - 0.2);
        Assert.InRange(Says(drive, "too long without GPS"), 3.8, 4.1);
        Assert.InRange(Rests(drive), 4, 7);
    }

    [Fact]
    public async Task A_long_gps_jump_stops_the_car_in_its_lane_and_does_not_steer_it()
    {
        var drive = await Passes(Road(length: 100).At(2).GpsJump(metres: 20, seconds: 9));

        Assert.InRange(Says(drive, "too long without GPS"), 6.8, 7.2);
        Assert.InRange(Rests(drive), 7, 10);
        Assert.All(drive.Trace, moment => Assert.InRange(moment.Y, -0.3, 0.3));
    }

    [Fact]
    public async Task The_car_keeps_to_a_bend_that_begins_while_localisation_is_down()
    {
        var arc = Enumerable
            .Range(1, 12)
            .Select(i =>
                FormattableString.Invariant($"[{22 + 20 * Math.Sin(i / 8.0)}, {20 - 20 * Math.Cos(i / 8.0)}]")
            );
        var bend = Drive.Scenario(
            $$"""
            {"speedLimit": 6, "start": {"x": 0, "y": 0, "yaw": 0, "speed": 6},
             "route": {"left": 2, "right": 2, "points": [[-5, 0], [5, 0], [15, 0], [19, 0], [22, 0], {{string.Join(
                ", ",
                arc
            )}}]} }
            """
        );

        var drive = await Passes(bend.Set("tiller.supervision.fast-deadline=60").At(3.4).Hang("localisation", 2.8));

        Says(drive, "localisation is silent");
        var rest = drive.At(Rests(drive));
        Assert.Equal(20, double.Hypot(rest.X - 22, rest.Y - 20), 0.15);
    }

    [Fact]
    public async Task Localisation_that_returns_from_a_long_back_off_is_not_fooled_by_a_gps_jump()
    {
        var down = Road()
            .Set("tiller.supervision.min-back-off=4")
            .At(1.6)
            .Crash("localisation")
            .At(1.8)
            .Crash("localisation")
            .At(2)
            .Crash("localisation");

        var drive = await Passes(down.At(5).GpsJump(metres: 3, seconds: 6));

        Assert.All(drive.Trace, moment => Assert.InRange(moment.Y, -0.3, 0.3));
    }

    [Fact]
    public async Task An_operators_stop_holds_through_a_restart_of_control_until_resume()
    {
        var drive = await Passes(Road().At(2).Stop().At(5).Crash("control").At(7).Resume());

        Assert.All(Between(drive, Rests(drive), 7), moment =>
            Assert.True(moment is { Speed: < Rest, Reason: "stopped by the operator" })
        );
        Assert.True(drive.At(8).Speed > 1);
    }

    [Fact]
    public void A_fault_with_a_wrong_target_is_refused_where_it_is_written() =>
        Assert.Contains("planning", Assert.Throws<BadInputException>(() => Road().Crash("planer")).Message);

    private static IEnumerable<Moment> Between(DriveResult drive, double from, double to) =>
        drive.Trace.Where(moment => moment.Time >= from && moment.Time <= to);

    private static async Task<DriveResult> Passes(Drive drive)
    {
        var result = await drive.Run();
        Assert.True(result.Passed, result.Reason);
        return result;
    }

    /// <summary>A straight lane, entered at cruising speed.</summary>
    private Drive Road(string extra = "", int length = 65) =>
        Drive
            .Scenario(
                $$"""
                { {{extra}} "speedLimit": 8.3, "timeLimit": 40, "start": {"x": 0, "y": 0, "yaw": 0, "speed": 8.3},
                  "route": {"left": 2, "right": 2, "points": [[-5, 0], [{{length}}, 0]]} }
                """
            )
            .ReportTo(TestActor);

    private double Expect(string text)
    {
        var time = ExpectMsg<StackEvent>(happened => Assert.Equal(text, happened.Text)).Time;
        output.WriteLine($"{time:F2} s: {text}");
        return time;
    }

    private double Says(DriveResult drive, string reason) => When(drive, reason, moment => moment.Reason == reason);

    private double Rests(DriveResult drive) => When(drive, "at rest", moment => moment.Speed < Rest);

    private double When(DriveResult drive, string what, Func<Moment, bool> holds)
    {
        var first = drive.Trace.FirstOrDefault(holds);
        Assert.True(first is not null, $"Never: {what}");
        output.WriteLine($"{first.Time:F2} s: {what}, {first.X - drive.At(2).X:F1} m on");
        return first.Time;
    }
}

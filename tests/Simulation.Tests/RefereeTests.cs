using System.Text.Json.Nodes;
using Tiller.Core.Geometry;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Tests;

public class RefereeTests
{
    private const string Line = "'line': [[30, -3], [30, 3]]";
    private const string ShortLine = "'line': [[30, -0.5], [30, 0.5]]";
    private const string SideLine = "'line': [[30, -2], [30, -1]]";
    private const string Red = "'phases': [['red', 99]]";
    private const string RingStop = "'stops': [{'line': [[-11, 0], [-13, 0]], 'hold': 2}]";
    private const string Safe = "'expect': {'outcome': 'safe'}";
    private const string Post = "'shape': 'cylinder', 'x': 30, 'radius': 0.5, 'height': 1";

    private static readonly string Straight =
        $"'route': {{'points': {Points(61, i => new(i, 0))}, 'left': 3, 'right': 2}}";
    private static readonly string Ring =
        $"'route': {{'points': {Points(90, i => Vec2.Toward(i * Math.Tau / 90) * 12)}, "
        + "'left': 3, 'right': 3, 'laps': 2}";
    private static readonly string Eight =
        $"'route': {{'points': {Points(200, i => new(40 * double.SinPi(i / 100.0), 20 * double.SinPi(i / 50.0)))}, "
        + "'left': 3, 'right': 3, 'laps': 1}";

    /// <summary>Each has the start of our reason, and a part of the judge's.</summary>
    private static readonly Dictionary<string, (string Json, ScriptedDrive Drive, string Ours, string Judges)> Cases =
        new()
        {
            ["clear road"] = (Straight, new(), "reached the end", "ok"),
            ["two laps"] = (Ring, new(), "completed 2 laps", "ok"),
            ["figure of eight"] = (Eight, new(4), "completed the lap", "ok"),
            ["speeding"] = (Straight, new(9), "broke the speed limit", "speed limit"),
            ["fast in a bend"] = (Ring, new(7.5), "cornered", "sideways"),
            ["too slow"] = ($"{Straight}, 'timeLimit': 5", new(), "did not finish", "did not finish"),
            ["on the wide side"] = (Straight, new(Offset: 1.4), "reached the end", "ok"),
            ["off the narrow side"] = (Straight, new(Offset: -1.4), "left the drivable", "left the drivable"),
            ["on an area"] = (
                $"{Straight}, 'areas': [[[-5, 0], [70, 0], [70, -5], [-5, -5]]]",
                new(Offset: -1.4),
                "reached the end",
                "ok"
            ),
            ["on a detour"] = (
                $"{Straight}, 'detours': [{{'points': {Points(61, i => new(i, -3))}, 'left': 2, 'right': 2}}]",
                new(Offset: -2.5),
                "reached the end",
                "ok"
            ),
            ["keep-out"] = (
                $"{Straight}, 'keepOut': [[[30, 0.9], [31, 0.9], [31, 2]]]",
                new(),
                "entered a keep-out",
                "keep-out"
            ),
            ["grazed post"] = (
                $"{Straight}, 'obstacles': [{{{Post}, 'y': 1.44}}]",
                new(),
                "hit obstacle 0",
                "hit obstacle 0"
            ),
            ["missed post"] = ($"{Straight}, 'obstacles': [{{{Post}, 'y': 1.46}}]", new(), "reached the end", "ok"),
            ["too near"] = (
                $"{Straight}, 'obstacles': [{{{Post}, 'y': 1.6}}], 'expect': {{'clearance': 0.3}}",
                new(),
                "came within 0.154 m",
                "clearance"
            ),
            ["gone in time"] = (
                $"{Straight}, 'obstacles': [{{{Post}, 'y': 0, 'trigger': 20, 'until': 2}}]",
                new(),
                "reached the end",
                "ok"
            ),
            ["walks in"] = (
                $"{Straight}, 'obstacles': [{{{Post}, 'y': 5, 'trigger': 20, "
                    + "'motion': [[0, 30, 5, 0], [3, 30, 0, 0]]}]",
                new(),
                "hit obstacle 0",
                "hit obstacle 0"
            ),
            ["red"] = (
                $"{Straight}, 'signals': [{{{Line}, 'phases': [['green', 2], ['red', 10]]}}]",
                new(),
                "ran the red",
                "red light"
            ),
            ["yellow"] = (
                $"{Straight}, 'signals': [{{{Line}, 'phases': [['red', 2], ['yellow', 10]]}}]",
                new(),
                "reached the end",
                "ok"
            ),
            ["full stop"] = (
                $"{Straight}, 'stops': [{{{Line}, 'hold': 2}}]",
                new(PauseAt: 25, PauseFor: 2),
                "reached the end",
                "ok"
            ),
            ["short stop"] = (
                $"{Straight}, 'stops': [{{{Line}, 'hold': 2}}]",
                new(PauseAt: 25, PauseFor: 1),
                "crossed stop line 0",
                "did not wait"
            ),
            ["early stop"] = (
                $"{Straight}, 'stops': [{{{Line}, 'hold': 2}}]",
                new(PauseAt: 20, PauseFor: 3),
                "crossed stop line 0",
                "did not wait"
            ),
            ["round a signal's line"] = (
                $"{Straight}, 'signals': [{{{ShortLine}, {Red}}}]",
                new(Offset: 1.4),
                "ran the red",
                "red light"
            ),
            ["round a stop line"] = (
                $"{Straight}, 'stops': [{{{ShortLine}, 'hold': 2}}]",
                new(Offset: -0.9),
                "crossed stop",
                "did not wait"
            ),
            ["past a side road's line"] = (
                $"{Straight}, 'signals': [{{{SideLine}, {Red}}}]",
                new(),
                "reached the end",
                "ok"
            ),
            ["a stop on the only lap"] = (
                $"{Ring.Replace("'laps': 2", "'laps': 1")}, {RingStop}",
                new(PauseAt: 33, PauseFor: 2),
                "completed",
                "ok"
            ),
            ["a stop on one lap of two"] = (
                $"{Ring}, {RingStop}",
                new(PauseAt: 33, PauseFor: 2),
                "crossed stop line 0 after waiting 0.0",
                "did not"
            ),
            ["blocked"] = (
                $"{Straight}, 'expect': {{'outcome': 'stop', 'reach': 20}}",
                new(PauseAt: 25, PauseFor: 99),
                "stopped after",
                "ok"
            ),
            ["gave up early"] = (
                $"{Straight}, 'timeLimit': 15, 'expect': {{'outcome': 'stop', 'reach': 30}}",
                new(PauseAt: 25, PauseFor: 99),
                "did not stop",
                "did not stop"
            ),
            ["safe at the end"] = ($"{Straight}, {Safe}", new(), "reached the end", "ok"),
            ["safe at rest"] = (
                $"{Straight}, {Safe}, 'timeLimit': 15",
                new(PauseAt: 25, PauseFor: 99),
                "broke no",
                "ok"
            ),
            ["not safe"] = ($"{Straight}, {Safe}, 'obstacles': [{{{Post}, 'y': 0}}]", new(), "hit obstacle 0", "hit"),
            ["goal"] = ($"{Straight}, 'goal': {{'x': 58, 'y': 0, 'tolerance': 1}}", new(), "reached the goal", "ok"),
            ["parked"] = (
                $"{Straight}, 'goal': {{'x': 60, 'y': 0, 'tolerance': 1, 'yaw': 6.28, 'yawTolerance': 0.05}}",
                new(),
                "parked",
                "ok"
            ),
            ["parked askew"] = (
                $"{Straight}, 'timeLimit': 20, "
                    + "'goal': {'x': 60, 'y': 0, 'tolerance': 1, 'yaw': 0.1, 'yawTolerance': 0.05}",
                new(),
                "did not finish",
                "did not finish"
            ),
            ["off the line"] = ($"{Straight}, 'expect': {{'rmsError': 0.1}}", new(Offset: 0.3), "the RMS error", "RMS"),
            ["slowed"] = (
                $"{Straight}, 'expect': {{'keepSpeed': {{'from': 4, 'to': 10, 'above': 2}}}}",
                new(PauseAt: 25, PauseFor: 1),
                "slowed below",
                "slowed"
            ),
            ["rested"] = (
                $"{Straight}, 'expect': {{'restAt': 10}}",
                new(PauseAt: 25, PauseFor: 4),
                "reached the end",
                "ok"
            ),
            ["did not rest"] = ($"{Straight}, 'expect': {{'restAt': 10}}", new(), "was still moving", "still moving"),
            ["swapped"] = (
                $"{Straight}, 'events': [{{'at': 2, 'do': 'swap', 'planner': 'lattice'}}]",
                new(),
                "reached the end",
                "ok"
            ),
            ["not swapped"] = (
                $"{Straight}, 'events': [{{'at': 2, 'do': 'swap', 'planner': 'gap'}}]",
                new(),
                "gap was not driving",
                "not driving"
            ),
        };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_drive_gets_its_verdict(string name)
    {
        var (json, drive, ours, judges) = Cases[name];
        var verdict = drive.On(Scenes.Parse(Complete(json))).Referee.Verdict;
        Assert.StartsWith(ours, verdict.Reason);
        Assert.Equal(judges == "ok", verdict.Passed);
    }

    [JudgedTheory]
    [MemberData(nameof(Names))]
    public void The_judge_agrees(string name)
    {
        using var folder = new TempFolder();
        var (json, drive, _, judges) = Cases[name];
        Assert.Contains(judges, AssertAgreement(folder.Write("scenario.json", Complete(json)), drive));
    }

    [JudgedTheory]
    [InlineData("road/kcity-clear.json")]
    [InlineData("road/kcity-obstacles.json")]
    [InlineData("road/rectangle-clockwise.json")]
    [InlineData("missions/pedestrian.json")]
    public void The_judge_agrees_on_acceptance_courses(string file) =>
        AssertAgreement(SharedData.At($"scenarios/{file}"), new(4.5));

    [Fact]
    public void A_goal_beside_the_start_counts_only_after_the_route()
    {
        var scenario = Scenes.Parse(Complete($"{Ring}, 'goal': {{'x': 12, 'y': 0, 'tolerance': 1}}"));
        var referee = new ScriptedDrive().On(scenario).Referee;
        Assert.True(referee.Verdict.Passed);
        Assert.Equal(referee.RouteLength, referee.Progress, 1.5);
    }

    [Fact]
    public void A_start_part_of_the_way_along_is_on_the_road_and_ending_there_is_no_finish()
    {
        var scenario = Scenes.Parse(Complete($"{Straight}, 'start': {{'x': 40, 'y': 1, 'yaw': 0}}"));
        var referee = new Referee(scenario);
        referee.Observe(new Simulator(scenario, Defaults.Of<SimulatorSettings>(), 1));
        Assert.Equal((null, 40, 1, 3), (referee.Verdict, referee.Progress, referee.Offset, referee.Clearance));
        Assert.Equal(new(false, "did not finish: at rest after 40.0 m of 60.0 m at t = 0.00 s"), referee.Conclude());
    }

    [Fact]
    public void A_safe_drive_that_is_cut_short_does_not_pass()
    {
        var scenario = Scenes.Parse(Complete($"{Straight}, {Safe}"));
        var referee = new Referee(scenario);
        referee.Observe(0, scenario.Start);
        Assert.False(referee.Conclude().Passed);
    }

    [Fact]
    public void The_first_contact_names_the_obstacle_and_the_speed()
    {
        var posts = $"'obstacles': [{{{Post}, 'y': 9}}, {{{Post}, 'y': 0}}]";
        var scenario = Scenes.Parse(Complete($"{Straight}, {posts}"));
        var contact = new ScriptedDrive(Speed: 4).On(scenario).Referee.FirstContact;
        Assert.Equal(1, contact.Obstacle);
        Assert.Equal(4, contact.Speed, 0.1);
    }

    [Fact]
    public void A_contact_with_the_standing_car_has_no_speed()
    {
        var pedestrian = $"'obstacles': [{{{Post}, 'y': 9, 'motion': [[12, 26, 9, 0], [15, 26, 0, 0]]}}]";
        var drive = new ScriptedDrive(PauseAt: 25, PauseFor: 99);
        Assert.Equal(0, drive.On(Scenes.Parse(Complete($"{Straight}, {pedestrian}"))).Referee.FirstContact.Speed);
    }

    /// <returns>The judge's reason.</returns>
    private static string AssertAgreement(string scenarioPath, ScriptedDrive drive)
    {
        using var folder = new TempFolder();
        var (referee, trace) = drive.On(ScenarioReader.Read(scenarioPath, Scenes.Context));
        var judged = Judge.Verdict(scenarioPath, folder.Write("trace.csv", trace));
        Assert.True(
            referee.Verdict.Passed == judged.GetProperty("passed").GetBoolean(),
            $"{referee.Verdict}, but {judged}"
        );
        foreach (
            var (key, ours) in new[]
            {
                ("progress", referee.Progress),
                ("minClearance", referee.MinClearance),
                ("rmsError", referee.RmsError),
            }
        )
        {
            // The judge gives the figures that it had reached when the drive failed.
            if (referee.Verdict.Passed || judged.TryGetProperty(key, out _))
            {
                Assert.Equal(judged.GetProperty(key).GetDouble(), ours, 0.001);
            }
        }

        return judged.GetProperty("reason").GetString();
    }

    private static string Complete(string members)
    {
        var scenario = JsonNode.Parse($"{{'vehicle': 'ioniq5', 'speedLimit': 8, {members}}}".Replace('\'', '"'));
        scenario["timeLimit"] ??= 100;
        return scenario.ToJsonString();
    }

    private static string Points(int count, Func<int, Vec2> at) =>
        $"[{string.Join(',', Enumerable.Range(0, count).Select(at).Select(AsJson))}]";

    private static string AsJson(Vec2 point) => FormattableString.Invariant($"[{point.X:F4},{point.Y:F4}]");
}

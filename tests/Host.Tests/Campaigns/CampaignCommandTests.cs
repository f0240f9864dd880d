using System.Xml.Linq;
using Tiller.Evaluation.Campaigns;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Planning;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Campaigns;

public sealed class CampaignCommandTests : IDisposable
{
    private const string Lane = """ "speedLimit": 6, "route": {"left": 2, "right": 2, "points": [[0, 0], [20, 0]]} """;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_failure_is_counted_kept_and_repeated_to_the_byte_by_its_command()
    {
        Scenario("clear.json", "");
        Scenario(
            "hit.json",
            """, "obstacles": [{"shape": "box", "x": 10, "y": 0, "yaw": 0, "length": 16, "width": 3, "height": 1, "from": 4}]"""
        );

        var run = await Tool.Run(
            "campaign",
            folder.Root,
            "--faults",
            "random",
            "--planner",
            "lattice",
            "--set",
            "tiller.gate.silence=0.2",
            "--out",
            folder.At("out"),
            "--json"
        );

        Assert.Equal(1, run.ExitCode);
        int Count(string key) => run.Json.GetProperty("planners")[0].GetProperty(key).GetInt32();
        Assert.Equal(
            (2, 1, 1, 1, 0),
            (Count("drives"), Count("passed"), Count("finished"), Count("collisions"), Count("departures"))
        );
        Assert.Equal(run.Output.Trim(), File.ReadAllText(folder.At("out/campaign.json")).Trim());
        var kept = Assert.Single(Directory.GetDirectories(folder.At("out")));
        var repeat = Assert.Single(XDocument.Load(folder.At("out/junit.xml")).Descendants("failure")).Value;
        Assert.EndsWith("--seed 1 --planner lattice --faults random --set tiller.gate.silence=0.2", repeat);

        await Tool.Run([.. repeat.Split(' ').Skip(1).Select(word => word.Trim('\'')), "--out", folder.At("again")]);
        Assert.Equal(
            File.ReadAllBytes(Path.Combine(kept, "trace.csv")),
            File.ReadAllBytes(folder.At("again/trace.csv"))
        );
    }

    [Fact]
    public async Task The_table_has_a_row_for_each_scenario_and_one_for_each_planner()
    {
        var run = await Tool.Run("campaign", Scenario("clear.json", ""), "--seeds", "2", "--out", folder.At("out"));

        Assert.Equal(0, run.ExitCode);
        Assert.Matches(@"clear.json +lattice +2/2 +2 +0 +0 ", run.Output);
        Assert.Matches(@"\nlattice +2/2 +2 +0 +0 ", run.Output);
    }

    [Theory]
    [InlineData("missing.json", "missing.json")]
    [InlineData("--seeds=0", "--seeds")]
    [InlineData("--jobs=0", "--jobs")]
    [InlineData("--faults=all", "random")]
    [InlineData("--planner=latice", "lattice")]
    public async Task Bad_input_is_refused_before_the_first_drive(string argument, string named)
    {
        var run = await Tool.Run("campaign", Scenario("clear.json", ""), argument, "--out", folder.At("out"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(named, run.Error);
        Assert.False(Directory.Exists(folder.At("out")));
    }

    [Fact]
    public void An_interrupted_campaign_does_not_read_as_passed()
    {
        var cutShort = new CampaignResult(2, [new("a\u0001<.json", "lattice", 1, true, "", "")]);

        Assert.False(cutShort.Passed);
        Assert.Single(XDocument.Parse(JUnit.Of(cutShort).ToString()).Descendants("error"));
    }

    [Fact]
    public void Random_faults_cover_every_kind_and_target_and_leave_the_rules_of_safety_alone()
    {
        var plain = ScenarioSource.Parse(
            $$"""{ {{Lane}}, "expect": {"clearance": 0.3, "restAt": 5} }""",
            "lane",
            SettingsLoader.Load()
        );

        var drawn = Enumerable.Range(1, 200).Select(seed => RandomFaults.AddTo(plain, seed)).ToList();

        var orders = drawn
            .SelectMany(scenario => scenario.Events)
            .Select(fault => ScriptedCommands.ToCommand(fault).Checked(Stages.Table, Defaults.Of<PlanningSettings>()));
        var kinds = orders.Where(order => order.IsFault).DistinctBy(order => (order.Kind, order.Target));
        Assert.Equal(3 * 9 + 2 * 3 + 2, kinds.Count());
        Assert.All(drawn, scenario =>
            Assert.True(scenario.TimeLimit > plain.TimeLimit && scenario.Expect is { Clearance: 0.3, RestAt: null })
        );
    }

    private string Scenario(string name, string extra)
    {
        File.WriteAllText(folder.At(name), $"{{{Lane}{extra}}}");
        return folder.At(name);
    }
}

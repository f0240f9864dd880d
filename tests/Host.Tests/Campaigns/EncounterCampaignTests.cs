using System.Text.Json;
using System.Xml.Linq;
using Tiller.Evaluation.Campaigns;
using Tiller.Host.Cli;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Campaigns;

public sealed class EncounterCampaignTests : IDisposable
{
    /// <summary>A red light, at a speed from which no stack can stop with a tenth of its brakes.</summary>
    private static readonly string[] Doomed =
    [
        "--encounters",
        "1",
        "--first-seed",
        "37",
        "--set",
        "tiller.simulator.pedal-scale=0.1",
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_failure_is_shrunk_saved_and_repeated_by_its_command()
    {
        var run = await Tool.Run(["campaign", .. Doomed, "--out", folder.At("out"), "--json"]);

        Assert.Equal(1, run.ExitCode);
        var drive = run.Json.GetProperty("drives")[0];
        var saved = Assert.Single(Directory.GetFiles(Assert.Single(Directory.GetDirectories(folder.At("out")))));
        Assert.Equal(saved, drive.GetProperty("output").GetString());
        var repeat = Assert.Single(XDocument.Load(folder.At("out/junit.xml")).Descendants("failure")).Value;
        var words = repeat.Split(' ').Skip(1).Select(word => word.Trim('\''));

        var again = await Tool.Run([.. words, "--out", folder.At("again"), "--json"]);

        Assert.Equal(1, again.ExitCode);
        Assert.Equal(ShrunkReason(drive), again.Json.GetProperty("reason").GetString());
    }

    [Fact]
    public async Task Without_shrinking_the_saved_file_is_the_drive_itself()
    {
        var run = await Tool.Run(["campaign", .. Doomed, "--no-shrink", "--out", folder.At("out"), "--json"]);
        var drive = run.Json.GetProperty("drives")[0];
        var saved = drive.GetProperty("output").GetString();

        var again = await Tool.Run(["drive", saved, "--seed", .. Doomed[3..], "--out", folder.At("again"), "--json"]);

        Assert.Null(ShrunkReason(drive));
        Assert.All(["reason", "duration", "minClearance", "contactObstacle", "contactSpeed"], key =>
            Assert.Equal(drive.GetProperty(key).GetRawText(), again.Json.GetProperty(key).GetRawText())
        );
    }

    [Theory]
    [InlineData("", "--encounters")]
    [InlineData("--encounters 0", "--encounters must be")]
    [InlineData("--encounters 100001", "--encounters must be")]
    [InlineData("--encounters 60000 --planner gap --planner arcs", "at most 100000")]
    [InlineData("--encounters 1 --first-seed=-1", "--first-seed must be")]
    [InlineData("--encounters 1 --seeds 2", "--first-seed")]
    [InlineData("--encounters 1 --vehicle automata", "ioniq5 and erp42")]
    [InlineData("lap.json --no-shrink", "go with --encounters")]
    public async Task Bad_input_is_refused_before_the_first_drive(string arguments, string named)
    {
        var words = arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        var run = await Tool.Run(["campaign", .. words, "--out", folder.At("out")]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(named, run.Error);
        Assert.False(Directory.Exists(folder.At("out")));
    }

    [Fact]
    public void Only_an_avoidable_contact_or_a_broken_rule_fails_the_campaign()
    {
        var failing = Enum.GetValues<EncounterOutcome>().Where(each => !new CampaignResult(1, [Ended(each)]).Passed);

        Assert.Equal(
            ["avoidable-contact", "departure", "red-light", "too-fast"],
            failing.Select(each => Ended(each).Encounter.Outcome)
        );
    }

    [Fact]
    public void The_table_and_the_files_count_each_outcome_by_kind()
    {
        // No drive passes, one is an avoidable contact, two are unavoidable while moving, and so on.
        var drives = Enum.GetValues<EncounterOutcome>().SelectMany(each => Enumerable.Repeat(Ended(each), (int)each));
        var campaign = new CampaignResult(28, [.. drives]);

        Assert.Matches(@"\ncut-in +lattice +28 +1 +2/3 +4 +5 +6 +7 +56", CampaignDisplay.Summary(campaign, "out"));
        var tally = JsonSerializer.Deserialize<JsonElement>(campaign.ToJson()).GetProperty("encounters")[0];
        Assert.Equal(3, tally.GetProperty("unavoidableStanding").GetInt32());
        var suite = Assert.Single(JUnit.Of(campaign).Descendants("testsuite"));
        Assert.Equal(1 + 4 + 5 + 6, suite.Descendants("failure").Count());
        var unfinished = suite.Descendants("property").Single(each => each.Attribute("name").Value == "unfinished");
        Assert.Equal("7", unfinished.Attribute("value").Value);
    }

    private static string ShrunkReason(JsonElement drive) =>
        drive.GetProperty("encounter").GetProperty("shrunkReason").GetString();

    private static TrialResult Ended(EncounterOutcome outcome) =>
        new("cut-in 1", "lattice", 1, outcome == EncounterOutcome.Passed, "", "")
        {
            Encounter = new("cut-in", "ioniq5", outcome, null, GuardActions: 2),
        };
}

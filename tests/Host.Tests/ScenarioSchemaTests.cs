using System.Text.Json;
using Json.Schema;
using Tiller.Core;
using Tiller.Evaluation.Campaigns;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Runtime.Table;
using Tiller.Simulation.Encounters;
using Tiller.Simulation.Encounters.Drawing;

namespace Tiller.Host.Tests;

public sealed class ScenarioSchemaTests
{
    private const string Route = """ "route": { "points": [[0, 0], [40, 0]] } """;

    private static readonly string Folder = Path.Combine(SharedData.Repository, "scenarios"),
        SchemaFile = Path.Combine(Folder, "scenario.schema.json");
    private static readonly JsonSchema Schema = JsonSchema.FromText(File.ReadAllText(SchemaFile));
    private static readonly TillerSettings Settings = SettingsLoader.Load();

    [Fact]
    public void A_campaign_does_not_take_the_schema_for_a_scenario() =>
        Assert.DoesNotContain(Campaign.FindScenarios([Path.Combine(SharedData.Repository, "scenarios")], "out"), file =>
            file.Contains("schema.json")
        );

    [Fact]
    public void The_scenarios_that_ship_fit_the_schema() => AssertAllFit(Folder);

    [Fact]
    public void Drawn_encounters_fit_the_schema() =>
        Assert.All(Enumerable.Range(0, EncounterGenerator.Kinds.Count()), seed =>
            Assert.True(Fits(EncounterFile.ToJson(EncounterGenerator.Draw(seed, Settings.Vehicles))))
        );

    [Fact]
    public void Every_stage_of_the_table_can_be_a_faults_target() =>
        Assert.All(Stages.Table.Actors, stage =>
            The_schema_and_the_reader_both_accept(
                $$""" "events": [{ "at": 0, "do": "crash", "target": "{{stage.Name}}" }] """
            )
        );

    [SharedFact]
    public void The_acceptance_scenarios_fit_the_schema() => AssertAllFit(SharedData.At("scenarios"));

    [Theory]
    [InlineData(""" "$schema": "../scenario.schema.json" """)]
    [InlineData(""" "expect": { "outcome": "stop", "reach": 10, "clearance": 3 } """)]
    [InlineData(""" "expect": { "outcome": "safe" } """)]
    [InlineData(""" "events": [{ "at": 0, "do": "slow", "target": "control", "for": 1, "by": 0.1 }] """)]
    [InlineData(""" "events": [{ "at": 1, "do": "wheels-zero", "for": 1 }, { "at": 3, "do": "resume" }] """)]
    public void The_schema_and_the_reader_both_accept(string member)
    {
        var text = $"{{ {Route}, {member} }}";
        Assert.True(Fits(text));
        Assert.NotNull(ScenarioSource.Parse(text, "course.json", Settings).Course.Route);
    }

    [Theory]
    [InlineData(""" "format": 2 """)]
    [InlineData(""" "events": [{ "at": 0, "do": "crash", "target": "gaurd" }] """)]
    [InlineData(""" "speedlimit": 5 """)]
    [InlineData(""" "speedLimit": "5" """)]
    [InlineData(""" "start": { "x": 0, "y": 0, "yaw": 90 } """)]
    [InlineData(""" "goal": { "x": 0, "y": 0, "tolerance": 1, "yaw": 0 } """)]
    [InlineData(""" "detours": [{ "points": [[0, 0], [40, 0]], "laps": 2 }] """)]
    [InlineData(""" "detours": [{ "points": [[0, 0], [40, 0]], "columns": "x,y" }] """)]
    [InlineData(""" "obstacles": [{ "shape": "cylinder", "x": 9, "y": 0, "height": 1 }] """)]
    [InlineData(""" "obstacles": [{ "shape": "cylinder", "x": 9, "y": 0, "height": 1, "radius": 1, "width": 1 }] """)]
    [InlineData(""" "signals": [{ "line": [[9, -1], [9, 1]], "phases": [["blue", 5]] }] """)]
    [InlineData(""" "stops": [{ "line": [[9, 1], [9, 1]], "hold": 3 }] """)]
    [InlineData(""" "events": [{ "at": 1, "do": "silence", "target": "planning", "for": 1 }] """)]
    [InlineData(""" "events": [{ "at": 1, "do": "crash", "target": "planning", "for": 1 }] """)]
    [InlineData(""" "expect": { "reach": 10 } """)]
    [InlineData(""" "expect": { "outcome": "safe", "reach": 10 } """)]
    [InlineData(""" "expect": { "clearance": 3.1 } """)]
    public void The_schema_and_the_reader_both_refuse(string member)
    {
        var text = $"{{ {Route}, {member} }}";
        Assert.False(Fits(text));
        Assert.Throws<BadInputException>(() => ScenarioSource.Parse(text, "course.json", Settings));
    }

    private static void AssertAllFit(string folder)
    {
        var files = Directory.GetFiles(folder, "*.json", SearchOption.AllDirectories).Except([SchemaFile]).ToList();
        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.True(Fits(File.ReadAllText(file))));
    }

    private static bool Fits(string text)
    {
        using var document = JsonDocument.Parse(
            text,
            new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
        );
        return Schema.Evaluate(document.RootElement).IsValid;
    }
}

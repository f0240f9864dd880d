using System.Text.Json;
using System.Xml;
using System.Xml.Linq;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Campaigns;

/// <summary>
/// A campaign as CI servers read it: a suite for each planner and kind of encounter, and a test case for each drive.
/// </summary>
internal static class JUnit
{
    public static XDocument Of(CampaignResult campaign) =>
        new(
            new XElement(
                "testsuites",
                Totals("tiller campaign", campaign.Drives),
                campaign.Drives.GroupBy(SuiteOf).Select(suite => Suite(suite.Key, [.. suite])),
                campaign.Drives.Count < campaign.Planned ? Unfinished(campaign) : null
            )
        );

    private static string SuiteOf(TrialResult drive) =>
        drive.Encounter is { } encounter ? $"{drive.Planner}.{encounter.Kind}" : drive.Planner;

    private static XElement Suite(string name, IReadOnlyList<TrialResult> drives) =>
        new(
            "testsuite",
            Totals(name, drives),
            drives[0].Encounter is { } encounter ? Properties(new(encounter.Kind, drives)) : null,
            drives.Select(Case)
        );

    /// <summary>The same names and figures as in campaign.json.</summary>
    private static XElement Properties(EncounterTally tally) =>
        new(
            "properties",
            JsonSerializer
                .SerializeToElement(tally, OutputJson.Indented)
                .EnumerateObject()
                .Select(figure => new XElement("property", Text("name", figure.Name), Text("value", $"{figure.Value}")))
        );

    /// <summary>A campaign that was cut short must not read as green.</summary>
    private static XElement Unfinished(CampaignResult campaign) =>
        new(
            "testsuite",
            Text("name", "campaign"),
            new XAttribute("tests", 1),
            new XAttribute("errors", 1),
            new XElement(
                "testcase",
                Text("classname", "campaign"),
                Text("name", "ran to its end"),
                new XElement("error", Text("message", $"only {campaign.Drives.Count} of {campaign.Planned} drives ran"))
            )
        );

    private static XAttribute[] Totals(string name, IReadOnlyList<TrialResult> drives) =>
        [
            Text("name", name),
            new("tests", drives.Count),
            new("failures", drives.Count(drive => drive.IsFailure)),
            Seconds(drives.Sum(drive => drive.WallSeconds)),
        ];

    private static XElement Case(TrialResult drive) =>
        new(
            "testcase",
            Text("classname", SuiteOf(drive)),
            Text("name", $"{drive.Scenario} seed {drive.Seed}"),
            Seconds(drive.WallSeconds),
            Details(drive)
        );

    private static XElement? Details(TrialResult drive)
    {
        if (drive.IsFailure)
        {
            return new("failure", Text("message", drive.Explanation), ValidXml(drive.Repeat));
        }

        if (drive.Passed)
        {
            return null;
        }

        return new("system-out", ValidXml($"{drive.Encounter?.Outcome}: {drive.Explanation}\n{drive.Repeat}"));
    }

    private static XAttribute Seconds(double seconds) => new("time", Math.Round(seconds, 3));

    private static XAttribute Text(string name, string text) => new(name, ValidXml(text));

    private static string ValidXml(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? $"{rune}" : " ")
        );
}

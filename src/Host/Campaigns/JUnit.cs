using System.Xml;
using System.Xml.Linq;

namespace Tiller.Host.Campaigns;

/// <summary>A campaign as CI servers read it: a suite for each planner, and a test case for each drive.</summary>
internal static class JUnit
{
    public static XDocument Of(CampaignResult campaign) => new(new XElement(
        "testsuites",
        Totals("tiller campaign", campaign.Drives),
        campaign.Drives.GroupBy(drive => drive.Planner).Select(suite => new XElement("testsuite", Totals(suite.Key, [.. suite]), suite.Select(Case))),
        campaign.Drives.Count < campaign.Planned ? Unfinished(campaign) : null));

    /// <summary>A campaign that was cut short must not read as green.</summary>
    private static XElement Unfinished(CampaignResult campaign) => new(
        "testsuite", Text("name", "campaign"), new XAttribute("tests", 1), new XAttribute("errors", 1),
        new XElement("testcase", Text("classname", "campaign"), Text("name", "ran to its end"),
            new XElement("error", Text("message", $"only {campaign.Drives.Count} of {campaign.Planned} drives ran"))));

    private static XAttribute[] Totals(string name, IReadOnlyList<TrialResult> drives) =>
        [Text("name", name), new("tests", drives.Count), new("failures", drives.Count(drive => !drive.Passed)), Seconds(drives.Sum(drive => drive.WallSeconds))];

    private static XElement Case(TrialResult drive) => new(
        "testcase", Text("classname", drive.Planner), Text("name", $"{drive.Scenario} seed {drive.Seed}"), Seconds(drive.WallSeconds),
        drive.Passed ? null : new XElement("failure", Text("message", drive.Reason), Legal(drive.Repeat)));

    private static XAttribute Seconds(double seconds) => new("time", Math.Round(seconds, 3));

    private static XAttribute Text(string name, string text) => new(name, Legal(text));

    private static string Legal(string text) => string.Concat(text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? $"{rune}" : " "));
}

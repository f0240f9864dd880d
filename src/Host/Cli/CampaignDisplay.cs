using Tiller.Evaluation.Campaigns;
using static System.FormattableString;

namespace Tiller.Host.Cli;

/// <summary>
/// What a person at the terminal sees of a campaign. Plain text, so that it reads the same in a CI log.
/// </summary>
internal static class CampaignDisplay
{
    private static readonly string[] Headings =
    [
        "passed",
        "finished",
        "collisions",
        "departures",
        "time s",
        "clearance m",
        "sideways m/s2",
        "jerk m/s3",
        "planning ms",
    ];

    private static readonly string[] EncounterHeadings =
    [
        "encounter",
        "planner",
        "drives",
        "avoidable",
        "unavoidable moving/standing",
        "departures",
        "red lights",
        "too fast",
        "unfinished",
        "guard",
    ];

    public static string Progress(TrialResult drive, int done, int planned) =>
        DriveDisplay.Printable($"[{done}/{planned}] {Line(drive)}");

    public static string Summary(CampaignResult campaign, string folder)
    {
        var passed = campaign.Drives.Count(drive => drive.Passed);
        var interrupted = campaign.Drives.Count < campaign.Planned ? " (interrupted)" : "";
        var notPassed = campaign.Drives.Where(drive => !drive.Passed).OrderBy(drive => drive.IsFailure);
        string[] lines =
        [
            .. ScenarioTables([.. campaign.Drives.Where(drive => drive.Encounter is null)]),
            .. notPassed.SelectMany(Details),
            .. EncounterTable(campaign.Encounters),
            $"{passed} of {campaign.Planned} drives passed{interrupted}. Results: {Path.GetFullPath(folder)}",
        ];
        return string.Join(Environment.NewLine, lines.Select(DriveDisplay.Printable));
    }

    private static string[] ScenarioTables(TrialResult[] drives)
    {
        if (drives.Length == 0)
        {
            return [];
        }

        var scenarios = drives
            .GroupBy(drive => (drive.Scenario, drive.Planner))
            .Select(group => Row(Tally.Of([.. group]), group.Key.Scenario));
        var planners = drives.GroupBy(drive => drive.Planner).Select(group => Row(Tally.Of([.. group])));
        string[] scenarioHeadings = ["scenario", "planner", .. Headings];
        string[] plannerHeadings = ["planner", .. Headings];
        var byScenario = Table([scenarioHeadings, .. scenarios], textColumns: 2);
        var byPlanner = Table([plannerHeadings, .. planners], textColumns: 1);
        return [.. byScenario, "", .. byPlanner, ""];
    }

    /// <summary>Comes last, since the list of drives above it can be long.</summary>
    private static string[] EncounterTable(IReadOnlyList<EncounterTally> tallies) =>
        tallies.Count == 0 ? [] : ["", .. Table([EncounterHeadings, .. tallies.Select(Row)], textColumns: 2), ""];

    private static string[] Details(TrialResult drive) =>
        drive.Encounter?.ShrunkReason is { } reason
            ? [Line(drive), $"  shrunk: {reason}", $"  {drive.Repeat}"]
            : [Line(drive), $"  {drive.Repeat}"];

    private static string Line(TrialResult drive)
    {
        var verdict = drive switch
        {
            { Passed: true } => "passed",
            { Encounter: null } => $"FAILED, {drive.Reason}",
            { IsFailure: true } => $"FAILED, {drive.Encounter.Outcome}, {drive.Explanation}",
            _ => $"{drive.Encounter.Outcome}, {drive.Explanation}",
        };
        return $"{drive.Scenario}, {drive.Planner}, seed {drive.Seed}: {verdict}";
    }

    private static string[] Row(EncounterTally tally) =>
        [
            tally.Kind,
            tally.Planner,
            $"{tally.Drives}",
            $"{tally.Avoidable}",
            $"{tally.UnavoidableMoving}/{tally.UnavoidableStanding}",
            $"{tally.Departures}",
            $"{tally.RedLights}",
            $"{tally.TooFast}",
            $"{tally.Unfinished}",
            $"{tally.GuardActions}",
        ];

    private static string[] Row(Tally tally, params string[] first) =>
        [
            .. first,
            tally.Planner,
            $"{tally.Passed}/{tally.Drives}",
            $"{tally.Finished}",
            $"{tally.Collisions}",
            $"{tally.Departures}",
            Figure(tally.Duration),
            Figure(tally.MinClearance),
            Figure(tally.SidewaysAcceleration),
            Figure(tally.SidewaysJerk),
            Figure(tally.PlanningMs),
        ];

    private static string Figure(double? value) => value is null ? "-" : Invariant($"{value:F2}");

    /// <param name="textColumns">How many columns hold text, and so align left.</param>
    private static IEnumerable<string> Table(string[][] rows, int textColumns)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        string Pad(string cell, int column) =>
            column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);

        return rows.Select(row => string.Join("  ", row.Select(Pad)));
    }
}

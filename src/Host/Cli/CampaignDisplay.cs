using Tiller.Host.Campaigns;
using static System.FormattableString;

namespace Tiller.Host.Cli;

/// <summary>What a person at the terminal sees of a campaign. Plain text, so that it reads the same in a CI log.</summary>
internal static class CampaignDisplay
{
    private static readonly string[] Headings =
        ["passed", "finished", "collisions", "departures", "time s", "clearance m", "sideways m/s2", "jerk m/s3", "planning ms"];

    public static string Progress(TrialResult drive, int done, int planned) => DriveDisplay.Printable($"[{done}/{planned}] {Line(drive)}");

    public static string Summary(CampaignResult campaign, string folder)
    {
        var scenarios = campaign.Drives.GroupBy(drive => (drive.Scenario, drive.Planner)).Select(group => Row(Tally.Of([.. group]), group.Key.Scenario));
        string[] lines =
        [
            .. Table([["scenario", "planner", .. Headings], .. scenarios], names: 2),
            "",
            .. Table([["planner", .. Headings], .. campaign.Planners.Select(tally => Row(tally))], names: 1),
            "",
            .. campaign.Drives.Where(drive => !drive.Passed).SelectMany(drive => (string[])[Line(drive), $"  {drive.Repeat}"]),
            $"{campaign.Drives.Count(drive => drive.Passed)} of {campaign.Planned} drives passed{(campaign.Drives.Count < campaign.Planned ? " (interrupted)" : "")}. Results: {Path.GetFullPath(folder)}",
        ];
        return string.Join(Environment.NewLine, lines.Select(DriveDisplay.Printable));
    }

    private static string Line(TrialResult drive) => $"{drive.Scenario}, {drive.Planner}, seed {drive.Seed}: {(drive.Passed ? "passed" : $"FAILED, {drive.Reason}")}";

    private static string[] Row(Tally tally, params string[] first) =>
    [
        .. first, tally.Planner, $"{tally.Passed}/{tally.Drives}", $"{tally.Finished}", $"{tally.Collisions}", $"{tally.Departures}",
        .. ((double?[])[tally.Duration, tally.MinClearance, tally.SidewaysAcceleration, tally.SidewaysJerk, tally.PlanningMs])
            .Select(figure => figure is null ? "-" : Invariant($"{figure:F2}")),
    ];

    /// <param name="names">How many columns hold text, and so align left.</param>
    private static IEnumerable<string> Table(string[][] rows, int names)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        return rows.Select(row => string.Join("  ", row.Select((cell, column) => column < names ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]))));
    }
}

using System.Text.Json;
using Tiller.Host.Output;

namespace Tiller.Host.Campaigns;

/// <summary>How one drive went. docs/campaigns.md defines the figures.</summary>
internal sealed record TrialResult(string Scenario, string Planner, int Seed, bool Passed, string Reason, string Repeat)
{
    public bool Finished { get; init; }

    public int Collisions { get; init; }

    public int? ContactObstacle { get; init; }

    public double? ContactSpeed { get; init; }

    public bool LeftRoad { get; init; }

    public double Duration { get; init; }

    public double WallSeconds { get; init; }

    public double MinClearance { get; init; }

    public double SidewaysAcceleration { get; init; }

    public double SidewaysJerk { get; init; }

    public double? PlanningMs { get; init; }

    public int Faults { get; init; }

    public int Restarts { get; init; }

    public string? Output { get; init; }
}

/// <summary>Some drives added up.</summary>
/// <param name="Duration">The mean of the finished drives only, or a crash would count as quick.</param>
internal sealed record Tally(
    string Planner, int Drives, int Passed, int Finished, int Collisions, int Departures,
    double? Duration, double MinClearance, double SidewaysAcceleration, double SidewaysJerk, double? PlanningMs)
{
    public static Tally Of(IReadOnlyList<TrialResult> drives) => new(
        drives[0].Planner,
        drives.Count,
        drives.Count(drive => drive.Passed),
        drives.Count(drive => drive.Finished),
        drives.Count(drive => drive.Collisions > 0),
        drives.Count(drive => drive.LeftRoad),
        drives.Where(drive => drive.Finished).Average(drive => (double?)drive.Duration),
        drives.Min(drive => drive.MinClearance),
        drives.Average(drive => drive.SidewaysAcceleration),
        drives.Average(drive => drive.SidewaysJerk),
        drives.Average(drive => drive.PlanningMs));
}

/// <summary>The content of campaign.json.</summary>
/// <param name="Planned">More than there are drives if the campaign was interrupted.</param>
internal sealed record CampaignResult(int Planned, IReadOnlyList<TrialResult> Drives)
{
    public int Format { get; } = 1;

    public bool Passed => Drives.Count(drive => drive.Passed) == Planned;

    public IReadOnlyList<Tally> Planners => [.. Drives.GroupBy(drive => drive.Planner).Select(group => Tally.Of([.. group]))];

    public string ToJson() => JsonSerializer.Serialize(this, OutputJson.Indented);
}

using System.Text.Json;
using System.Text.Json.Serialization;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Campaigns;

/// <summary>How one drive went. docs/campaigns.md defines the figures.</summary>
internal sealed record TrialResult(string Scenario, string Planner, int Seed, bool Passed, string Reason, string Repeat)
{
    public bool Finished { get; init; }

    public int Collisions { get; init; }

    public int? ContactObstacle { get; init; }

    public double? ContactSpeed { get; init; }

    public bool LeftRoad { get; init; }

    public double Duration { get; init; }

    public double Distance { get; init; }

    public int HardBrakings { get; init; }

    public bool RanLine { get; init; }

    public double WallSeconds { get; init; }

    public double MinClearance { get; init; }

    public double SidewaysAcceleration { get; init; }

    public double SidewaysJerk { get; init; }

    public double? PlanningMs { get; init; }

    public int Faults { get; init; }

    public int Restarts { get; init; }

    public string? Output { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public EncounterResult? Encounter { get; init; }

    /// <summary>It fails the campaign. An encounter may go wrong in ways that do not.</summary>
    [JsonIgnore]
    public bool IsFailure => Encounter?.IsFailure ?? !Passed;

    /// <summary>The verdict, and after a contact in an encounter the reference driver's.</summary>
    [JsonIgnore]
    public string Explanation => Encounter?.Reference is { } reference ? $"{Reason}; {reference}" : Reason;

    /// <summary>The figures of a lock-step drive that has ended.</summary>
    public static TrialResult Of(
        string scenario,
        int seed,
        SimulatedDrive drive,
        DriveSummary summary,
        ComfortMeter comfort
    ) =>
        new(scenario, summary.Planner, seed, summary.Passed, summary.Reason, Repeat: "")
        {
            Finished = drive.World.Referee.Finished,
            Collisions = summary.Collisions,
            ContactObstacle = summary.ContactObstacle,
            ContactSpeed = summary.ContactSpeed,
            LeftRoad = drive.World.Referee.LeftRoad,
            Duration = summary.Duration,
            Distance = summary.Distance,
            HardBrakings = comfort.HardBrakings,
            RanLine = drive.World.Referee.RanLine,
            WallSeconds = summary.WallSeconds,
            MinClearance = drive.World.Referee.MinClearance,
            SidewaysAcceleration = comfort.LateralAcceleration,
            SidewaysJerk = comfort.LateralJerk,
            PlanningMs = (drive.Cluster?.StackOf(Roles.Planning) ?? drive.Stack!)
                .Running.StatusOf(Stages.Planning)!
                .MeanWorkMs,
            Faults = summary.Events.Count(happened => happened.Kind == "fault"),
            Restarts = summary.Restarts,
        };
}

/// <summary>Some drives added up.</summary>
/// <param name="Duration">The mean of the finished drives only, or a crash would count as quick.</param>
internal sealed record Tally(
    string Planner,
    int Drives,
    int Passed,
    int Finished,
    int Collisions,
    int Departures,
    double? Duration,
    double MinClearance,
    double SidewaysAcceleration,
    double SidewaysJerk,
    double? PlanningMs
)
{
    public static Tally Of(IReadOnlyList<TrialResult> drives) =>
        new(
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
            drives.Average(drive => drive.PlanningMs)
        );
}

/// <summary>The content of campaign.json.</summary>
/// <param name="Planned">More than there are drives if the campaign was interrupted.</param>
internal sealed record CampaignResult(int Planned, IReadOnlyList<TrialResult> Drives)
{
    public int Format { get; } = 1;

    public bool Passed => Drives.Count(drive => !drive.IsFailure) == Planned;

    public IReadOnlyList<Tally> Planners =>
        [.. Drives.GroupBy(drive => drive.Planner).Select(group => Tally.Of([.. group]))];

    public IReadOnlyList<EncounterTally> Encounters => [.. EncounterTally.Of(Drives)];

    public string ToJson() => JsonSerializer.Serialize(this, OutputJson.Indented);
}

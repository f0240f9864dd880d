using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Tiller.Core.Events;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>
/// The content of summary.json, in metres and seconds. A figure that is not finite is written as null.
/// </summary>
internal sealed record DriveSummary
{
    public int Format { get; } = 1;

    public string Scenario { get; init; } = "";

    public string Vehicle { get; init; } = "";

    public string Planner { get; init; } = "";

    /// <summary>Null for a drive that was not simulated.</summary>
    public long? Seed { get; init; }

    /// <summary>
    /// As a scenario file gives them. Null for the ideal world, and for a drive that was not simulated.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonNode? Conditions { get; init; }

    public required bool Passed { get; init; }

    public required string Reason { get; init; }

    public double Duration { get; init; }

    public double WallSeconds { get; init; }

    public double Distance { get; init; }

    public int Collisions { get; init; }

    /// <summary>The obstacle that was touched first, by its place in the scenario's list.</summary>
    public int? ContactObstacle { get; init; }

    /// <summary>The car's speed at the first contact; zero if it was at rest.</summary>
    public double? ContactSpeed { get; init; }

    public double? MinClearance { get; init; }

    public double? RmsError { get; init; }

    public int Restarts { get; init; }

    public IReadOnlyList<DriveEvent> Events { get; init; } = [];

    public IReadOnlyList<MissionResult> Missions { get; init; } = [];

    /// <summary>Measured in real time only.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LatencyMs? LatencyMs { get; init; }

    public string ToJson() => JsonSerializer.Serialize(this, OutputJson.Indented);
}

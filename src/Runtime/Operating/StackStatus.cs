using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Telemetry;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime.Operating;

/// <param name="Failing">Why it is backing off, if it is.</param>
internal sealed record StageReport(string Name, int Restarts, string? Failing)
{
    public static StageReport Of(StageStatus status) => new(status.Name, status.Restarts, status.Failing?.ToString());
}

/// <param name="Active">The roles whose output is in use.</param>
internal sealed record NodeStatus(string Name, int Pid, string[] Roles, bool Up, string[] Active, StageReport[] Stages)
{
    /// <summary>It gives fresh output for each of its roles, in use or not: it could take over.</summary>
    public bool Working { get; init; }
}

/// <param name="Rate">Messages a second when all is well.</param>
/// <param name="Age">Seconds since the newest data was captured; null before the first.</param>
/// <param name="State">ok, late or lost.</param>
internal sealed record ChannelStatus(string Name, double Rate, double? Age, string State);

/// <summary>How a running stack is doing: what <c>tiller status --json</c> prints.</summary>
internal sealed record StackStatus(NodeStatus[] Nodes)
{
    public int Format { get; init; } = 1;

    /// <summary>The car will not move until a person engages: after an operator's stop, for one.</summary>
    public bool Stopped { get; init; }

    /// <summary>Null when the control node is out of reach.</summary>
    public EngagementState? Engagement { get; init; }

    /// <summary>Why the stack on this PC can never drive again, if it cannot.</summary>
    public string? Failure { get; init; }

    /// <summary>Why the car is held or slowed.</summary>
    public string? Reason { get; init; }

    /// <summary>The obstacle that it is held or slowed for.</summary>
    public int? ObstacleId { get; init; }

    public Behaviour? Behaviour { get; init; }

    public string? Planner { get; init; }

    /// <summary>What came of the last swap.</summary>
    public PlannerChoice? Choice { get; init; }

    public double? Speed { get; init; }

    /// <summary>Metres along the route.</summary>
    public double? Station { get; init; }

    /// <summary>In the stack's own frame, which means nothing outside.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public EgoState? Ego { get; init; }

    /// <summary>
    /// When a person last said that nothing is in the blind zone, on the stack's clock. For the perception nodes.
    /// </summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public double? AllClearAt { get; init; }

    public double? TargetSpeed { get; init; }

    /// <summary>The car rests at the end of its task.</summary>
    public bool Finished { get; init; }

    public ChannelStatus[] Channels { get; init; } = [];

    /// <summary>What has been learnt about the car and its sensors.</summary>
    public LearntFigure[] Calibration { get; init; } = [];

    /// <summary>The same about the car, for the gateway's gate.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public VehicleResponse? Response { get; init; }

    public LatencyMs? LatencyMs { get; init; }

    /// <summary>Of the newest scan.</summary>
    public double? LastLatencyMs { get; init; }
}

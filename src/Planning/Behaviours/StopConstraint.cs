using Tiller.Core.Decisions;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// What one rule demands of the speeds on a path: a stop, a speed limit, or both. Distances are those of the rear axle
/// along the path, in metres, and are infinite where they do not apply.
/// </summary>
/// <param name="Behaviour">The state that it puts the car in; null if it only slows the car.</param>
/// <param name="Reason">For the operator.</param>
/// <param name="StopAt">Where the car must be able to stop with gentle braking.</param>
internal sealed record StopConstraint(Behaviour? Behaviour, StopReason? Reason, double StopAt = double.PositiveInfinity)
{
    /// <summary>In m/s, between <see cref="LimitFrom"/> and <see cref="LimitTo"/>.</summary>
    public double SpeedLimit { get; init; } = double.PositiveInfinity;

    /// <summary>By default the speed limit holds at once.</summary>
    public double LimitFrom { get; init; } = double.NegativeInfinity;

    public double LimitTo { get; init; } = double.PositiveInfinity;

    /// <summary>The car brakes only gently for the speed limit, even if it then reaches it too fast.</summary>
    public bool IsGentle { get; init; }

    /// <summary>
    /// Where the car would touch something. Control may brake as hard as it takes to stop before that.
    /// </summary>
    public double DangerAt { get; init; } = double.PositiveInfinity;

    /// <summary>If the stop is for something that comes toward the car, the present offset of its middle.</summary>
    public double? ApproachingOffset { get; init; }

    /// <summary>The obstacle that the rule was applied to, if it was applied to one.</summary>
    public int? ObstacleId { get; init; }

    /// <summary>Set when braking is not enough, and only another path would help.</summary>
    public OncomingThreat? Threat { get; init; }
}

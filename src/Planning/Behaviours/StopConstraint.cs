using Tiller.Core.Decisions;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>One rule's demand on the present path. Distances are those of the rear axle along the path.</summary>
/// <param name="Behaviour">The state that it puts the car in; null if it only slows the car.</param>
/// <param name="At">Where the car must be able to rest with gentle braking.</param>
internal sealed record StopConstraint(Behaviour? Behaviour, StopReason? Reason, double At = double.PositiveInfinity)
{
    /// <summary>A ceiling on speed between <see cref="From"/> and <see cref="To"/>.</summary>
    public double MaxSpeed { get; init; } = double.PositiveInfinity;

    /// <summary>By default the ceiling holds at once.</summary>
    public double From { get; init; } = double.NegativeInfinity;

    public double To { get; init; } = double.PositiveInfinity;

    /// <summary>Where the car would touch something, so that control may brake as hard as that takes.</summary>
    public double DangerAt { get; init; } = double.PositiveInfinity;

    /// <summary>If the stop is for something that comes toward the car, the present offset of its middle.</summary>
    public double? ApproachingAt { get; init; }

    /// <summary>Set when braking is not enough, and only another path would help.</summary>
    public OncomingThreat? Threat { get; init; }
}

/// <summary>Something comes toward the car, and will pass too close whatever the car's speed.</summary>
/// <param name="Right">The offset of its right edge when the two meet.</param>
/// <param name="Left">That of its left edge.</param>
/// <param name="Touches">They would touch, and not only pass closely.</param>
/// <param name="Time">Seconds until then.</param>
internal sealed record OncomingThreat(double Right, double Left, bool Touches, double Time)
{
    /// <summary>The least gap between the two, in metres, if the car goes on.</summary>
    public double Gap { get; init; } = double.PositiveInfinity;
}

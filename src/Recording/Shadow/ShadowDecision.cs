using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Recording.Shadow;

/// <summary>What the stack would have done, had it taken over from the person at one scan.</summary>
/// <param name="Scan">Counts the recording's scans from 0.</param>
/// <param name="Ego">The person's state.</param>
/// <param name="Map">What the stack saw.</param>
/// <param name="Control">Its command, after the guard. It has no plan while the person reverses.</param>
internal sealed record ShadowDecision(int Scan, EgoState Ego, ObstacleMap Map, ControlOutput Control)
{
    /// <summary>In m/s². Braking by this much more than the person is a hard brake.</summary>
    public const double HardBrakeMargin = 3;

    /// <summary>What the stack's command would give, in m/s².</summary>
    public double Braking { get; init; }

    /// <summary>The person's, at the time when that command would have acted.</summary>
    public double PersonBraking { get; init; }

    /// <summary>How far the stack's path would soon be to the left of the person's, in metres.</summary>
    public double Offset { get; init; }

    public bool IsSwerve { get; init; }

    /// <summary>What the stack would slow for.</summary>
    public Obstacle? SlowsFor { get; init; }

    /// <summary>What it would steer around.</summary>
    public Obstacle? SwervesFor { get; init; }

    /// <summary>
    /// Perception has only just started, on a car that is already moving, so all traffic still seems to stand.
    /// </summary>
    public bool IsWarmingUp { get; init; }

    public double ExtraBraking => Braking - PersonBraking;

    /// <summary>While perception warms up, only the guard's braking counts.</summary>
    public bool IsHardBrake => ExtraBraking >= HardBrakeMargin && (!IsWarmingUp || Control.Intervention is not null);
}

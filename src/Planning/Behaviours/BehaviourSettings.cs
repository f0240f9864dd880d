using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Behaviours;

/// <summary>The keys under <c>tiller.planning.behaviour</c>.</summary>
internal sealed record BehaviourSettings
{
    [Range(0.05, 10)]
    public double SignalTimeout { get; init; } = 0.6;

    [Range(0.2, 10)]
    public double FollowingTime { get; init; } = 1.2;

    public bool Overtake { get; init; } = true;

    [Range(0.0, 600)]
    public double BackUpAfter { get; init; } = 4;
}

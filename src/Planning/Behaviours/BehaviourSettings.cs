using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Behaviours;

/// <summary>The keys under <c>tiller.planning.behaviour</c>; hocon/defaults/behaviour.conf explains each.</summary>
internal sealed record BehaviourSettings
{
    [Range(0.05, 10)]
    public required double SignalTimeout { get; init; }

    [Range(0.2, 10)]
    public required double FollowingTime { get; init; }

    public required bool Overtake { get; init; }

    [Range(0.0, 600)]
    public required double BackUpAfter { get; init; }
}

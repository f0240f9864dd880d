using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Speed;

/// <summary>The keys under <c>tiller.planning.speed</c>; hocon/defaults/planning.conf explains each.</summary>
internal sealed record SpeedSettings
{
    [Range(0.1, 20)]
    public required double LateralAcceleration { get; init; }

    [Range(0.1, 20)]
    public required double Braking { get; init; }

    [Range(0.1, 10)]
    public required double Reverse { get; init; }
}

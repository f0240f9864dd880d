using System.ComponentModel.DataAnnotations;

namespace Tiller.Runtime.Settings;

/// <summary>The keys under <c>tiller.health</c>.</summary>
internal sealed record HealthSettings
{
    [Range(0.0, 1)]
    public required double DegradedSpeed { get; init; }

    [Range(0.01, 100)]
    public required double SlowAtSigma { get; init; }

    [Range(0.01, 100)]
    public required double StopAtSigma { get; init; }

    [Range(0.5, 3600)]
    public required double MaxDeadReckoning { get; init; }

    [Range(0.0, 100)]
    public required double TrustedSigma { get; init; }

    [Range(0.01, 1000)]
    public required double MaxCrossTrack { get; init; }

    [Range(0.01, 1000)]
    public required double MaxOverhang { get; init; }
}

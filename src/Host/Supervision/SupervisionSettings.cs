using System.ComponentModel.DataAnnotations;

namespace Tiller.Host.Supervision;

/// <summary>The keys under <c>tiller.supervision</c>.</summary>
internal sealed record SupervisionSettings
{
    [Range(0.02, 60)]
    public double FastDeadline { get; init; } = 0.15;

    [Range(0.02, 60)]
    public double SlowDeadline { get; init; } = 0.6;

    [Range(1, 1000)]
    public int MaxFailures { get; init; } = 3;

    [Range(0.1, 3600)]
    public double FailureWindow { get; init; } = 3;

    [Range(0.01, 600)]
    public double MinBackOff { get; init; } = 0.5;

    [Range(0.01, 3600)]
    public double MaxBackOff { get; init; } = 8;

    [Range(1, 1000)]
    public int ColdStartAfter { get; init; } = 5;
}

/// <summary>The keys under <c>tiller.health</c>.</summary>
internal sealed record HealthSettings
{
    [Range(0.0, 1)]
    public double DegradedSpeed { get; init; } = 0.5;

    [Range(0.01, 100)]
    public double SlowAtSigma { get; init; } = 0.3;

    [Range(0.01, 100)]
    public double StopAtSigma { get; init; } = 0.6;

    [Range(0.5, 3600)]
    public double MaxDeadReckoning { get; init; } = 30;

    [Range(0.0, 100)]
    public double TrustedSigma { get; init; } = 0.15;

    [Range(0.01, 1000)]
    public double MaxCrossTrack { get; init; } = 1;

    [Range(0.01, 1000)]
    public double MaxOverhang { get; init; } = 0.5;
}

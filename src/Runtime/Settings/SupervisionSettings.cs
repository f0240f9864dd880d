using System.ComponentModel.DataAnnotations;

namespace Tiller.Runtime.Settings;

/// <summary>The keys under <c>tiller.supervision</c>.</summary>
internal sealed record SupervisionSettings
{
    [Range(0.02, 60)]
    public required double FastDeadline { get; init; }

    [Range(0.02, 60)]
    public required double SlowDeadline { get; init; }

    [Range(1, 1000)]
    public required int MaxFailures { get; init; }

    [Range(0.1, 3600)]
    public required double FailureWindow { get; init; }

    [Range(0.01, 600)]
    public required double MinBackOff { get; init; }

    [Range(0.01, 3600)]
    public required double MaxBackOff { get; init; }

    [Range(1, 1000)]
    public required int ColdStartAfter { get; init; }
}

using System.ComponentModel.DataAnnotations;

namespace Tiller.Vehicles.Gating;

/// <summary>The keys under <c>tiller.engagement</c>.</summary>
internal sealed record EngagementSettings
{
    [Range(0.0, 3600)]
    public required double ResumeWithin { get; init; }
}

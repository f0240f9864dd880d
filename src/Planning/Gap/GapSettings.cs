using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Gap;

/// <summary>The keys under <c>tiller.planning.gap</c>; hocon/defaults/gap.conf explains each.</summary>
internal sealed record GapSettings
{
    [Range(0.0, 5)]
    public double? Margin { get; init; }

    [Range(0.0, 100)]
    public double Alpha { get; init; } = 4;
}

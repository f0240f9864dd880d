using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Gap;

/// <summary>The keys under <c>tiller.planning.gap</c>; hocon/defaults/gap.conf explains each.</summary>
internal sealed record GapSettings
{
    [Range(0.0, 5)]
    public required double? Margin { get; init; }

    [Range(0.0, 100)]
    public required double Alpha { get; init; }
}

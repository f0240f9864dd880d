using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.Arcs;

/// <summary>The keys under <c>tiller.planning.arcs</c>; hocon/defaults/arcs.conf explains each.</summary>
internal sealed record ArcsSettings
{
    [Range(0.01, 5)]
    public required double? Clearance { get; init; }

    [Range(0.0, 1000)]
    public required double ClearanceWeight { get; init; }
}

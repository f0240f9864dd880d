using System.ComponentModel.DataAnnotations;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The keys under <c>tiller.planning.hybrid-astar</c>; hocon/defaults/hybrid-astar.conf explains each.
/// </summary>
internal sealed record HybridAStarSettings
{
    [Range(10_000, 10_000_000)]
    public required int TestsPerCycle { get; init; }
}

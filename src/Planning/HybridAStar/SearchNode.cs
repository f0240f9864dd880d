using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <param name="Gap">The body's clearance here.</param>
/// <param name="Move">From the parent. At the root it only tells how the car arrives there.</param>
/// <param name="Cost">From the root.</param>
/// <param name="Cusps">The changes of gear since the root.</param>
internal sealed record SearchNode(
    Pose Pose,
    double Gap,
    Move Move,
    SearchNode? Parent = null,
    double Cost = 0,
    int Cusps = 0
)
{
    /// <summary>A cheaper node has since been found in the same cell.</summary>
    public bool IsSuperseded { get; set; }

    /// <summary>This node, its parent, and so on to the root.</summary>
    public IEnumerable<SearchNode> Ancestry()
    {
        for (var node = this; node is not null; node = node.Parent)
        {
            yield return node;
        }
    }

    /// <summary>The moves that led here, the latest first.</summary>
    public IEnumerable<Move> MovesBackToRoot() =>
        Ancestry().Where(node => node.Parent is not null).Select(node => node.Move);
}

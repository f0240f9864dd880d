namespace Tiller.Cluster.Members;

/// <summary>
/// Decides whom the commander removes. Akka lets no node return while any other is unreachable to anyone, so a
/// broken link between two nodes has to cost one of them its place. It must not cost both: they may be the two
/// planners.
/// </summary>
/// <param name="downAfter">Seconds that a node may be unreachable.</param>
internal sealed class DowningPolicy<TNode>(double downAfter)
    where TNode : notnull
{
    private Dictionary<TNode, double> since = [];

    /// <param name="unreachable">The nodes that some member cannot reach.</param>
    /// <param name="answersControl">Whether the commander itself still reaches a node.</param>
    /// <param name="now">In seconds.</param>
    public List<TNode> Due(List<TNode> unreachable, Predicate<TNode> answersControl, double now)
    {
        since = unreachable.ToDictionary(node => node, node => since.GetValueOrDefault(node, now));
        var overdue = unreachable.FindAll(node => now - since[node] > downAfter);
        var silent = overdue.FindAll(node => !answersControl(node));
        List<TNode> due = silent.Count > 0 ? silent : [.. overdue.Take(1)];
        if (due.Count > 0)
        {
            // A removed node's complaints go with it, which may clear the others.
            unreachable.FindAll(answersControl).ForEach(node => since[node] = now);
        }

        return due;
    }
}

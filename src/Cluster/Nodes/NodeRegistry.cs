using Tiller.Core.Timing;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster.Nodes;

/// <summary>Every node that a control node has heard from, with its last report.</summary>
internal sealed class NodeRegistry(IClock clock)
{
    /// <summary>Ten missed reports, in seconds.</summary>
    private const double DownAfter = 1;

    private readonly SortedDictionary<string, (NodeStatus Status, double HeardAt)> nodes = new(StringComparer.Ordinal);

    /// <summary>Why a stage on some node is backing off, if one is.</summary>
    public string? Failure =>
        nodes
            .Values.Where(IsUp)
            .SelectMany(node => node.Status.Stages)
            .Select(stage => stage.Failing)
            .FirstOrDefault(why => why is not null);

    public void Add(NodeReport report) => nodes[report.Status.Name] = (report.Status, clock.Now);

    public void Lost(string name)
    {
        if (nodes.TryGetValue(name, out var node))
        {
            nodes[name] = node with { HeardAt = double.NegativeInfinity };
        }
    }

    /// <summary>The name of some node that is up and has the role.</summary>
    public string? AnyUpWith(string role) =>
        nodes
            .Values.Where(node => IsUp(node) && node.Status.Roles.Contains(role))
            .Select(node => node.Status.Name)
            .FirstOrDefault();

    /// <param name="activeNode">Names the node whose output is in use for a role.</param>
    public NodeStatus[] Statuses(Func<string, string?> activeNode) =>
        [
            .. nodes.Values.Select(node =>
                node.Status with
                {
                    Up = IsUp(node),
                    Working = IsUp(node) && node.Status.Working,
                    Active = [.. node.Status.Roles.Where(role => IsUp(node) && node.Status.Name == activeNode(role))],
                }
            ),
        ];

    private bool IsUp((NodeStatus Status, double HeardAt) node) => clock.Now - node.HeardAt < DownAfter;
}

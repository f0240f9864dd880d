using Tiller.Runtime.Table;

namespace Tiller.Runtime.Graph;

/// <summary>The roles that one node of a cluster runs, and where their outputs go.</summary>
/// <param name="Roles">Only their stages run here.</param>
/// <param name="Send">Takes each output that has a contract, on the graph's thread.</param>
internal sealed record Placement(IReadOnlyList<string> Roles, Action<Topic, object> Send)
{
    /// <summary>
    /// Whether this node's commands reach the vehicle. A standby would only repeat the commander's events.
    /// </summary>
    public required Func<bool> IsCommander { get; init; }
}

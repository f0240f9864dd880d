using Tiller.Core.Messages;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// Carries a topic that an active node and a standby both produce. Each sends all its output, and every node that
/// reads the topic chooses for itself. A control node always does, so that it knows which is active.
/// </summary>
internal class ArbitratedRoute
{
    private readonly Arbiter<object> arbiter;

    public ArbitratedRoute(Topic topic, NodeContext node)
    {
        Topic = topic;
        Node = node;
        Role = node.Setup.Table.ProducerOf(topic)!.Role;
        Readers = [.. node.Setup.Table.RolesThatRead(topic).Union([Roles.Control])];
        arbiter = new(node.Cluster.Grace, Unwrap, Use, OnSwitched) { FaultOf = FaultOf };
    }

    /// <summary>Raised when what this node uses comes from another node than before.</summary>
    public event Action? SourceChanged;

    public Topic Topic { get; }

    /// <summary>The role that produces it.</summary>
    public string Role { get; }

    /// <summary>The node whose output is in use here.</summary>
    public string? Active => arbiter.Active;

    /// <summary>The type in which its messages travel.</summary>
    public virtual Type WireType => Topic.MessageType;

    protected NodeContext Node { get; }

    protected string[] Readers { get; }

    /// <summary>Takes each output of this node's own stage.</summary>
    public virtual void Send(object output) => Node.Send(Readers, output);

    /// <summary>Takes each message from any node, this one too.</summary>
    public virtual void Receive(string from, object body) => arbiter.Offer(from, body, Node.Now);

    public void Poll() => arbiter.Poll(Node.Now);

    public void Lost(string node) => arbiter.Lost(node, Node.Now);

    protected virtual IStamped Unwrap(object body) => (IStamped)body;

    /// <inheritdoc cref="Arbiter{T}.FaultOf"/>
    protected virtual string? FaultOf(object body) => null;

    protected virtual void Use(string from, object body) => Node.Stack.Publish(Topic, Unwrap(body));

    protected void RaiseSourceChanged() => SourceChanged?.Invoke();

    private void OnSwitched(string? old, string next, string why)
    {
        if (old is null)
        {
            return;
        }

        // A node that only looks at the newest message, or a standby for control, would repeat another node's event.
        var drivesStageHere = Node
            .Setup.Table.SubscribersOf(Topic)
            .Any(row =>
                Node.Self.Has(row.Role)
                && (row.Role != Roles.Control || Node.Commander.IsCommander)
                && row.Inputs.Any(input => input.Topic == Topic && input.Trigger != Trigger.None)
            );
        if (drivesStageHere)
        {
            Node.Stack.Events.Add("failover", $"{Node.Self.Name} takes {Role} from {next} in place of {old}: {why}");
        }

        RaiseSourceChanged();
    }
}

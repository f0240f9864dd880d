using Tiller.Core.Messages;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>Carries the table's topics between this node's graph and those of other nodes.</summary>
internal sealed class TopicRouter
{
    /// <summary>An arbiter begins with whoever speaks first, so a standby keeps quiet for this many seconds.</summary>
    private const double StandbyPause = 1;

    /// <summary>A stage with no output for this many seconds could not take over.</summary>
    private const double WorkingWithin = 1;

    private readonly NodeContext node;
    private readonly StageTable table;
    private readonly ObstacleRoute obstacles;
    private readonly Dictionary<Topic, ArbitratedRoute> arbitrated;
    private readonly Dictionary<Type, Topic> topicsByWireType;
    private double? firstOutputAt;

    public TopicRouter(NodeContext node)
    {
        this.node = node;
        table = node.Setup.Table;
        obstacles = new(node);
        Plans = new(node, obstacles);
        ArbitratedRoute[] special = [obstacles, Plans];
        arbitrated = table
            .Topics.Where(table.IsArbitrated)
            .ToDictionary(
                topic => topic,
                topic => Array.Find(special, route => route.Topic == topic) ?? new(topic, node)
            );
        topicsByWireType = table
            .Topics.Where(topic => topic.Contract is not null)
            .ToDictionary(topic => arbitrated.GetValueOrDefault(topic)?.WireType ?? topic.MessageType);
    }

    public PlanRoute Plans { get; }

    public IReadOnlyCollection<ArbitratedRoute> Arbitrated => arbitrated.Values;

    /// <summary>This node gives fresh output for each of its roles, in use or not.</summary>
    public bool IsWorking =>
        !IsPausing
        && (!node.Self.Has(Roles.Control) || node.Now - node.Stack.Control?.CaptureTime < WorkingWithin)
        && Arbitrated
            .Where(route => node.Self.Has(route.Role))
            .All(route => node.Now - node.Stack.Monitor.ProducedHere(route.Topic) < WorkingWithin);

    private bool IsPausing => node.Self.Standby && node.Now - firstOutputAt < StandbyPause;

    /// <summary>On the commander, the node whose output is in use for a role.</summary>
    public string? ActiveNode(string role) =>
        role switch
        {
            Roles.Control => node.Self.Name,

            // The guard may have chosen otherwise, but the car drives by the map that the planner chose.
            Roles.Perception => Plans.PerceptionInUse,
            _ => Arbitrated.FirstOrDefault(route => route.Role == role)?.Active,
        };

    /// <summary>Takes each output of this node's own stages.</summary>
    public void SendOutput(Topic topic, object output)
    {
        if (!arbitrated.TryGetValue(topic, out var route))
        {
            if (node.Commander.IsCommander)
            {
                node.SendToOthers([.. table.RolesThatRead(topic).Where(role => role != Roles.Control)], output);
            }

            return;
        }

        firstOutputAt ??= node.Now;
        if (!IsPausing)
        {
            route.Send(output);
        }
    }

    /// <summary>Takes a message of a topic from any node.</summary>
    /// <param name="isFromCommander">What a control node sends counts only then.</param>
    public void Receive(string from, object body, bool isFromCommander)
    {
        if (!topicsByWireType.TryGetValue(body.GetType(), out var topic))
        {
            return;
        }

        if (arbitrated.TryGetValue(topic, out var route))
        {
            route.Receive(from, body);
        }
        else if (isFromCommander && table.ProducerOf(topic) is null)
        {
            node.Stack.Offer((IInput)body);
        }
        else if (isFromCommander && !node.Self.Has(Roles.Control))
        {
            node.Stack.Publish(topic, body);
        }
    }
}

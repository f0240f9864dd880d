using Tiller.Core.Messages;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// The route of obstacle maps. It also hands memory from one perception node to the other: one that has just started
/// cannot see into the LiDAR's blind zone.
/// </summary>
internal sealed class ObstacleRoute(NodeContext node) : ArbitratedRoute(Topics.Obstacles, node)
{
    /// <summary>A perception stage that has been silent for longer than this many seconds has missed things.</summary>
    private const double MemoryGap = 1;

    /// <summary>An older map is not worth adopting, in seconds.</summary>
    private const double MaxAdoptedAge = 0.5;

    private double remembersSince = double.PositiveInfinity;
    private double lastMapAt = double.NegativeInfinity;

    /// <summary>A planner gets no map until it knows where the drive has got to.</summary>
    public bool IsOpen { get; set; } = !node.Self.Has(Roles.Planning);

    public override Type WireType => typeof(SharedMap);

    public override void Send(object output)
    {
        var map = (ObstacleMap)output;
        if (map.CaptureTime - lastMapAt > MemoryGap)
        {
            remembersSince = map.CaptureTime;
        }

        lastMapAt = map.CaptureTime;
        Node.Show(map, null);
        Node.Send([.. Readers, Role], new SharedMap(map, remembersSince));
    }

    public override void Receive(string from, object body)
    {
        if (Node.Self.Has(Role))
        {
            AdoptIfBetter((SharedMap)body);
        }

        if (IsOpen && Readers.Any(Node.Self.Has))
        {
            base.Receive(from, body);
        }
    }

    protected override IStamped Unwrap(object body) => ((SharedMap)body).Map;

    protected override string? FaultOf(object body) => ((SharedMap)body).Map.Blind ? "it sees nothing ahead" : null;

    private void AdoptIfBetter(SharedMap shared)
    {
        var hasBeenSilent = Node.Now - lastMapAt > MemoryGap;
        var otherRemembersMore = shared.RemembersSince < remembersSince - MemoryGap;
        var isFresh = Node.Now - shared.Map.CaptureTime < MaxAdoptedAge;
        if ((hasBeenSilent || otherRemembersMore) && isFresh)
        {
            Node.Stack.Running.Tell(Stages.Perception.Name, new Adopt<ObstacleMap>(shared.Map));
            remembersSince = shared.RemembersSince;
            lastMapAt = shared.Map.CaptureTime;
        }
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// The route of plans. The commander sends each plan that it uses back to the planners. The standby starts each cycle
/// from that, so a takeover changes neither side nor progress. So does a planner that has restarted.
/// </summary>
internal sealed class PlanRoute(NodeContext node, ObstacleRoute obstacles) : ArbitratedRoute(Topics.Plans, node)
{
    /// <summary>After this many seconds without a plan, none is flowing.</summary>
    private const double MaxPlanAge = 0.5;

    private readonly string course = Fingerprint.Of(node.Setup);
    private SharedPlan? inUse;
    private bool knowsProgress;

    /// <summary>The node whose map the plan in use was made from.</summary>
    public string? PerceptionInUse => inUse?.Perception;

    public override Type WireType => typeof(SharedPlan);

    /// <summary>The candidates are only for display, and are most of a plan's bytes.</summary>
    public override void Send(object output)
    {
        var plan = Node.IsWatchedAnywhere ? (Plan)output : (Plan)output with { Candidates = [] };
        Node.Send(Readers, new SharedPlan(plan, obstacles.Active ?? "", course));
    }

    public override void Receive(string from, object body)
    {
        if (((SharedPlan)body).Course == course)
        {
            base.Receive(from, body);
        }
        else
        {
            Node.Stack.Events.AddOnce(
                "cluster",
                $"{from} has another course or vehicle than {Node.Self.Name}, so its plans are not used"
            );
        }
    }

    /// <summary>On a planning node, takes the plan that control follows.</summary>
    public void Follow(PlanInUse used)
    {
        var offered = Node.Options.IsCold ? ColdStart.SafeToAdopt(used) : used.Plan;
        if (offered is { } plan && (used.Planning != Node.Self.Name || !knowsProgress))
        {
            Node.Stack.Running.Tell(Stages.Planning.Name, new Adopt<Plan>(plan));
        }

        knowsProgress = true;
        obstacles.IsOpen = true;
        Node.Show(Node.Stack.Monitor.Newest(Topics.Obstacles), used.Planning is null ? null : used.Plan);
    }

    /// <summary>
    /// With no plans flowing, a planner that joins would otherwise never hear where the drive has got to.
    /// </summary>
    public void RepeatIfIdle()
    {
        var isFlowing = Node.Now - inUse?.Plan.CaptureTime < MaxPlanAge;
        if (!isFlowing)
        {
            Node.Send([Role], new PlanInUse(null, inUse?.Plan));
        }
    }

    protected override IStamped Unwrap(object body) => ((SharedPlan)body).Plan;

    protected override string? FaultOf(object body) =>
        ((SharedPlan)body).Plan switch
        {
            { Why.Cause: StopCause.NoPath or StopCause.PlannerReport, Trajectory.StopAt: 0 } => "it finds no path",
            { Why.Cause: StopCause.LidarBlind } => "its map is blind",
            _ => null,
        };

    protected override void Use(string from, object body)
    {
        base.Use(from, body);
        var shared = (SharedPlan)body;
        var perceptionChanged = inUse?.Perception != shared.Perception;
        inUse = shared;
        if (!Node.Commander.IsCommander)
        {
            return;
        }

        Node.Send([Role], new PlanInUse(from, shared.Plan));
        Node.Show(null, shared.Plan);
        if (perceptionChanged)
        {
            RaiseSourceChanged();
        }
    }
}

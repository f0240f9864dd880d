using Tiller.Cluster;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Nodes;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Planning;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Cluster;

/// <summary>One real node in lock-step, with the spec in place of all the others.</summary>
public sealed class PlanRouteSpec : IAsyncLifetime
{
    private static readonly Course Laps = new()
    {
        SpeedLimit = 8,
        Laps = 3,
        Route = Roads.Arcs([(200, Math.Tau / 200)], closed: true),
    };
    private readonly SteppedClock clock = new() { Now = 100 };
    private readonly Queue<object> inbox = new();
    private readonly List<object> sent = [];
    private ClusterNode node;
    private StackSetup setup;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await node.Stack.DisposeAsync();

    [Fact]
    public async Task A_planner_that_returns_is_told_where_the_drive_has_got_to_before_it_plans()
    {
        await Start("planning");
        var ego = new EgoState(clock.Now, 1, Laps.Route.At(430).Pose, 0);
        var map = new SharedMap(new(clock.Now, 1, []) { Range = 60 }, 0);
        var earlier = PlanAt(ego);

        await Hear("control", new CommanderClaim(1), ego);
        await Hear("perception", map);
        await Hear(
            "control",
            new PlanInUse("standby", earlier with { Progress = earlier.Progress with { Station = 429 } })
        );
        await Hear("perception", map);

        Assert.Equal(430, Assert.Single(sent.OfType<SharedPlan>()).Plan.Progress.Station, 0.01);
    }

    [Fact]
    public async Task A_control_node_that_has_been_replaced_is_not_listened_to()
    {
        await Start("planning");
        await Hear("standby", new CommanderClaim(2), new EgoState(clock.Now, 1, new(5, 0, 0), 0));

        await Hear("control", new CommanderClaim(1), new EgoState(clock.Now, 2, new(9, 0, 0), 0));

        Assert.Equal(5, node.Stack.Ego.Pose.Position.X);
    }

    [Fact]
    public async Task No_plan_is_made_from_an_old_pose()
    {
        await Start("planning");
        await Hear("control", new CommanderClaim(1), new EgoState(clock.Now, 1, default, 0), new PlanInUse(null, null));
        clock.Now += 0.5;

        await Hear("perception", new SharedMap(new(clock.Now, 1, []) { Range = 60 }, 0));

        Assert.Empty(sent.OfType<SharedPlan>());
    }

    [Theory]
    [InlineData("dies")]
    [InlineData("finds no path")]
    public async Task Control_never_follows_a_plan_for_another_course_and_follows_the_standby_when_the_planner(
        string fault
    )
    {
        await Start("control");
        var plan = PlanAt(new(clock.Now, 1, default, 0));
        SharedPlan Shared(Plan made) => new(made, "perception", Fingerprint.Of(setup));
        await Hear("stranger", new SharedPlan(plan, "perception", "another course"));
        await Hear("planning", Shared(plan));
        await Hear("standby", Shared(plan));

        var noPath = plan with { Why = StopCause.NoPath, Trajectory = plan.Trajectory with { StopAt = 0 } };
        await Post(
            fault == "dies" ? new PeerLost("planning") : new MessageEnvelope("planning", clock.Now, Shared(noPath))
        );

        var inUse = sent.OfType<PlanInUse>().Where(used => used.Planning is not null).ToList();
        Assert.Equal(["planning", "standby"], inUse.Select(used => used.Planning));
        Assert.Contains(node.Stack.Events.Snapshot(), happened =>
            happened.Text.StartsWith("stranger has another course", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_silent_peer_is_sent_nothing_but_reports()
    {
        await Start("control");
        clock.Now += 2;
        sent.Clear();

        node.Router.Report();

        Assert.IsType<NodeReport>(Assert.Single(sent));
    }

    private Plan PlanAt(EgoState ego) =>
        new PlanningStage(Defaults.Of<PlanningSettings>(), setup.Vehicle, Laps).Process(
            new(new(clock.Now, 1, []) { Range = 60 }, ego)
        );

    private async Task Start(string role)
    {
        var settings = SettingsLoader.Load($"tiller.node.name={role}", $"tiller.node.roles=[{role}]");
        setup = new(settings, Cars.Ioniq5, Laps, settings.Frame);
        node = new(setup, new(clock, _ => { }, _ => { }) { Suffer = _ => { } }, inbox.Enqueue);
        node.FromGateway(new(Gateway.Name, clock.Now, new GatewayBeat(1, "control", default)));
        inbox.Clear();
        await Post(new PeersChanged([new("others", [.. Stages.Table.Roles], envelope => sent.Add(envelope.Body))]));
        await Hear("others", new NodeReport(new NodeStatus("others", 0, [], Up: true, [], []), []));
    }

    private async Task Hear(string from, params object[] bodies)
    {
        foreach (var body in bodies)
        {
            await Post(new MessageEnvelope(from, clock.Now, body));
        }
    }

    private async Task Post(object message)
    {
        inbox.Enqueue(message);
        while (inbox.TryDequeue(out var next))
        {
            node.Router.Receive(next);
            await node.Stack.Settle();
        }
    }
}

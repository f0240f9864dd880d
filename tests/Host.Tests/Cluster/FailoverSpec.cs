using Akka.Actor;
using Akka.TestKit.Xunit2;
using Tiller.Cluster;
using Tiller.Cluster.Nodes;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Planning;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Cluster;

/// <summary>One real node, on a clock that the spec moves, with probes in place of the others.</summary>
public sealed class FailoverSpec() : TestKit("akka.test.single-expect-default = 30s, akka.loglevel = OFF")
{
    private static readonly Course Laps = new()
    {
        SpeedLimit = 8,
        Laps = 3,
        Route = Roads.Arcs([(200, Math.Tau / 200)], closed: true),
    };
    private readonly SteppedClock clock = new() { Now = 100 };

    [Fact]
    public async Task A_planner_that_returns_is_told_where_the_drive_has_got_to_before_it_plans()
    {
        var planner = Start("planning", out var setup);
        var ego = new EgoState(clock.Now, 1, Laps.Route.At(430).Pose, 0);
        var map = new SharedMap(new(clock.Now, 1, []) { Range = 60 }, 0);
        var earlier = new PlanningStage(Defaults.Of<PlanningSettings>(), setup.Vehicle, Laps).Process(
            new(map.Map, ego)
        );

        Hear(planner, "control", ego);
        Hear(planner, "perception", map);
        Hear(
            planner,
            "control",
            new PlanInUse("standby", earlier with { Progress = earlier.Progress with { Station = 429 } })
        );
        Hear(planner, "perception", map);

        Assert.Equal(430, Next<SharedPlan>().Plan.Progress.Station, 0.01);
        await planner.Stack.DisposeAsync();
    }

    [Fact]
    public async Task Control_follows_the_standby_when_the_active_planner_dies_and_never_a_plan_for_another_course()
    {
        var control = Start("control", out var setup);
        var plan = new PlanningStage(Defaults.Of<PlanningSettings>(), setup.Vehicle, Laps).Process(
            new(new(clock.Now, 1, []) { Range = 60 }, new(clock.Now, 1, default, 0))
        );
        Hear(control, "stranger", new SharedPlan(plan, "perception", "another course"));
        Hear(control, "planning", new SharedPlan(plan, "perception", Fingerprint.Of(setup)));
        Hear(control, "standby", new SharedPlan(plan, "perception", Fingerprint.Of(setup)));
        Assert.Equal("planning", NextPlanner());

        control.Actor.Tell(new PeerLost("planning"));

        Assert.Equal("standby", NextPlanner());
        Assert.Contains(control.Stack.Events.Snapshot(), happened =>
            happened.Text.StartsWith("stranger has another course", StringComparison.Ordinal)
        );
        await control.Stack.DisposeAsync();
    }

    /// <summary>Kept, it would lie in the future, and perception would forget all that enters the blind zone.</summary>
    [Fact]
    public async Task An_all_clear_does_not_outlive_a_reboot_of_the_control_PC()
    {
        var perception = Start("perception", out _);
        double? AllClearAt() => perception.Stack.Monitor.Newest(Topics.AllClears)?.Time;
        perception.Actor.Tell(new MessageEnvelope("control", 5001, new StackStatus([]) { AllClearAt = 5000 }));
        await AwaitAssertAsync(() => Assert.Equal(5000, AllClearAt()));

        perception.Actor.Tell(new MessageEnvelope("control", 60, new StackStatus([])));

        await AwaitAssertAsync(() => Assert.Null(AllClearAt()));
        await perception.Stack.DisposeAsync();
    }

    private ClusterNode Start(string role, out StackSetup setup)
    {
        var settings = SettingsLoader.Load(
            $"tiller.node.name={role}",
            $"tiller.node.roles=[{role}]",
            "tiller.supervision.slow-deadline=30"
        );
        setup = new(settings, Cars.Ioniq5, Laps, settings.Frame);
        Peer[] others = [new("others", Stages.Table.Roles.ToArray(), Sys.ActorSelection(TestActor.Path))];
        var node = new ClusterNode(setup, new(clock, _ => { }));
        node.Actor.Tell(new PeersChanged(others));
        return node;
    }

    private void Hear(ClusterNode node, string from, object body) =>
        node.Actor.Tell(new MessageEnvelope(from, clock.Now, body));

    private T Next<T>() => (T)FishForMessage<MessageEnvelope>(envelope => envelope.Body is T).Body;

    /// <summary>Control also says, on a timer, that no plan is flowing.</summary>
    private string NextPlanner() =>
        (
            (PlanInUse)
                FishForMessage<MessageEnvelope>(envelope => envelope.Body is PlanInUse { Planning: not null }).Body
        ).Planning;
}

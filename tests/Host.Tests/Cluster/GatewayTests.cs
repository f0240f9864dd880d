using Tiller.Cluster;
using Tiller.Cluster.Gateways;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Tests.Cluster;

public sealed class GatewayTests
{
    private readonly SteppedClock clock = new() { Now = 100 };
    private readonly List<object> toNodes = [];
    private readonly Gateway gateway;
    private long sequence;
    private string course;
    private double lead;

    public GatewayTests()
    {
        var settings = SettingsLoader.Load("tiller.engagement.resume-within=2");
        var setup = new StackSetup(settings, Cars.Ioniq5, new() { SpeedLimit = 100 }, settings.Frame);
        gateway = new(setup, new(clock), new(clock));
        course = Fingerprint.Of(setup);
    }

    [Fact]
    public void When_control_has_been_dead_for_too_long_its_return_does_not_move_the_car()
    {
        var link = Connect();
        Assert.True(Run(1, link).Throttle > 0);

        gateway.Disconnect(link);
        Assert.Equal(1, Run(0.02, link: null).Brake);
        Run(3, link: null);
        link = Connect();

        Assert.True(Run(1, link) is { Throttle: 0, Brake: > 0.5 });
        Assert.Contains("a person must engage", gateway.Status().Reason);
        Assert.True(toNodes.OfType<GatewayBeat>().Last().NeedsPerson);
        gateway.Execute(new(OperatorCommandKind.Resume));
        Assert.True(Run(0.1, link).Throttle > 0);
    }

    [Theory]
    [InlineData(0.1, false)]
    [InlineData(2, true)]
    public void A_new_commander_with_another_position_holds_the_car(double offset, bool isHeld)
    {
        var first = Connect();
        Run(1, first);
        gateway.Receive(first, new StackStatus([]) { Ego = new(clock.Now, 0, default, 0) });

        var second = Connect();
        Run(0.1, second);
        gateway.Receive(second, new StackStatus([]) { Ego = new(clock.Now, 0, new(0, offset, 0), 0) });

        Assert.Equal(isHeld, gateway.Status().Engagement == EngagementState.Held);
    }

    [Fact]
    public void A_restarted_control_node_is_told_where_the_wheels_have_taken_the_car()
    {
        var link = Connect();
        Run(1, link);
        var ego = new EgoState(clock.Now, 0, new(10, 20, Math.PI / 2), 2) { Filter = [1] };
        gateway.Receive(link, new StackStatus([]) { Ego = ego });
        gateway.Receive(link, new ControlSnapshot(ego, null, null));
        gateway.Disconnect(link);

        Connect();
        Run(1, link: null, speed: 2);

        var reckoned = toNodes.OfType<ControlSnapshot>().Last().Ego;
        Assert.InRange(reckoned.Pose.Position.DistanceTo(new Vec2(10, 21.9)), 0, 0.11);
        Assert.Equal(Math.PI / 2, reckoned.Pose.Yaw, 1e-9);
    }

    [Fact]
    public void Only_a_resume_of_a_car_that_is_not_held_says_that_the_blind_zone_is_clear()
    {
        Run(1, Connect());
        gateway.Execute(new(OperatorCommandKind.Stop));

        gateway.Execute(new(OperatorCommandKind.Resume));
        Assert.Empty(toNodes.OfType<AllClearRequest>());

        gateway.Execute(new(OperatorCommandKind.Resume));
        Assert.Single(toNodes.OfType<AllClearRequest>());
    }

    [Fact]
    public void A_node_whose_clock_is_ahead_cannot_make_the_time_leap_under_a_car_that_drives()
    {
        var link = Connect();
        Run(1, link);

        gateway.Receive(link, new ClusterTime(5000));

        Assert.True(Run(0.1, link).Throttle > 0);
    }

    [Fact]
    public void A_new_gateway_catches_up_with_a_node_that_is_only_a_little_ahead()
    {
        lead = 0.2;

        Assert.True(Run(1, Connect()).Throttle > 0);
    }

    [Fact]
    public void A_node_with_another_course_cannot_command()
    {
        course = "another";

        Assert.Equal(1, Run(1, Connect()).Brake);
    }

    private ControlLink Connect()
    {
        var link = new ControlLink("control", envelope => toNodes.Add(envelope.Body));
        gateway.Connect(link);
        return link;
    }

    /// <returns>The last command that the vehicle got.</returns>
    private Command Run(double seconds, ControlLink link, double speed = 0)
    {
        Command last = default;
        for (var tick = 0; tick < Math.Round(seconds / Tick.Period); tick++)
        {
            clock.Now += Tick.Period;
            gateway.Offer(new WheelSample(clock.Now, 0, speed, 0, Gear.Drive));
            if (link is not null)
            {
                var command = new NodeCommand(new(0.5, 0, 0, Gear.Drive), null)
                {
                    Sequence = ++sequence,
                    IssuedAt = clock.Now + lead,
                    ExpiresAt = clock.Now + lead + 0.3,
                    Course = course,
                };
                gateway.Receive(link, command);
            }

            gateway.Drive(command => last = command);
        }

        return last;
    }
}

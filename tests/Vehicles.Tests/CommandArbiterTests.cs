using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Vehicles.Gating;

namespace Tiller.Vehicles.Tests;

public class CommandArbiterTests
{
    private readonly CommandArbiter arbiter = new(grace: 0.05);
    private readonly List<(double At, Handover Handover)> handovers = [];
    private long tick;

    public CommandArbiterTests()
    {
        Run(2, main: Sound, standby: Sound);
        handovers.Clear();
    }

    private double Now => tick * Tick.Period;

    [Fact]
    public void A_silent_commander_is_replaced_after_three_ticks_and_does_not_come_back()
    {
        Run(0.5, main: _ => null, standby: Sound);
        Run(3, main: Sound, standby: Sound);

        var (at, handover) = Assert.Single(handovers);
        Assert.Equal(2.06, at, 1e-6);
        Assert.Equal(new("main", "standby", "it fell silent"), handover);
    }

    [Fact]
    public void A_stall_of_both_nodes_and_late_decisions_of_a_busy_one_cause_no_switch()
    {
        Run(0.2, main: _ => null, standby: _ => null);
        Run(1, main: command => command with { DecidedAt = Now - 0.1 }, standby: Sound);

        Assert.Empty(handovers);
    }

    [Theory]
    [InlineData("it fell behind")]
    [InlineData("it gets no plans")]
    [InlineData("no data from LiDAR")]
    public void A_commander_that_is_punctual_but_unfit_is_replaced(string fault)
    {
        var silence = new StopReason(StopCause.ChannelSilent, "LiDAR");
        NodeCommand Unfit(NodeCommand command) =>
            fault switch
            {
                "it fell behind" => command with { DecidedAt = 2 },
                "it gets no plans" => command with { PlannedAt = 2 },
                _ => command with { Restriction = new(0, silence) },
            };

        Run(0.2, main: Unfit, standby: Sound);

        Assert.Equal(
            fault.StartsWith("it ", StringComparison.Ordinal) ? fault : $"{silence}",
            Assert.Single(handovers).Handover.Why
        );
    }

    [Fact]
    public void An_alarm_for_a_person_is_not_overruled_by_a_standby_that_sees_none()
    {
        var alarm = new Restriction(0, StopCause.PoseLeapt) { NeedsPerson = true };

        Run(1, main: command => command with { Restriction = alarm }, standby: Sound);

        Assert.Empty(handovers);
    }

    [Fact]
    public void A_standby_that_would_stop_the_car_takes_over_only_when_the_last_command_has_expired()
    {
        Run(1, main: _ => null, standby: command => command with { Restriction = new(0, StopCause.Starting) });

        Assert.InRange(Assert.Single(handovers).At, 2.29, 2.33);
    }

    [Fact]
    public void A_replaced_node_is_fenced_until_it_has_heard_of_the_new_epoch_even_if_it_reconnects_and_the_other_has_gone()
    {
        var oldEpoch = arbiter.Epoch;
        Run(0.5, main: _ => null, standby: Sound);
        arbiter.Remove("standby");
        arbiter.Remove("main");

        Run(0.5, main: command => command with { Epoch = oldEpoch }, standby: _ => null);
        Assert.Null(arbiter.Commander);

        Run(0.02, main: Sound, standby: _ => null);
        Assert.Equal("main", arbiter.Commander);
    }

    [Theory]
    [InlineData("expired")]
    [InlineData("overtaken")]
    [InlineData("from the future")]
    [InlineData("undated")]
    public void A_command_is_refused_if_it_is(string fault)
    {
        var before = arbiter.Current;

        Run(
            0.02,
            main: command =>
                fault switch
                {
                    "expired" => command with { ExpiresAt = Now },
                    "overtaken" => command with { Sequence = 5 },
                    "from the future" => command with { IssuedAt = Now + 1, ExpiresAt = Now + 2 },
                    _ => command with { ExpiresAt = double.NaN },
                },
            standby: Sound
        );

        Assert.Same(before, arbiter.Current);
    }

    [Fact]
    public void Two_nodes_that_stall_in_turn_do_not_flap()
    {
        for (var turn = 0; turn < 4; turn++)
        {
            Run(0.1, main: _ => null, standby: Sound);
            Run(0.1, main: Sound, standby: _ => null);
        }

        Assert.Single(handovers);
    }

    private static NodeCommand Sound(NodeCommand command) => command;

    /// <summary>The standby's command always comes first, which is the harder case.</summary>
    private void Run(double seconds, Func<NodeCommand, NodeCommand> main, Func<NodeCommand, NodeCommand> standby)
    {
        for (var i = 0; i < Math.Round(seconds / Tick.Period); i++)
        {
            tick++;
            Offer("standby", standby);
            Offer("main", main);
        }
    }

    private void Offer(string node, Func<NodeCommand, NodeCommand> vary)
    {
        var command = new NodeCommand(new(0.2, 0, 0, Gear.Drive), null)
        {
            Epoch = arbiter.Epoch,
            Sequence = tick,
            IssuedAt = Now,
            ExpiresAt = Now + 0.3,
            DecidedAt = Now,
            PlannedAt = Now,
            IsStandby = node == "standby",
        };
        if (vary(command) is { } sent)
        {
            arbiter.Offer(node, sent, Now);
            handovers.AddRange(arbiter.Review(Now, hasDriven: Now > 1) is { } handover ? [(Now, handover)] : []);
        }
    }
}

using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;
using Tiller.Vehicles.Gating;

namespace Tiller.Vehicles.Tests;

public class GateTests
{
    private static readonly Command Cruise = new(0.3, 0, 0.01, Gear.Drive);
    private readonly Gate gate = GateFor(Cars.Ioniq5);

    [Fact]
    public void It_brakes_until_the_first_command() => Assert.Equal(new(0, 1, 0, Gear.Drive), gate.Output(0));

    [Fact]
    public void It_brakes_on_silence_with_the_wheels_held_and_passes_commands_again_after()
    {
        gate.Submit(Cruise, 0);
        Assert.Equal(Cruise, gate.Output(0.29));
        Assert.Equal(Cruise with { Throttle = 0, Brake = 1 }, gate.Output(0.31));
        Assert.NotNull(gate.Reason);

        gate.Submit(Cruise, 0.4);
        Assert.Equal(Cruise, gate.Output(0.4));
    }

    [Fact]
    public void A_command_that_was_held_up_is_not_fresh()
    {
        gate.Submit(Cruise, decidedAt: 1);

        Assert.Equal(1, gate.Output(2).Brake);
    }

    [Theory]
    [InlineData(double.NaN, 0, 0)]
    [InlineData(0, double.PositiveInfinity, 0)]
    [InlineData(0, 0, double.NaN)]
    public void Non_finite_commands_count_as_silence(double throttle, double brake, double steer)
    {
        gate.Submit(Cruise, 0);
        gate.Submit(new(throttle, brake, steer, Gear.Drive), 0.2);

        Assert.Equal(Cruise, gate.Output(0.2));
        Assert.Equal(1, gate.Output(0.35).Brake);
    }

    [Theory]
    [InlineData(0, 0.65)]
    [InlineData(15, 0.048)]
    public void Steering_keeps_to_its_rate_its_stop_and_the_sideways_limit(double speed, double expected)
    {
        var angles = Enumerable
            .Range(0, 100)
            .Select(i =>
            {
                gate.Observe(new(i * 0.02, i, speed, 0, Gear.Drive));
                gate.Submit(Cruise with { Steer = 2 }, i * 0.02);
                return gate.Output(i * 0.02).Steer;
            })
            .Prepend(0)
            .ToList();

        Assert.Equal(expected, angles[^1], 0.001);
        Assert.All(angles.Zip(angles.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 0, 0.014001));
    }

    [Fact]
    public void It_enforces_healths_stop_and_still_lets_control_steer()
    {
        gate.Submit(Cruise, 0);
        gate.Restrict(new(0, StopCause.TooLongWithoutGps));

        Assert.Equal(Cruise with { Throttle = 0, Brake = 0.6 }, gate.Output(0));
        Assert.Equal(StopCause.TooLongWithoutGps, gate.Reason.Cause);
    }

    [Fact]
    public void Commands_that_return_after_a_long_silence_do_not_move_the_car()
    {
        gate.Submit(Cruise, 0);
        gate.Output(0);
        gate.Revoke();
        gate.Output(0.02);
        gate.Submit(Cruise, 16);
        Assert.Equal(0, gate.Output(16).Throttle);

        gate.Engagement.Engage();

        Assert.Equal(Cruise, gate.Output(16.02));
    }

    [Theory]
    [InlineData(8.2, 8, 0.3, 0)]
    [InlineData(8.6, 8, 0, 0)]
    [InlineData(9.5, 8, 0, 0.3)]
    [InlineData(5, 4, 0, 0)]
    public void It_keeps_to_the_speed_limit_and_to_healths(double speed, double byHealth, double throttle, double brake)
    {
        var limited = GateFor(Cars.Ioniq5, speedLimit: 8);
        limited.Observe(new(0, 0, speed, 0, Gear.Drive));
        limited.Restrict(new(byHealth, StopCause.DeadReckoning));
        limited.Submit(Cruise, 0);

        Assert.Equal(Cruise with { Throttle = throttle, Brake = brake }, limited.Output(0));
    }

    [Fact]
    public void The_gear_changes_only_at_rest()
    {
        gate.Observe(new(0, 0, 3, 0, Gear.Drive));
        gate.Submit(Cruise with { Gear = Gear.Reverse }, 0);
        Assert.True(gate.Output(0) is { Gear: Gear.Drive, Throttle: 0, Brake: > 0.5 });

        gate.Observe(new(0.1, 1, 0, 0, Gear.Drive));
        Assert.True(gate.Output(0.1) is { Gear: Gear.Reverse, Throttle: 0 });

        gate.Observe(new(0.2, 2, 0, 0, Gear.Reverse));
        Assert.Equal(Cruise with { Gear = Gear.Reverse }, gate.Output(0.2));
    }

    [Fact]
    public void Without_news_of_the_speed_steering_is_limited_by_the_speed_that_the_throttle_may_have_given()
    {
        gate.Observe(new(0, 0, 0, 0, Gear.Drive));
        var steer = 0.0;
        for (var time = 0.0; time < 4; time += Tick.Period)
        {
            gate.Submit(new(1, 0, 0.6, Gear.Drive), time);
            steer = gate.Output(time).Steer;
        }

        Assert.Equal(Cars.Ioniq5.SteerFor(3.6 / (10 * 10)), steer, 0.005);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void The_limit_on_steering_is_centred_on_a_learnt_offset(int side)
    {
        gate.Calibrate(VehicleResponse.Of(Cars.Ioniq5) with { SteeringOffset = 0.015 });
        gate.Observe(new(0, 0, 20, 0, Gear.Drive));
        gate.Submit(new(0, 0, side * 0.6, Gear.Drive), 0);
        gate.Output(0);

        Assert.Equal(side * Cars.Ioniq5.SteerFor(3.6 / (20 * 20)) - 0.015, gate.Output(0.2).Steer, 1e-6);
    }

    [Fact]
    public void Throttle_is_limited_and_never_comes_with_the_brake()
    {
        var fast = GateFor(Cars.Ioniq5 with { MaxAcceleration = 6 });
        fast.Submit(Cruise with { Throttle = 7 }, 0);
        gate.Submit(Cruise with { Brake = 0.2 }, 0);

        Assert.Equal(0.5, fast.Output(0).Throttle);
        Assert.Equal(0, gate.Output(0).Throttle);
    }

    private static Gate GateFor(VehicleSpec vehicle, double speedLimit = double.PositiveInfinity) =>
        new(Defaults.Of<GateSettings>(), vehicle, speedLimit, Defaults.Of<EngagementSettings>());
}

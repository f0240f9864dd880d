using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Tests;

public class BicycleModelTests
{
    [Fact]
    public void A_command_acts_after_the_delay_and_no_sooner()
    {
        var car = Car();
        Assert.Equal(0, Hold(car, 0.1, new(1, 0, 0.3, Gear.Drive)).Steer);
        Assert.Equal(0.7 * 0.02, Hold(car, 0.02, new(1, 0, 0.3, Gear.Drive)).Steer, 9);
    }

    [Theory]
    [InlineData(1, 1.15)]
    [InlineData(0.8, 0.9)]
    public void Half_throttle_gives_half_the_acceleration_less_drag(double scale, double expected)
    {
        var car = Car(settings: Defaults.Of<SimulatorSettings>() with { PedalScale = scale });
        var before = Hold(car, 1, new(0.5, 0, 0, Gear.Drive)).Speed;
        Assert.Equal(expected, Hold(car, 1, new(0.5, 0, 0, Gear.Drive)).Speed - before, 0.005);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.9)]
    public void Steering_left_drives_the_rear_axle_round_a_circle_on_the_left(double scale)
    {
        var car = Car(settings: Defaults.Of<SimulatorSettings>() with { SteerScale = scale });
        var steer = Math.Atan(3.0 / 10) / scale;
        var centre = Hold(car, 2, new(0, 1, steer, Gear.Drive)).Pose.ToMap(new(0, 10));
        var end = Hold(car, 6, new(0.4, 0, steer, Gear.Drive));
        Assert.InRange(end.Pose.Yaw, 1, 2);
        Assert.Equal(10, end.Pose.Position.DistanceTo(centre), 0.001);
    }

    [Fact]
    public void Brakes_stop_the_car_and_hold_it_on_a_hill_that_it_otherwise_rolls_down()
    {
        var car = Car(5, Defaults.Of<SimulatorSettings>() with { Grade = 0.1 });
        var stopped = Hold(car, 2, new(0, 0.5, 0, Gear.Drive));
        Assert.Equal(0, stopped.Speed);
        Assert.Equal(stopped, Hold(car, 2, new(0, 0.5, 0, Gear.Drive)));
        Assert.InRange(Hold(car, 2, Scenes.Coast).Speed, -1.8, -1.3);
    }

    [Fact]
    public void Reverse_engages_only_at_a_standstill_and_takes_a_moment()
    {
        var car = Car(5);
        Hold(car, 1, new(0, 0, 0, Gear.Reverse));
        Assert.Equal(Gear.Drive, car.Gear);
        Hold(car, 2, new(0, 1, 0, Gear.Drive));
        Assert.Equal(0, Hold(car, 0.36, new(1, 0, 0, Gear.Reverse)).Speed);
        Assert.True(Hold(car, 1, new(1, 0, 0, Gear.Reverse)).Speed < -2);
    }

    [Fact]
    public void A_command_that_is_not_a_number_brakes() =>
        Assert.Equal(0, Hold(Car(5), 2, new(1, 0, double.NaN, Gear.Drive)).Speed);

    [Theory]
    [InlineData("ioniq5")]
    [InlineData("automata")]
    [InlineData("tpcap")]
    public void No_commands_take_the_car_beyond_its_limits(string name)
    {
        var spec = Cars.Named(name);
        var random = new Random(1);
        var car = new BicycleModel(
            spec,
            Defaults.Of<SimulatorSettings>() with
            {
                PedalScale = 2,
                SteerScale = 2,
                Grade = -0.05,
                PedalLag = 0,
                SteerLag = 0,
            },
            default
        );
        var command = Scenes.Coast;
        for (var i = 0; i < 20_000; i++)
        {
            command =
                i % 40 > 0
                    ? command
                    : new(
                        random.NextDouble() * 2,
                        random.NextDouble() * 3 - 2,
                        random.NextDouble() * 4 - 2,
                        (Gear)random.Next(4)
                    );
            var before = car.State;
            car.Step(command);
            Assert.InRange(
                (Math.Abs(car.State.Speed) - Math.Abs(before.Speed)) / Tick.Period,
                -spec.MaxBraking - 1e-9,
                spec.MaxAcceleration + 1e-9
            );
            Assert.InRange(Math.Abs(car.State.Steer - before.Steer) / Tick.Period, 0, spec.MaxSteerRate + 1e-9);
            Assert.InRange(Math.Abs(car.State.Steer), 0, spec.MaxSteer + 1e-9);
        }
    }

    private static BicycleModel Car(double speed = 0, SimulatorSettings settings = null) =>
        new(Cars.Ioniq5, settings ?? Defaults.Of<SimulatorSettings>(), new(new Pose(0, 0, 0), speed, 0));

    private static VehicleState Hold(BicycleModel car, double seconds, Command command)
    {
        for (var i = 0; i < Math.Round(seconds / Tick.Period); i++)
        {
            car.Step(command);
        }

        return car.State;
    }
}

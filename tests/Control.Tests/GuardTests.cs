using Tiller.Control.Guarding;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Tests;

/// <summary>Single decisions of the guard, for an Ioniq at the origin. At 10 m/s its stop takes about 11 m.</summary>
public class GuardTests
{
    private static readonly double Nose = Cars.Ioniq5.Nose;
    private static readonly DrivePath Ahead = Rig.PathOf(Gear.Drive, (60, 0));
    private static readonly DrivePath SwerveLeft = Rig.PathOf(Gear.Drive, (1, 0), (12, 0.04), (12, -0.04), (30, 0));

    private readonly Guard guard = new(Cars.Ioniq5, new() { SpeedLimit = 20 });
    private double time;
    private VehicleResponse learnt;

    [Theory]
    [InlineData(10, 0, true)]
    [InlineData(13, 0, false)]
    [InlineData(8, 1.2, true)]
    [InlineData(8, 1.6, false)]
    public void It_brakes_only_when_a_stop_is_about_to_become_impossible(double gap, double offset, bool brakes)
    {
        var output = Step(10, Ahead, Thing(Nose + gap + 0.25, offset));

        Assert.Equal(brakes ? (0, 1) : (0.1, 0), (output.Command.Throttle, output.Command.Brake));
        Assert.Equal(brakes, output.Intervention is not null);
    }

    [Theory]
    [InlineData(18, true)]
    [InlineData(21, false)]
    public void It_brakes_earlier_for_brakes_that_have_proved_weak_and_late(double gap, bool brakes)
    {
        learnt = VehicleResponse.Of(Cars.Ioniq5) with { BrakeGain = 0.6, BrakeDelay = 0.3 };

        Assert.Equal(brakes, Step(10, Ahead, Thing(Nose + gap + 0.25, 0)).Intervention is not null);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0.05, false)]
    public void A_known_offset_of_the_reported_angle_is_no_steering_fault(double knownOffset, bool brakes)
    {
        learnt = VehicleResponse.Of(Cars.Ioniq5) with { FeedbackOffset = knownOffset };
        var besideTheLane = Thing(Nose + 9, 2.2);
        Step(10, Ahead, besideTheLane, wheels: 0.05);

        Assert.Equal(brakes, Step(10, Ahead, besideTheLane, wheels: 0.05).Intervention is not null);
    }

    [Theory]
    [InlineData(-2, true)]
    [InlineData(4.5, false)]
    public void In_reverse_it_looks_behind(double x, bool brakes) =>
        Assert.Equal(brakes, Step(-2, Rig.PathOf(Gear.Reverse, (20, 0)), Thing(x, 0)).Intervention is not null);

    [Fact]
    public void It_goes_by_the_wheels_when_they_do_not_follow_the_commands()
    {
        var onTheArc = Thing(9, 2.6);
        Assert.Null(Step(8, Ahead, onTheArc).Intervention);

        Assert.NotNull(Step(8, Ahead, onTheArc, wheels: 0.2).Intervention);
    }

    [Fact]
    public void It_goes_by_the_wheels_when_the_car_is_not_on_the_planned_path()
    {
        var elsewhere = new DrivePath(
            Ahead.Points.Select(point => point with { Pose = new(point.Pose.Position + new Vec2(0, 3), 0) })
        );

        Assert.NotNull(Step(10, elsewhere, Thing(12, 0)).Intervention);
    }

    [Fact]
    public void It_lets_the_car_steer_round_what_is_straight_ahead() =>
        Assert.Null(Step(10, SwerveLeft, Thing(14.5, 0)).Intervention);

    [Fact]
    public void It_steers_the_last_safe_way_when_the_planner_turns_back_toward_the_obstacle()
    {
        var swerve = Rig.PathOf(Gear.Drive, (12, 0.04), (12, -0.04), (30, 0));
        var obstacle = Thing(13, -0.3);
        Assert.Null(Step(10, swerve, obstacle).Intervention);

        var output = Step(10, Ahead, obstacle);

        Assert.Equal(1, output.Command.Brake);
        Assert.Equal(Cars.Ioniq5.SteerFor(0.04), output.Command.Steer, 0.01);
    }

    [Theory]
    [InlineData(13, -2, 0, 1.5, true)]
    [InlineData(13, -2, 0, -1.5, false)]
    [InlineData(6, -2.6, 0, 1.5, false)]
    [InlineData(22, 0, -5, 0, true)]
    [InlineData(22, 3.5, -10, 0, false)]
    [InlineData(10, 0, 10, 0, false)]
    [InlineData(7, 0, 4, 0, true)]
    [InlineData(-3, 0, 15, 0, false)]
    [InlineData(1, -1.3, 0, 1.5, false)]
    public void It_brakes_for_a_mover_only_if_going_on_would_hit_it(
        double x,
        double y,
        double vx,
        double vy,
        bool brakes
    ) => Assert.Equal(brakes, Step(10, Ahead, Thing(x, y) with { Velocity = new(vx, vy) }).Intervention is not null);

    [Theory]
    [InlineData(40, 9, 3, 3.4)]
    [InlineData(12, 4.8, 7, 3.4)]
    [InlineData(25, 7, 3, 2.6)]
    public void Oncoming_traffic_in_a_bend_does_not_set_it_off(double radius, double speed, double lag, double offset)
    {
        var curvature = 1 / radius;
        var road = Roads.Arcs([(60, curvature)]);
        var inBend = new Guard(Cars.Ioniq5, new() { SpeedLimit = 20, Route = road });
        var path = Rig.PathOf(Gear.Drive, (60, curvature));
        var steer = Cars.Ioniq5.SteerFor(curvature);

        for (var station = 45.0; station > 0; station--)
        {
            // A tracked velocity is a little old, and so points still further into the car's lane.
            var car = road.Box(station, offset, 4.5, 1.8) with
            {
                Velocity = Vec2.Toward(road.At(station + lag).Yaw) * -speed,
            };
            var control = new ControlOutput(0, 0, new(0.1, 0, steer, Gear.Drive)) { Plan = Rig.PlanFor(path, speed) };
            var ego = new EgoState(0, 0, default, speed) { Steer = steer };

            Assert.Null(inBend.Process(new(control, ego, new(0, 0, [car]))).Intervention);
        }
    }

    [Fact]
    public void It_holds_a_standing_car_before_an_obstacle_until_that_has_gone()
    {
        var first = Step(1, Ahead, Thing(Nose + 0.8, 0));
        var held = Step(0, Ahead, Thing(Nose + 1.5, 0));
        var free = Step(0, Ahead, Thing(Nose + 1.5, 3));

        Assert.NotNull(first.Intervention);
        Assert.Same(first.Intervention, held.Intervention);
        Assert.Null(free.Intervention);
    }

    [Fact]
    public void It_sees_mapped_obstacles_too()
    {
        var mapped = new Guard(Cars.Ioniq5, new Course { SpeedLimit = 20, MappedObstacles = [Thing(10, 0)] });
        var control = new ControlOutput(0, 0, new(0.1, 0, 0, Gear.Drive));

        Assert.NotNull(mapped.Process(new(control, new(0, 0, default, 10), new(0, 0, []))).Intervention);
    }

    private static Obstacle Thing(double x, double y)
    {
        var box = new OrientedBox(new(x, y), 0, 0.5, 0.5);
        return new(1, box.Corners(), box, 0, 1.7);
    }

    private ControlOutput Step(double speed, DrivePath path, Obstacle obstacle, double wheels = 0)
    {
        time += Tick.Period;
        var control = new ControlOutput(time, 0, new(0.1, 0, 0, path.Gear)) { Plan = Rig.PlanFor(path, 10) };
        var ego = new EgoState(time, 0, default, speed) { Steer = wheels, Gear = path.Gear };
        return guard.Process(new(control, ego, new(time, 0, [obstacle]), learnt));
    }
}

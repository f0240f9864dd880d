using Tiller.Control.Settings;
using Tiller.Control.Trackers;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using static Tiller.Control.Tests.Rig;

namespace Tiller.Control.Tests;

public class ControllerTests
{
    private static readonly DrivePath Straight = PathOf(Gear.Drive, (200, 0));

    [Fact]
    public void Pure_pursuit_gives_the_textbook_angle_and_the_same_one_for_the_same_pose()
    {
        var tracker = new PurePursuit(Defaults.Of<ControlSettings>(), Cars.Ioniq5);

        // One metre to the right of a straight, aiming 7 m on: sin α = 1 / √50 and d = √50.
        var angles = Enumerable.Range(0, 100).Select(_ => tracker.Steer(Straight, 10, new(10, -1, 0), 10));

        Assert.All(angles, angle => Assert.Equal(Math.Atan(2 * 3.0 / 50), angle, 9));
    }

    [Theory]
    [InlineData(Gear.Drive, 4.5)]
    [InlineData(Gear.Reverse, 1.5)]
    public void It_does_not_cut_bends(Gear gear, double speed)
    {
        var path = PathOf(gear, (15, 0), (2, 0.03), (2, 0.06), (12, 0.09), (2, 0.06), (2, 0.03), (15, 0));

        var rig = new Rig(Cars.Ioniq5).Run(PlanFor(path, speed), 45);

        Assert.InRange(WorstError(rig, path), 0, 0.05);
        Assert.Equal(path.Length, path.Project(rig.Ego.Pose.Position), 0.08);
    }

    [Fact]
    public void It_holds_the_line_at_speed_behind_a_long_delay()
    {
        var rig = new Rig(Cars.Ioniq5 with { Delay = 0.4 }) { Ego = new(0, 0, new(0, 0.5, 0), 12) }.Run(
            PlanFor(Straight, 12),
            10
        );

        Assert.InRange(rig.Log.Min(entry => entry.Ego.Pose.Position.Y), -0.1, 0.5);
        Assert.Equal(0, rig.Ego.Pose.Position.Y, 0.005);
    }

    [Theory]
    [InlineData(0.85)]
    [InlineData(1.0)]
    [InlineData(1.15)]
    public void It_stops_on_the_mark_despite_brake_delay_and_pedals_that_are_off(double pedalScale)
    {
        var rig = new Rig(Cars.Ioniq5 with { Delay = 0.2 }) { PedalScale = pedalScale }.Run(
            PlanFor(Straight, 5, stopAt: 40),
            15
        );

        Assert.Equal(40, rig.Ego.Pose.Position.X, 0.12);
        Assert.Equal(0, rig.Ego.Speed);
        Assert.InRange(rig.Log.Max(entry => entry.Ego.Speed), 4.95, 5.2);
    }

    [Fact]
    public void After_overshooting_the_stop_it_stays_stopped()
    {
        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, new(40.5, 0, 0), 1) }.Run(PlanFor(Straight, 5, stopAt: 40), 5);

        Assert.InRange(rig.Ego.Pose.Position.X, 40.5, 41);
        Assert.True(rig.Log[^1].Output.Command.Brake > 0);
    }

    [Fact]
    public void No_plan_a_single_point_and_a_restriction_all_bring_a_held_stop_with_a_reason()
    {
        var point = PlanFor(new([default]), 0) with { Why = StopCause.ObstacleInPath };
        foreach (
            var (plan, restriction) in new (Plan, Restriction)[]
            {
                (null, null),
                (point, null),
                (PlanFor(Straight, 3), new(0, new(StopCause.ChannelSilent, "LiDAR"))),
            }
        )
        {
            var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 3) }.Run(plan, 4, restriction);

            Assert.Equal(0, rig.Ego.Speed);
            Assert.InRange(rig.Ego.Pose.Position.X, 0, 2);
            Assert.True(rig.Log[^1].Output.Command.Brake > 0);
            Assert.NotNull(rig.Log[^1].Output.Reason);
        }
    }

    [Theory]
    [InlineData(100, 1.5, 1.9)]
    [InlineData(9, 5, 7)]
    public void A_precaution_limits_the_braking_for_a_lower_speed_but_not_for_a_danger(
        double dangerAt,
        double least,
        double most
    )
    {
        var plan = PlanFor(Straight, 5);
        var gentle = plan with { Trajectory = plan.Trajectory with { GentleBraking = 1.7, DangerAt = dangerAt } };

        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 10) }.Run(gentle, 0.5);

        Assert.InRange(rig.Log.Max(entry => entry.Output.Command.Brake) * Cars.Ioniq5.MaxBraking, least, most);
    }

    [Fact]
    public void It_brakes_fully_when_the_free_path_is_nearly_used_up()
    {
        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 10) }.Run(
            PlanFor(PathOf(Gear.Drive, (10, 0)), 10, stopAt: 3),
            4
        );

        Assert.InRange(rig.Ego.Pose.Position.X, 7, 10);
    }

    [Fact]
    public void Manual_driving_does_not_fill_the_integral()
    {
        var plan = PlanFor(Straight, 5);
        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 2) { Manual = true } }.Run(plan, 20);
        Assert.All(rig.Log, entry => Assert.Equal((0, 0), (entry.Output.Integral, entry.Output.Command.Throttle)));

        rig.Ego = rig.Ego with { Manual = false };
        rig.Run(plan, 10);

        Assert.InRange(rig.Log.Max(entry => entry.Ego.Speed), 4.95, 5.2);
    }

    [Fact]
    public void On_a_climb_it_holds_the_brake_and_does_not_roll_back()
    {
        var rig = new Rig(Cars.Ioniq5) { Grade = 0.12, Ego = new(0, 0, default, 4) }.Run(
            PlanFor(Straight, 4, stopAt: 20),
            40
        );

        Assert.Equal(0, rig.Ego.Speed);
        Assert.InRange(rig.Log.Max(entry => entry.Ego.Pose.Position.X) - rig.Ego.Pose.Position.X, 0, 0.03);
        Assert.Equal(20, rig.Ego.Pose.Position.X, 0.3);
    }

    [Fact]
    public void A_false_pitch_takes_nothing_from_a_stop()
    {
        double Distance(double pitch)
        {
            var rig = new Rig(Cars.Erp42) { Ego = new(0, 0, default, 4) { Pitch = pitch } };
            return rig.Run(PlanFor(Straight, 4), 5, new(0, StopCause.TooLongWithoutGps)).Ego.Pose.Position.X;
        }

        Assert.Equal(Distance(0), Distance(-0.25), 0.05);
    }

    [Fact]
    public void A_pitch_that_the_wheels_do_not_bear_out_does_not_speed_the_car()
    {
        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 4) { Pitch = -0.25 } }.Run(PlanFor(Straight, 4), 12);

        Assert.Equal(4, rig.Ego.Speed, 0.1);
    }

    [Fact]
    public void A_true_pitch_carries_the_car_up_a_steep_slope()
    {
        var rig = new Rig(Cars.Ioniq5)
        {
            Grade = 0.2,
            Ego = new(0, 0, default, 2) { Pitch = -Math.Asin(0.2) },
        };

        Assert.Equal(2, rig.Run(PlanFor(Straight, 2), 12).Ego.Speed, 0.05);
    }

    [Fact]
    public void Movement_against_the_gear_brings_the_brake()
    {
        var output = new Controller(Defaults.Of<ControlSettings>(), Cars.Ioniq5).Process(
            new(0, new(0, 0, default, -0.2), PlanFor(Straight, 5))
        );

        Assert.Equal(0, output.Command.Throttle);
        Assert.True(output.Command.Brake > 0.3);
    }

    [Fact]
    public void It_comes_to_rest_before_it_changes_gear()
    {
        var rig = new Rig(Cars.Ioniq5) { Ego = new(0, 0, default, 2) }.Run(
            PlanFor(PathOf(Gear.Reverse, (5, 0)), 1),
            12
        );

        Assert.All(rig.Log.Where(entry => entry.Ego.Speed > 0.05), entry =>
            Assert.Equal(Gear.Drive, entry.Output.Command.Gear)
        );
        Assert.Equal(-5, rig.Ego.Pose.Position.X, 0.08);
    }

    [Fact]
    public void A_restarted_controller_carries_on_without_a_jolt()
    {
        var plan = PlanFor(Straight, 8);
        var rig = new Rig(Cars.Ioniq5) { Grade = 0.05 }.Run(plan, 15);
        var before = rig.Log[^1].Output;

        (rig.Controller = new(Defaults.Of<ControlSettings>(), Cars.Ioniq5)).Resume(before);
        rig.Run(plan, 0.02);

        Assert.True(before.Integral > 0.3);
        Assert.Equal(before.Command.Throttle, rig.Log[^1].Output.Command.Throttle, 0.005);
    }

    [Fact]
    public void It_moves_off_although_the_wheels_stop_short_of_full_lock()
    {
        var (controller, plan) = (
            new Controller(Defaults.Of<ControlSettings>(), Cars.Ioniq5),
            PlanFor(PathOf(Gear.Drive, (8, Cars.Ioniq5.MaxCurvature)), 1)
        );
        controller.Process(new(0, null, null));

        var throttles = Enumerable
            .Range(1, 75)
            .Select(tick => tick * Tick.Period)
            .Select(time =>
                controller
                    .Process(new(time, new(time, 0, default, 0) { Steer = 0.85 * Cars.Ioniq5.MaxSteer }, plan))
                    .Command.Throttle
            )
            .ToList();

        Assert.Equal(0, throttles[25]);
        Assert.True(throttles[^1] > 0);
    }

    [Fact]
    public void A_drive_to_a_stop_goes_through_the_states_in_order()
    {
        var rig = new Rig(Cars.Ioniq5).Run(null, 0.1).Run(PlanFor(PathOf(Gear.Reverse, (10, 0.15)), 1.5), 15);

        Assert.Equal(
            [ControlState.Holding, ControlState.Preparing, ControlState.Driving, ControlState.Braking],
            rig.Log.Select(entry => entry.Output.State).Distinct()
        );
        Assert.Equal(ControlState.Holding, rig.Log[^1].Output.State);
        Assert.All(rig.Log, entry =>
            Assert.Equal(entry.Output.State != ControlState.Driving, entry.Output.Command.Brake > 0)
        );
    }

    [Fact]
    public void A_restarted_controller_goes_on_waiting_for_the_steering()
    {
        var plan = PlanFor(PathOf(Gear.Drive, (10, 0.15)), 1.5);
        var rig = new Rig(Cars.Ioniq5).Run(null, 0.1).Run(plan, 0.1);

        rig.Controller = new(Defaults.Of<ControlSettings>(), Cars.Ioniq5);
        rig.Controller.Resume(rig.Log[^1].Output);
        var output = rig.Run(plan, Tick.Period).Log[^1].Output;

        Assert.Equal(ControlState.Preparing, output.State);
        Assert.Equal(Command.FirmBrake, output.Command.Brake);
    }

    private static double WorstError(Rig rig, DrivePath path) =>
        rig.Log.Max(entry =>
            Math.Abs(path.At(path.Project(entry.Ego.Pose.Position)).Pose.ToLocal(entry.Ego.Pose.Position).Y)
        );
}

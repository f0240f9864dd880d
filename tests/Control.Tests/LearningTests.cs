using Tiller.Control.Settings;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using static Tiller.Control.Tests.LearningRig;

namespace Tiller.Control.Tests;

public class LearningTests
{
    private static readonly DrivePath Straight = Rig.PathOf(Gear.Drive, (250, 0));
    private static readonly Plan StopAt60 = Rig.PlanFor(Straight, 8.3, stopAt: 60);

    private static readonly DrivePath Slalom = Rig.PathOf(
        Gear.Drive,
        [
            (5, 0),
            (10, 0.03),
            (10, -0.03),
            (40, 0),
            .. Enumerable.Range(0, 8).Select(i => (30.0, 0.012 * Math.Sin(1.6 * i + 1))),
        ]
    );

    private static readonly VehicleResponse WeakBrakes = Sound with
    {
        BrakeGain = 0.6,
        BrakeDelay = 0.3,
        ThrottleDelay = 0.3,
        PedalDeadZone = 0.1,
    };

    [Theory]
    [InlineData(0.3, 0.3, 0)]
    [InlineData(0.4, 0.4, 0)]
    [InlineData(0.1, 0.4, 0)]
    [InlineData(0.3, 0.3, 0.07)]
    [InlineData(0.4, 0.4, -0.07)]
    public void Weak_late_brakes_make_their_first_stop_on_the_mark(
        double throttleDelay,
        double brakeDelay,
        double pitch
    )
    {
        var truth = WeakBrakes with { ThrottleDelay = throttleDelay, BrakeDelay = brakeDelay };

        var rig = new LearningRig(truth) { Pitch = _ => pitch }
            .Run(null, 0.5)
            .Run(StopAt60, 17);

        Assert.Equal(0, rig.Car.Speed);
        Assert.Equal(60, rig.Car.Pose.Position.X, 0.3);
        Assert.InRange(rig.Log.Max(car => car.Pose.Position.X) - rig.Car.Pose.Position.X, 0, 0.02);
        Assert.InRange(rig.Log.Max(car => car.Speed), 8, 1.05 * 8.3);
        Assert.Equal(0.6, rig.Learnt.Response.BrakeGain, 0.08);
        Assert.Equal(brakeDelay, rig.Learnt.Response.BrakeDelay, 0.07);
    }

    [Fact]
    public void Without_learning_the_same_brakes_overshoot()
    {
        var settings = Defaults.Of<CalibrationSettings>() with { Learn = false };

        var rig = new LearningRig(WeakBrakes, settings).Run(StopAt60, 17);

        Assert.True(rig.Car.Pose.Position.X > 61);
        Assert.Equal(Sound, rig.Learnt.Response);
    }

    [Fact]
    public void The_start_from_rest_already_shows_late_pedals()
    {
        Assert.Equal(0.3, new LearningRig(WeakBrakes).Run(null, 0.5).Run(StopAt60, 1).Learnt.Response.BrakeDelay, 0.05);
        Assert.Equal(Sound, new LearningRig(Sound).Run(null, 0.5).Run(StopAt60, 1).Learnt.Response);
    }

    [Fact]
    public void A_sound_car_is_found_sound()
    {
        var learnt = new LearningRig(Sound).Run(Rig.PlanFor(Slalom, 8.3, stopAt: 150), 25).Learnt;

        var car = learnt.Response;
        Assert.Equal(
            (0.1, 0.1, 0.1, 0, 0),
            (car.SteeringDelay, car.ThrottleDelay, car.BrakeDelay, car.PedalDeadZone, car.Understeer)
        );
        Assert.All([car.SteeringScale, car.ThrottleGain, car.BrakeGain], ratio => Assert.Equal(1, ratio, 0.03));
        Assert.Equal(0, car.SteeringOffset, 0.0005);
        Assert.Equal(Sheet, new VehicleModel(Sheet, car).Reliable(new(0, 0, default, 0)));
        Assert.Contains(ResponseFigure.BrakeGain, learnt.Measured);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.9, 0.015)]
    public void Slow_crooked_steering_is_learnt_whether_or_not_the_report_shows_it(
        double feedbackScale,
        double feedbackOffset
    )
    {
        var truth = Sound with
        {
            SteeringDelay = 0.34,
            SteeringScale = 0.9,
            SteeringOffset = 0.015,
            Understeer = 0.003,
            FeedbackScale = feedbackScale,
            FeedbackOffset = feedbackOffset,
        };

        var rig = new LearningRig(truth).Run(Rig.PlanFor(Slalom, 12), 26);

        var learnt = new VehicleModel(Sheet, rig.Learnt.Response);
        Assert.Equal(0.34, learnt.Response.SteeringDelay, 0.03);
        Assert.Equal(0.015, learnt.Response.SteeringOffset, 0.002);
        Assert.Equal(feedbackScale, learnt.Response.FeedbackScale, 0.02);
        Assert.Equal(new VehicleModel(Sheet, truth).SteerOf(0.03, 12), learnt.SteerOf(0.03, 12), 0.001);
        Assert.All(rig.Log.Skip(600), car =>
            Assert.Equal(0, Slalom.At(Slalom.Project(car.Pose.Position)).Pose.ToLocal(car.Pose.Position).Y, 0.08)
        );
    }

    [Fact]
    public void Hills_that_the_IMU_misses_are_not_taken_for_weak_pedals()
    {
        var rig = new LearningRig(Sound)
        {
            Pitch = x => 0.07 * Math.Sin(x / 20),
            Tamper = ego => ego with { Pitch = 0 },
        };

        var learnt = rig.Run(Rig.PlanFor(Straight, 8.3, stopAt: 200), 32).Learnt.Response;

        Assert.Equal(1, learnt.BrakeGain, 0.1);
        Assert.Equal(1, learnt.ThrottleGain, 0.25);
    }

    [Fact]
    public void A_restarted_stage_keeps_what_was_learnt_through_a_long_cruise()
    {
        var rig = new LearningRig(WeakBrakes).Run(StopAt60, 15);
        var before = rig.Learnt;

        (rig.Calibrator = NewCalibrator()).Resume(before);
        rig.Run(Rig.PlanFor(Straight, 5), 30);

        Assert.Equal(before.Response.BrakeGain, rig.Learnt.Response.BrakeGain, 0.02);
        Assert.Equal(before.Response.BrakeDelay, rig.Learnt.Response.BrakeDelay, 0.041);
        Assert.Subset(rig.Learnt.Measured.ToHashSet(), before.Measured.ToHashSet());
    }

    [Fact]
    public void Configured_values_hold_from_the_first_output_and_are_corrected_if_wrong()
    {
        var settings = Defaults.Of<CalibrationSettings>() with { BrakeGain = 0.6, BrakeDelay = 0.3 };
        var rig = new LearningRig(Sound, settings).Run(StopAt60, Tick.Period);
        Assert.Equal(Sound with { BrakeGain = 0.6, BrakeDelay = 0.3 }, rig.Learnt.Response);

        rig.Run(StopAt60, 17);

        Assert.Equal(1, rig.Learnt.Response.BrakeGain, 0.08);
        Assert.Equal(60, rig.Car.Pose.Position.X, 0.3);
    }

    [Theory]
    [InlineData("manual")]
    [InlineData("contradicted")]
    [InlineData("old")]
    [InlineData("not a number")]
    public void Nothing_is_learnt_about_the_pedals_from_states_that_do_not_show_them(string fault)
    {
        var calibrator = NewCalibrator();
        Calibration learnt = null;

        for (var tick = 0; tick < 500; tick++)
        {
            var now = tick * Tick.Period;
            var ego = new EgoState(now, tick, default, fault == "not a number" ? double.NaN : 5)
            {
                Manual = fault == "manual",
                WheelCheck = fault == "contradicted" ? WheelCheck.Contradicted : WheelCheck.Confirmed,
                WheelAge = fault == "old" ? 0.2 : 0,
            };
            learnt = calibrator.Process(new(now, [ego], [new(now, new(0, tick / 50 % 2, 0, Gear.Drive))]));
        }

        Assert.Equal(Sound, learnt.Response);
    }

    [Fact]
    public void Nonsense_leaves_every_figure_within_the_range_of_its_key()
    {
        var random = new Random(2);
        var rig = new LearningRig(Sound)
        {
            Tamper = ego => ego with { Speed = 5 + 0.2 * random.NextDouble(), YawRate = 0.8, Steer = -0.3 },
        };

        var learnt = rig.Run(Rig.PlanFor(Slalom, 5.2), 20).Learnt.Response;

        Assert.InRange(learnt.SteeringScale, CalibrationSettings.MinScale, CalibrationSettings.MaxScale);
        Assert.InRange(learnt.SteeringOffset, -CalibrationSettings.MaxOffset, CalibrationSettings.MaxOffset);
        Assert.InRange(learnt.ThrottleGain, CalibrationSettings.MinGain, CalibrationSettings.MaxGain);
        Assert.InRange(learnt.BrakeGain, CalibrationSettings.MinGain, CalibrationSettings.MaxGain);
    }

    [Theory]
    [InlineData(1.3, 0, 7)]
    [InlineData(0.96, 0.005, 7)]
    [InlineData(0.6, 0, 4.2)]
    [InlineData(0.6, -0.07, 4.2)]
    [InlineData(0.6, 0.07, 3.61)]
    public void Stopping_distances_rely_on_no_more_braking_than_stated_or_shown(
        double gain,
        double pitch,
        double braking
    )
    {
        var car = new VehicleModel(Sheet, Sound with { BrakeGain = gain, BrakeDelay = 0.02 });

        var reliable = car.Reliable(new(0, 0, default, 5) { Pitch = pitch });

        Assert.Equal(braking, reliable.MaxBraking, 0.01);
        Assert.Equal(Sheet.Delay, reliable.Delay);
    }
}

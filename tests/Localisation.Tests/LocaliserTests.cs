using Tiller.Core.Messages;
using Xunit.Abstractions;

namespace Tiller.Localisation.Tests;

public class LocaliserTests(ITestOutputHelper output)
{
    private static readonly Drive Usual = new();

    [Fact]
    public void The_pose_is_better_and_smoother_than_the_fixes()
    {
        var moments = After(3, Usual);

        AtMost(0.03, Rms(moments));
        AtMost(0.005, Jerk(moments));
        AtMost(0.005, moments.Max(moment => moment.YawError));
        Assert.Equal(
            (0.01, -0.02, 0.0, 0.0),
            (moments[^1].State.Roll, moments[^1].State.Pitch, moments[^1].State.ImuAge, moments[^1].State.WheelAge)
        );
    }

    [Fact]
    public void Perfect_fixes_park_to_a_millimetre_forwards_and_in_reverse()
    {
        var parking = Usual with
        {
            GpsNoise = 0,
            YawNoise = 0,
            Speed = time => Math.Clamp(2 * Math.Sin(time / 2), -1, 1),
            Steer = time => 0.7 * Math.Sin(0.6 * time),
        };

        AtMost(0.0015, Rms(After(0, parking)));
    }

    [Fact]
    public void A_model_car_is_followed_through_a_slalom() =>
        AtMost(
            0.015,
            Rms(
                After(
                    1,
                    Usual with
                    {
                        Vehicle = Cars.Automata,
                        GpsNoise = 0.01,
                        Speed = time => Math.Min(4 * time, 3),
                        Steer = time => Math.Clamp(Math.Sin(3 * time), -0.3, 0.3),
                    }
                )
            )
        );

    [Fact]
    public void The_heading_wraps_the_short_way()
    {
        var moments = After(6, Usual with { Steer = _ => 0.125 });

        Assert.Contains(moments.Zip(moments.Skip(1)), pair =>
            pair.First.State.Pose.Yaw > 3 && pair.Second.State.Pose.Yaw < -3
        );
        AtMost(0.01, moments.Max(moment => moment.YawError));
        Assert.All(moments, moment => Assert.Equal(0.348, moment.State.YawRate, 0.02));
    }

    [Fact]
    public void A_zone_border_is_crossed_without_a_jump()
    {
        var drive = Usual with { Start = (35, 125.999), StartYaw = 0, Steer = _ => 0 };
        var moments = After(3, drive);

        Assert.True(drive.Frame.ToGeodetic(moments[^1].State.Pose.Position).LongitudeDegrees > 126.001);
        AtMost(0.1, moments.Max(moment => moment.Error));
    }

    [Fact]
    public void True_north_becomes_grid_north_from_the_first_state()
    {
        // By hand: 2.2° west of the central meridian at 37.2° N, true north lies 2.2° × sin 37.2° = 1.33° clockwise of
        // the grid's.
        var state = Usual
            .NewLocaliser()
            .Process(new(0, [new GpsFix(0, 0, 37.2, 126.8, 0.05), new ImuSample(0, 0, 0, 0, Math.PI / 2, 0)]));

        Assert.Equal(90 - 1.33, double.RadiansToDegrees(state.Pose.Yaw), 0.01);
    }

    [Fact]
    public void A_car_at_rest_holds_still()
    {
        var moments = After(15, Usual with { Speed = time => Math.Clamp(Math.Min(time, 12 - time), 0, 4) });

        AtMost(0.005, moments.Max(moment => moment.Miss.DistanceTo(moments[0].Miss)));
        AtMost(0.001, moments.Average(moment => Math.Abs(moment.State.Speed)));
    }

    [Fact]
    public void A_creep_that_hides_in_the_wheels_noise_is_followed() =>
        AtMost(0.15, After(3, Usual with { Speed = _ => 0.015 }).Max(moment => moment.Error));

    [Fact]
    public void The_antennas_place_and_the_receivers_delay_are_allowed_for() =>
        AtMost(
            0.03,
            Rms(
                After(
                    8,
                    Usual with
                    {
                        Settings = Defaults.Of<LocalisationSettings>() with
                        {
                            AntennaX = 1.5,
                            AntennaY = -0.4,
                            GpsDelay = 0.08,
                        },
                    }
                )
            )
        );

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, -1)]
    [InlineData(false, 1)]
    [InlineData(false, -1)]
    public void Without_a_heading_it_is_found_from_the_track(bool gyro, int direction)
    {
        var moments = After(
            0,
            Usual with
            {
                Speed = time => direction * Usual.Speed(time),
                Tamper = measurement =>
                    measurement switch
                    {
                        ImuSample imu => gyro ? imu with { TrueYaw = null } : null,
                        WheelSample wheels => wheels with { Steer = 1.15 * wheels.Steer + 0.003 },
                        _ => measurement,
                    },
            }
        );

        Assert.All(moments[..50], moment => Assert.Null(moment.State));
        Assert.All(moments[125..], moment => Assert.NotNull(moment.State));
        AtMost(0.06, Rms(moments[300..]));
        AtMost(0.04, moments[300..].Max(moment => moment.YawError));
    }

    [Fact]
    public void Fourteen_seconds_without_fixes_drift_little_own_up_to_it_and_end_without_a_jerk()
    {
        var drives = Enumerable
            .Range(1, 10)
            .Select(seed => After(14, During<GpsFix>(15, 29, _ => null) with { Seed = seed }))
            .ToList();
        var ends = drives.Select(moments => moments.Last(moment => moment.Time < 29)).ToList();

        AtMost(0.3, ends.Max(end => end.Error));
        AtMost(0.01, drives.Max(Jerk));
        AtMost(0.4, ends.Max(end => end.State.PositionSigma));
        Assert.All(ends, end => Assert.True(end.Error < 3 * end.State.PositionSigma && end.State.FixAge > 14));
        AtMost(0.03, Rms([.. drives.SelectMany(moments => moments[^400..])]));
    }

    [Fact]
    public void A_jump_of_six_metres_for_two_seconds_is_rejected() =>
        AtMost(0.1, After(3, During<GpsFix>(9, 11, Jumped)).Max(moment => moment.Error));

    [Fact]
    public void A_jump_that_lasts_puts_the_position_in_doubt_without_moving_it()
    {
        var moments = After(14.2, During<GpsFix>(9, 99, Jumped) with { Seconds = 30 });

        AtMost(0.5, moments.Max(moment => moment.Error));
        Assert.All(moments, moment => Assert.Equal(6, moment.State.PositionSigma, 0.7));
    }

    [Fact]
    public void A_jump_that_lasts_is_believed_in_the_end()
    {
        var moments = After(41, During<GpsFix>(9, 99, Jumped) with { Seconds = 50 });

        Assert.All(moments, moment => Assert.Equal(6, moment.Error, 0.2));
        AtMost(0.02, moments.Max(moment => moment.YawError));
    }

    [Fact]
    public void A_wrong_first_fix_or_heading_is_soon_put_right()
    {
        AtMost(0.15, After(1.5, During<GpsFix>(0, 0.05, Jumped)).Max(moment => moment.Error));
        AtMost(
            0.15,
            After(1.5, During<ImuSample>(0, 0.01, imu => imu with { TrueYaw = 1 })).Max(moment => moment.Error)
        );
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.5)]
    [InlineData(3)]
    public void An_imu_that_is_mounted_askew_is_learnt(double offset) =>
        AtMost(0.04, Rms(After(20, During<ImuSample>(0, 99, imu => imu with { TrueYaw = imu.TrueYaw + offset }))));

    [Fact]
    public void A_north_that_moves_does_not_move_the_car() =>
        AtMost(
            0.1,
            After(3, During<ImuSample>(15, 99, imu => imu with { TrueYaw = imu.TrueYaw + 0.4 }))
                .Max(moment => moment.Error)
        );

    [Theory]
    [InlineData(0.03)]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(3)]
    [InlineData(double.NaN)]
    public void Garbage_from_the_imu_is_rejected(double size)
    {
        var random = new Random(2);
        double Garbage() => size * (2 * random.NextDouble() - 1);
        var moments = After(
            3,
            During<ImuSample>(20, 23, imu =>
                imu with
                {
                    TrueYaw = imu.TrueYaw + Garbage(),
                    YawRate = Garbage(),
                    Pitch = Garbage(),
                }
            )
        );

        AtMost(0.15, moments.Max(moment => moment.Error));
        AtMost(0.03, moments.Max(moment => moment.YawError));
        AtMost(0.1, moments.Max(moment => Math.Abs(moment.State.Pitch)));
    }

    [Theory]
    [InlineData(15.7)]
    [InlineData(19)]
    public void An_imu_that_freezes_is_ridden_out(double from)
    {
        ImuSample frozen = null;
        var moments = After(
            3,
            During<ImuSample>(from, from + 3, imu => (frozen ??= imu) with { CaptureTime = imu.CaptureTime })
        );

        AtMost(0.2, moments.Max(moment => moment.Error));
        AtMost(0.03, Rms(moments[^500..]));
    }

    [Fact]
    public void Wheels_that_read_nothing_at_speed_are_not_believed()
    {
        var moments = After(10, During<WheelSample>(15, 18, wheels => wheels with { Speed = 0 }));

        AtMost(0.2, moments.Max(moment => moment.Error));
        Assert.All(moments, moment => Assert.Equal(8.3, moment.State.Speed, 0.8));
    }

    [Fact]
    public void A_gyro_whose_bias_steps_does_not_lose_the_car() =>
        AtMost(
            0.1,
            After(3, During<ImuSample>(15, 99, imu => imu with { YawRate = imu.YawRate + 0.05 }))
                .Max(moment => moment.Error)
        );

    [Fact]
    public void Wheels_that_read_a_tenth_high_are_learnt() =>
        AtMost(0.03, Rms(After(10, During<WheelSample>(0, 99, wheels => wheels with { Speed = 1.1 * wheels.Speed }))));

    [Fact]
    public void Without_an_imu_the_heading_keeps_up_with_quick_steering()
    {
        var drive = new Drive
        {
            Steer = time => 0.15 * Math.Sin(3 * time),
            Tamper = measurement => measurement is ImuSample ? null : measurement,
        };

        AtMost(0.03, drive.Run().Where(moment => moment.Time > 8).Max(moment => moment.YawError));
    }

    [Fact]
    public void Fixes_and_an_imu_do_without_wheels() =>
        AtMost(0.08, Rms(After(3, During<WheelSample>(0, 99, _ => null))));

    [Theory]
    [InlineData(1.15)]
    [InlineData(0)]
    [InlineData(-1)]
    public void Misreported_steering_does_not_mislead_a_car_with_an_imu(double scale) =>
        AtMost(0.03, Rms(After(3, During<WheelSample>(0, 99, wheels => wheels with { Steer = scale * wheels.Steer }))));

    [Fact]
    public void A_noisier_imu_than_expected_is_still_used() =>
        AtMost(0.04, Rms(After(5, Usual with { YawNoise = 0.02, GyroNoise = 0.03, WheelNoise = 0.1 })));

    [Fact]
    public void Fixes_on_a_coarse_grid_are_smoothed()
    {
        static double Coarse(double degrees) => Math.Round(degrees * 60, 4) / 60;
        var drive = During<GpsFix>(0, 99, fix => new GpsFix(
            fix.CaptureTime,
            0,
            Coarse(fix.LatitudeDegrees),
            Coarse(fix.LongitudeDegrees),
            1
        ));

        AtMost(
            0.03,
            Rms(
                After(
                    3,
                    drive with
                    {
                        GpsNoise = 0,
                        Settings = Defaults.Of<LocalisationSettings>() with { GpsSigma = 0.06 },
                    }
                )
            )
        );
        AtMost(0.06, Rms(After(3, drive with { GpsNoise = 0 })));
    }

    [Fact]
    public void A_jump_back_in_time_starts_afresh()
    {
        var moments = (Usual with { Seconds = 10 }).Run();
        var localiser = Usual.NewLocaliser();
        moments.ForEach(moment => localiser.Process(moment.Input));

        Assert.Null(localiser.Process(new(0, [])));
        Assert.All(moments, moment => Assert.Equal(moment.State.Pose, localiser.Process(moment.Input).Pose));
    }

    [Theory]
    [InlineData(0, true, 0)]
    [InlineData(5, true, 0.02)]
    [InlineData(0, false, 0.1)]
    public void A_successor_carries_on_from_the_last_state(int missed, bool sameVersion, double tolerance)
    {
        var moments = Usual.Run();
        var successor = Usual.NewLocaliser();
        successor.Resume(sameVersion ? moments[800].State : moments[800].State with { Filter = [0, 1] });

        Assert.All(moments[(801 + missed)..], moment =>
        {
            var state = successor.Process(moment.Input);
            Assert.InRange(state.Pose.Position.DistanceTo(moment.State.Pose.Position), 0, tolerance);
            Assert.Equal(moment.State.Sequence - missed, state.Sequence);
        });
    }

    private static GpsFix Jumped(GpsFix fix) => fix with { LatitudeDegrees = fix.LatitudeDegrees + 6 / 111_000.0 };

    private static Drive During<T>(double from, double to, Func<T, IMeasurement> change) =>
        Usual with
        {
            Tamper = measurement =>
                measurement is T chosen && measurement.CaptureTime >= from && measurement.CaptureTime < to
                    ? change(chosen)
                    : measurement,
        };

    private static List<Moment> After(double time, Drive drive) => drive.Run().FindAll(moment => moment.Time >= time);

    private static double Rms(List<Moment> moments) => Math.Sqrt(moments.Average(moment => moment.Miss.LengthSquared));

    /// <summary>The most that the error changes in one tick.</summary>
    private static double Jerk(List<Moment> moments) =>
        moments.Zip(moments.Skip(1), (a, b) => a.Miss.DistanceTo(b.Miss)).Max();

    private void AtMost(double limit, double measured)
    {
        output.WriteLine($"measured {measured:F4}, limit {limit}");
        Assert.InRange(measured, 0, limit);
    }
}

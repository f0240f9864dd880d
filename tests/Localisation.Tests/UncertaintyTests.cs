using Tiller.Core.Messages;
using Xunit.Abstractions;

namespace Tiller.Localisation.Tests;

/// <summary>The filter must own up to its error when its sensors are worse than they seem.</summary>
public class UncertaintyTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Fixes_that_are_noisier_than_they_claim_are_weighed_by_their_scatter(int seed)
    {
        var drive = new Drive
        {
            Seed = seed,
            GpsNoise = 0.5,
            Settings = Defaults.Of<LocalisationSettings>() with { GpsSigma = 0.08 },
        };

        var moments = drive.Run().FindAll(moment => moment.Time > 3);

        AtMost(0.45, moments.Max(moment => moment.Error));
        AtMost(0.02, moments.Max(moment => moment.YawError));
        AtMost(4, moments.Max(ErrorInSigmas));
    }

    [Fact]
    public void Noise_that_begins_at_speed_does_not_turn_the_car()
    {
        var random = new Random(3);
        double Degrees() => 1.7 * (random.NextDouble() - 0.5) / 111_000;
        var drive = new Drive
        {
            Tamper = measurement =>
                measurement is GpsFix { CaptureTime: > 15 } fix
                    ? fix with
                    {
                        LatitudeDegrees = fix.LatitudeDegrees + Degrees(),
                        LongitudeDegrees = fix.LongitudeDegrees + Degrees(),
                    }
                    : measurement,
        };

        var moments = drive.Run().FindAll(moment => moment.Time > 3);

        AtMost(0.25, moments.Max(moment => moment.Error));
        AtMost(0.01, moments.Max(moment => moment.YawError));
    }

    [Fact]
    public void A_stated_error_that_does_not_show_as_scatter_is_not_averaged_away()
    {
        var drive = new Drive { Tamper = each => each is GpsFix fix ? fix with { Sigma = 1.5 } : each };

        Assert.All(drive.Run(), moment => Assert.InRange(moment.State.PositionSigma, 1.4, 2.2));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_heading_that_drifts_with_its_gyro_is_owned_up_to_without_fixes(int seed)
    {
        const double GyroBias = 0.002;
        var drive = new Drive
        {
            Seed = seed,
            Tamper = measurement =>
                measurement switch
                {
                    GpsFix { CaptureTime: > 8 } => null,
                    ImuSample imu => imu with { TrueYaw = imu.TrueYaw + GyroBias * imu.CaptureTime },
                    _ => measurement,
                },
        };

        AtMost(3, drive.Run().Where(moment => moment.Time > 8).Max(ErrorInSigmas));
    }

    [Fact]
    public void The_tilt_of_a_dead_imu_is_forgotten()
    {
        var drive = new Drive { Seconds = 8, Tamper = each => each is ImuSample { CaptureTime: > 5 } ? null : each };

        var state = drive.Run()[^1].State;

        Assert.Equal((0, 0), (state.Roll, state.Pitch));
    }

    [Fact]
    public void A_saved_state_that_is_not_finite_is_given_up()
    {
        var drive = new Drive { Seconds = 4 };
        var moments = drive.Run();
        double[] spoilt = [.. moments[100].State.Filter];
        spoilt[1] = double.NaN;
        var successor = drive.NewLocaliser();

        successor.Resume(moments[100].State with { Filter = spoilt });
        var states = moments[101..].ConvertAll(moment => successor.Process(moment.Input));

        AtMost(0.2, states[^1].Pose.Position.DistanceTo(moments[^1].Truth.Position));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(-1, true)]
    [InlineData(2, true)]
    [InlineData(1.1, false)]
    public void The_track_contradicts_a_wrong_wheel_speed_or_gear(double scale, bool contradicted)
    {
        var drive = new Drive
        {
            Seconds = 4,
            Tamper = each => each is WheelSample wheels ? wheels with { Speed = scale * wheels.Speed } : each,
        };

        Assert.Equal(contradicted, drive.Run().Any(moment => moment.State.WheelCheck == WheelCheck.Contradicted));
    }

    [Fact]
    public void Jumps_of_the_fixes_are_taken_neither_for_scatter_nor_for_wrong_wheels()
    {
        var drive = new Drive
        {
            Seconds = 20,
            Tamper = each =>
                each is GpsFix { CaptureTime: > 8 } fix && fix.CaptureTime % 1.5 < 0.3
                    ? fix with
                    {
                        LatitudeDegrees = fix.LatitudeDegrees + 2 / 111_000.0,
                    }
                    : each,
        };

        var moments = drive.Run().FindAll(moment => moment.Time > 3);

        AtMost(0.1, moments.Max(moment => moment.Error));
        Assert.All(moments, moment => Assert.Equal(WheelCheck.Confirmed, moment.State.WheelCheck));
        Assert.All(moments, moment => Assert.Equal(0, moment.State.LeaptAt));
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(1.3)]
    public void A_jump_that_is_believed_is_a_leap_even_if_it_is_small(double metres)
    {
        const double JumpAt = 0.55;
        var drive = new Drive
        {
            Seconds = 3,
            Tamper = each =>
                each is GpsFix { CaptureTime: > JumpAt } fix
                    ? fix with
                    {
                        LatitudeDegrees = fix.LatitudeDegrees + metres / 111_000,
                    }
                    : each,
        };

        Assert.InRange(drive.Run()[^1].State.LeaptAt, JumpAt, drive.Seconds);
    }

    [Fact]
    public void Noise_that_the_receiver_does_not_state_is_no_leap_once_the_car_moves()
    {
        const double MovesAt = 1;
        var drives = Enumerable
            .Range(1, 100)
            .Select(seed => new Drive
            {
                Seconds = 3,
                Seed = seed,
                GpsNoise = 0.3,
                Settings = Defaults.Of<LocalisationSettings>() with { GpsSigma = 0.08 },
            });

        Assert.All(drives, drive => Assert.InRange(drive.Run()[^1].State.LeaptAt, 0, MovesAt));
    }

    private static double ErrorInSigmas(Moment moment) => moment.Error / moment.State.PositionSigma;

    private void AtMost(double limit, double measured)
    {
        output.WriteLine($"measured {measured:F4}, limit {limit}");
        Assert.InRange(measured, 0, limit);
    }
}

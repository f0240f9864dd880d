using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation.Tests;

public class RoughSensorTests
{
    [Theory]
    [InlineData(0, 0.02)]
    [InlineData(0.2, 0.02)]
    [InlineData(0.15, 0.08)]
    [InlineData(0.3, 0.05)]
    public void The_delay_of_the_fixes_is_learnt_while_the_car_speeds_up(double late, double noise)
    {
        var moments = new Drive
        {
            GpsLate = late,
            GpsNoise = noise,
            Seconds = 20,
        }.Run();

        Assert.Null(moments[25].State.GpsDelay);
        Assert.Equal(late, moments[^1].State.GpsDelay.Value, 0.02);
        Assert.InRange(moments.Skip(50).Max(moment => moment.Error), 0, 0.3);
        Assert.InRange(moments[^1].Error, 0, 0.15);
    }

    [Fact]
    public void A_delay_that_shows_only_at_the_first_stop_is_made_up_without_a_leap()
    {
        var moments = new Drive
        {
            GpsLate = 0.2,
            GpsNoise = 0.02,
            Speed = time => Math.Clamp(14 - 2 * (time - 8), 0, 14),
            Steer = _ => 0,
            Seconds = 16,
        }.Run();

        Assert.Equal(0, moments[^1].State.LeaptAt);
        Assert.InRange(moments[^1].Error, 0, 0.1);
        Assert.InRange(LargestCorrection(moments), 0, 0.05);
    }

    [Fact]
    public void At_a_steady_speed_the_unknown_delay_neither_moves_the_car_nor_counts_as_uncertainty()
    {
        var moments = new Drive
        {
            Speed = _ => 14,
            Steer = time => 0.01 * Math.Sin(time),
            Seconds = 20,
        }.Run();

        Assert.InRange(moments.Skip(100).Max(moment => moment.Error), 0, 0.12);
        Assert.InRange(moments[^1].State.PositionSigma, 0, 0.1);
    }

    [Theory]
    [InlineData(1.5, 0.0)]
    [InlineData(2.5, 0.0)]
    [InlineData(8.3, 0.0)]
    [InlineData(2.5, 2.5)]
    public void Wheels_that_stick_at_one_reading_for_a_moment_do_not_cost_the_position(double speed, double reading)
    {
        var moments = new Drive
        {
            GpsNoise = 0.02,
            Speed = time => Math.Clamp(2 * (time - 1), 0, speed),
            Tamper = measured =>
                measured is WheelSample { CaptureTime: > 10 and < 10.3 } wheels
                    ? wheels with
                    {
                        Speed = reading,
                    }
                    : measured,
            Seconds = 14,
        }.Run();

        Assert.All(moments.Skip(450), moment =>
        {
            Assert.Equal(speed, moment.State.Speed, 0.35);
            Assert.InRange(moment.Error, 0, 0.1);
            Assert.InRange(moment.State.FixAge, 0, 0.25);
        });
    }

    [Theory]
    [InlineData(0.94)]
    [InlineData(1.06)]
    public void A_wrong_tyre_size_is_learnt(double scale)
    {
        var moments = new Drive
        {
            GpsLate = 0.1,
            Tamper = measured =>
                measured is WheelSample wheels ? wheels with { Speed = wheels.Speed * scale } : measured,
            Seconds = 20,
        }.Run();

        Assert.Equal(8.3, moments.TakeLast(50).Average(moment => moment.State.Speed), 0.03);
        Assert.InRange(moments.Skip(50).Max(moment => moment.Error), 0, 0.3);
    }

    [Theory]
    [InlineData(0.25, 0.08, 0.08)]
    [InlineData(0.25, 0.02, 0.02)]
    [InlineData(0.8, 0.02, 0.8)]
    public void Drifting_fixes_are_followed_smoothly_and_do_not_turn_the_car(double drift, double noise, double stated)
    {
        var random = new Random(3);
        var error = default(Vec2);
        var frame = new Drive().Frame;
        GpsFix Drifted(GpsFix fix)
        {
            var step = new Vec2(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * Math.Sqrt(12);
            error = error * (1 - 0.1 / 60) + step * (drift * Math.Sqrt(0.2 / 60));
            var (latitude, longitude) = frame.ToGeodetic(
                frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees) + error
            );
            return fix with { LatitudeDegrees = latitude, LongitudeDegrees = longitude, Sigma = stated };
        }

        var moments = new Drive
        {
            GpsNoise = noise,
            GpsLate = 0.1,
            Tamper = measured => measured is GpsFix fix ? Drifted(fix) : measured,
            Seconds = 60,
        }.Run();

        var settled = moments.Skip(400).ToList();
        Assert.Equal(0, moments[^1].State.LeaptAt);
        Assert.InRange(settled.Max(moment => moment.YawError), 0, 0.015);
        Assert.InRange(settled.Max(moment => moment.Error), 0, 3.5 * drift);
        Assert.InRange(settled.Max(moment => moment.State.FixAge), 0, 0.25);

        // The output may be corrected at 0.15 m/s plus 3 % of the speed, and by 12 % more for the delay.
        Assert.InRange(LargestCorrection(settled), 0, (0.15 + 0.15 * 8.3) * Tick.Period);
    }

    /// <summary>By how much one state departs from dead reckoning from the one before, in metres.</summary>
    private static double LargestCorrection(List<Moment> moments) =>
        moments
            .Zip(moments.Skip(1))
            .Max(pair =>
                pair.First.State.PoseAt(pair.Second.Time).Position.DistanceTo(pair.Second.State.Pose.Position)
            );
}

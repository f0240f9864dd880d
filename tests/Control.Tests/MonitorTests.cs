using Tiller.Control.Monitors;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Tests;

public class MonitorTests
{
    private static readonly Course Lane = new() { SpeedLimit = 8, Route = Roads.Straight(100, left: 3, right: 2) };
    private static readonly Plan Ahead = Rig.PlanFor(Rig.PathOf(Gear.Drive, (60, 0)), 8);

    [Fact]
    public void A_car_far_off_its_path_is_reported_and_may_drive_back_once_engaged()
    {
        var monitor = new PathMonitor(new(Lane, Cars.Ioniq5), Cars.Ioniq5, maxCrossTrack: 1, maxOverhang: 50);
        string At(double y, bool engaged = true) =>
            monitor.Check(new(0, 0, new(5, y, 0), 3), Ahead, engaged)?.ToString();

        Assert.Null(At(0));
        Assert.Null(At(0.9));
        Assert.Equal("the car was 1.1 m off its path", At(1.1));
        Assert.Null(At(3, engaged: false));
        Assert.Null(At(3.2));
        Assert.Null(At(0.1));
        Assert.NotNull(At(-1.2));
    }

    [Fact]
    public void A_car_off_the_road_is_reported_unless_an_area_lies_there()
    {
        string Check(Course course)
        {
            var monitor = new PathMonitor(new(course, Cars.Ioniq5), Cars.Ioniq5, maxCrossTrack: 50, maxOverhang: 0.5);
            monitor.Check(new(0, 0, default, 3), Ahead, engaged: true);
            return monitor.Check(new(0, 0, new(5, -2, 0), 3), Ahead, engaged: true)?.ToString();
        }

        Assert.Equal("the car was 0.9 m off the road", Check(Lane));
        Assert.Null(
            Check(
                Lane with
                {
                    Areas =
                    [
                        [new(0, -2), new(20, -2), new(20, -5), new(0, -5)],
                    ],
                }
            )
        );
    }

    [Theory]
    [InlineData(0.1, 0, 1.0)]
    [InlineData(0.5, 0, 1.4)]
    [InlineData(0.1, -0.07, 1.38)]
    public void Wheels_count_as_stuck_later_behind_a_late_throttle_or_on_a_climb(
        double delay,
        double pitch,
        double after
    )
    {
        var monitor = new WheelMonitor(Cars.Ioniq5);
        var learnt = VehicleResponse.Of(Cars.Ioniq5) with { ThrottleDelay = delay };
        var standing = new EgoState(0, 0, default, 0) { Pitch = pitch };

        var alarmAt = Enumerable
            .Range(0, 200)
            .Select(tick => tick * Tick.Period)
            .First(now => monitor.Check(now, standing, new(1, 0, 0, Gear.Drive), learnt) is not null);

        Assert.Equal(after, alarmAt, 0.03);
    }

    [Theory]
    [InlineData(0.4, 40, true)]
    [InlineData(0.45, 40, false)]
    [InlineData(0.3, 12, false)]
    [InlineData(0.1, 12, true)]
    public void Uncertainty_must_fit_the_road_as_far_as_the_car_needs_to_stop(double sigma, double islandAt, bool fits)
    {
        var course = Lane with
        {
            KeepOut =
            [
                [new(islandAt, 1.1), new(islandAt + 1, 1.1), new(islandAt, 3)],
            ],
        };
        var monitor = new UncertaintyMonitor(
            new(course, Cars.Ioniq5),
            Cars.Ioniq5,
            trustedSigma: 0.15,
            openGroundSigma: 0.6
        );

        Assert.Equal(fits, monitor.Check(new(0, 0, default, 8) { LateralSigma = sigma }, Ahead) is null);
    }
}

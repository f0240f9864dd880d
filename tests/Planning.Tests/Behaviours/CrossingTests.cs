using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Planning.Behaviours;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class CrossingTests
{
    private static readonly Route Road = Roads.Straight(130);

    [Theory]
    [InlineData(-0.8)]
    [InlineData(0.6)]
    public void It_does_not_count_on_a_pedestrian_to_get_out_of_its_way(double stopsAt)
    {
        Obstacle[] Pedestrian(double time)
        {
            var offset = -5 + 1.2 * time;
            if (offset < stopsAt)
            {
                return [Road.Pedestrian(50, offset, new(0, 1.2))];
            }

            return [Road.Pedestrian(50, stopsAt) with { LastMoved = (stopsAt + 5) / 1.2 }];
        }

        var drive = new IdealDrive(On(Road)) { Seen = Pedestrian, StartSpeed = 8.3 }.Run(10);

        Assert.Equal(0, drive.Cycles[^1].Ego.Speed, 0.1);
        Assert.InRange(drive.MinGap(Pedestrian), 3, 10);
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.05, 0.05));
    }

    [Fact]
    public void It_drives_around_someone_who_stays_in_the_lane()
    {
        var drive = new IdealDrive(On(Road), Road.Pedestrian(50, 0) with { LastMoved = 0 }).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.SpeedAt(50), 1, 4);
    }

    [Fact]
    public void It_goes_on_when_braking_would_leave_it_in_a_pedestrians_way()
    {
        Obstacle[] Pedestrian(double time) => [Road.Pedestrian(5, -2.8 + 1.3 * time, new(0, 1.3))];

        var drive = new IdealDrive(On(Road)) { Seen = Pedestrian, StartSpeed = 8.3 }.Run(4);

        Assert.True(drive.MinGap(Pedestrian) > 0.1);
    }

    [Fact]
    public void In_the_passing_lane_it_does_not_steer_back_toward_a_pedestrian_who_steps_out_beside_it()
    {
        Obstacle[] Pedestrian(double time) => [Road.Pedestrian(5 + time, 0.3 + 0.7 * time, new(1, 0.7))];

        var drive = new IdealDrive(On(Road))
        {
            Seen = Pedestrian,
            Start = new(0, 2.5, 0),
            StartSpeed = 7,
        }.Run(0.9);

        Assert.All(drive.Places, place => Assert.InRange(place.Offset, 2.45, 4));
    }

    [Fact]
    public void It_does_not_wait_at_a_light_in_the_way_of_someone_who_crosses_before_the_line()
    {
        Obstacle[] Pedestrian(double time) => [Road.Pedestrian(57, -11 + time, new(0, 1))];
        var course = On(Road) with { Signals = [new(new(60, -2.5), new(60, 2))] };

        var drive = new IdealDrive(course) { Seen = Pedestrian, StartSpeed = 8.3 }.Run(16);

        Assert.InRange(drive.MinGap(Pedestrian), 1, 5);
    }

    [Theory]
    [InlineData(3.5, 12, -45)]
    [InlineData(2.2, 7, -22)]
    public void It_does_not_pull_out_in_front_of_traffic_from_behind(double lane, double speed, double from)
    {
        var road = Roads.Straight(130, right: 1.75);
        Obstacle[] Traffic(double time) => [road.Car(16, -0.2), road.Cyclist(from + speed * time, lane, speed)];

        var drive = new IdealDrive(On(road)) { Seen = Traffic }.Run(30);

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.MinGap(Traffic), 0.4, 2);
    }

    [Fact]
    public void People_on_the_pavement_and_posts_beside_it_do_not_hold_it_at_a_crosswalk()
    {
        Obstacle[] Pavement(double time) =>
            [Road.Pedestrian(60 + time % 5, -3.1, new(1, 0)), Road.Pedestrian(62, 5.45)];
        var course = On(Road) with { Stops = [new(new(new(60, -2.5), new(60, 1.75)), 1)] };

        var drive = new IdealDrive(course) { Seen = Pavement }.Run(16);

        Assert.True(drive.Cycles[^1].Ego.Bumper() > 62);
    }

    [Fact]
    public void It_stays_behind_a_cyclist_who_points_into_the_passing_lane()
    {
        Obstacle[] Cyclist(double time)
        {
            var box = new OrientedBox(new(20 + 2 * time, 0), 0.4, 1.8, 0.6);
            return [new(1, box.Corners(), box, 0, 1.7) { Velocity = new(2, 0) }];
        }

        var drive = new IdealDrive(On(Road)) { Seen = Cyclist, StartSpeed = 4 }.Run(8);

        Assert.Equal("a slower vehicle ahead; it is turning or changing lane", drive.Last.Reason);
    }

    [Fact]
    public void It_drops_back_for_a_car_that_cuts_in_before_that_car_is_in_its_lane()
    {
        Obstacle[] Car(double time) =>
            [Road.Car(16 + 5 * time, Math.Max(0, 3.5 - 1.2 * time)) with { Velocity = new(5, time < 2.9 ? -1.2 : 0) }];
        var settings = Defaults.Of<PlanningSettings>() with
        {
            Behaviour = Defaults.Of<BehaviourSettings>() with { Overtake = false },
        };

        var drive = new IdealDrive(On(Road))
        {
            Seen = Car,
            StartSpeed = 8.3,
            Settings = settings,
        }.Run(6);

        Assert.True(drive.Cycles[5].Ego.Speed < 7);
        Assert.True(drive.MinGap(Car) > 5);
    }
}

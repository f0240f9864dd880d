using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Tests.Swapping;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class OncomingTests
{
    [Theory]
    [InlineData("lattice", 0)]
    [InlineData("lattice", 1 / 90.0)]
    [InlineData("gap", 0)]
    [InlineData("voronoi", 0)]
    [InlineData("arcs", 0)]
    public void Every_road_planner_moves_aside_for_a_cyclist_in_its_lane(string planner, double curvature)
    {
        var road = Roads.Arcs([(90, curvature)]);
        Obstacle[] Cyclist(double time) => [road.Cyclist(75 - 4 * time, -0.6, -4)];

        var drive = new IdealDrive(On(road, 6))
        {
            Seen = Cyclist,
            Settings = Defaults.Of<PlanningSettings>() with { Planner = planner },
        }.Run(30);

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.MinGap(Cyclist), 0.45, 3);
    }

    [Fact]
    public void It_pulls_aside_even_if_the_planner_drives_straight_on()
    {
        var road = Roads.Straight(90, left: 3.6, right: 2.9);
        Obstacle[] Van(double time) => [road.Car(80 - 4 * time, 1.5, -4)];
        var plugIn = $"{typeof(Straight).Assembly.Location}#{typeof(Straight).FullName}";
        var settings = Defaults.Of<PlanningSettings>() with
        {
            Planner = "mine",
            PlugIns = new() { ["mine"] = plugIn },
            PlugInDeadline = 30,
        };

        var drive = new IdealDrive(On(road, 5)) { Seen = Van, Settings = settings }.Run(12);

        Assert.InRange(drive.MinGap(Van), 0.3, 3);
        Assert.Equal("mine", drive.Last.Planner);
    }

    [Theory]
    [InlineData(1.4, 30)]
    [InlineData(4, 50)]
    public void In_the_passing_lane_it_has_stopped_long_before_someone_who_comes_toward_it(double speed, double ahead)
    {
        const double Appears = 10;
        var road = Roads.Straight(200, right: 2);
        Obstacle[] parked = [.. Enumerable.Range(0, 14).Select(i => road.Car(45 + 6.5 * i, -0.2))];
        var bumper = new IdealDrive(On(road), parked).Run(Appears).Cycles[^1].Ego.Bumper();
        Obstacle[] Oncoming(double time) => [road.Cyclist(bumper + ahead - speed * (time - Appears), 2.9, -speed)];

        var drive = new IdealDrive(On(road))
        {
            Seen = time => time < Appears ? parked : [.. parked, .. Oncoming(time)],
        }.Run(Appears + 6.5);

        Assert.True(drive.Places.Last().Offset > 2);
        Assert.Equal(0, drive.Cycles[^1].Ego.Speed, 0.1);
        Assert.InRange(drive.MinGap(time => time < Appears ? [] : Oncoming(time)), 5, ahead);
        Assert.Equal(Behaviour.Oncoming, drive.Last.Behaviour);
    }

    [Fact]
    public void When_a_pass_goes_wrong_it_merges_close_behind_the_vehicle_that_it_was_passing()
    {
        var road = Roads.Straight(130, right: 1.75);
        Obstacle[] Both(double time) => [road.Car(7 + 2.3 * time, 0, 2.3), road.Car(60 - 10 * time, 3.5, -10)];

        var drive = new IdealDrive(On(road)) { Seen = Both, Start = new(0, 2.8, 0) }.Run(8);

        Assert.InRange(drive.MinGap(Both), 0.2, 2);
    }

    [Fact]
    public void It_does_not_cross_into_the_lane_that_an_oncoming_car_will_go_back_to()
    {
        var road = Roads.Straight(130, right: 1.75);
        Obstacle[] Passer(double time)
        {
            var offset = Math.Clamp(1.75 * (Math.Abs(time - 3.5) - 1.2), 0, 3.5);
            var drift = offset is > 0 and < 3.5 ? Math.CopySign(1.75, time - 3.5) : 0;
            return [road.Car(95 - 8 * time, offset) with { Velocity = new(-8, drift) }];
        }

        var drive = new IdealDrive(On(road, 7)) { Seen = Passer, StartSpeed = 7 }.Run(14);

        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -1, 0.3));
        Assert.True(drive.MinGap(Passer) > 1);
    }

    [Fact]
    public void On_a_narrow_road_it_uses_all_the_room_that_there_is()
    {
        var road = Roads.Straight(90, left: 2.1, right: 2);
        Obstacle[] Cyclist(double time) => [road.Cyclist(80 - 4 * time, -0.75, -4)];

        var drive = new IdealDrive(On(road, 6)) { Seen = Cyclist }.Run(25);

        Assert.InRange(drive.MinGap(Cyclist), 0.2, 0.7);
    }

    [Theory]
    [InlineData(0.9, -1.1, -0.4)]
    [InlineData(-0.6, -0.1, 0.1)]
    public void While_it_brakes_for_a_cyclist_who_crosses_diagonally_it_edges_away_but_not_toward_the_other_lane(
        double straightensAt,
        double minOffset,
        double maxOffset
    )
    {
        var road = Roads.Straight(130, right: 2.1);
        var side = Math.Sign(straightensAt);
        Obstacle[] Cyclist(double time)
        {
            var offset = straightensAt + side * Math.Max(0, 3 - 1.4 * time);
            var drift = offset == straightensAt ? 0 : -side * 1.4;
            return [road.Cyclist(38 - 3 * time, offset, -3) with { Velocity = new(-3, drift) }];
        }

        var drive = new IdealDrive(On(road, 9)) { Seen = Cyclist, StartSpeed = 9 }.Run(2.1);

        Assert.InRange(drive.Places.Last().Offset, minOffset, maxOffset);
    }

    [Theory]
    [InlineData("erp42", 0, 1)]
    [InlineData("erp42", 0, -1.1)]
    [InlineData("erp42", 1.5, 2.5)]
    [InlineData("erp42", 4, -1.1)]
    [InlineData("ioniq5", 0, 3)]
    [InlineData("ioniq5", 10, -0.8)]
    public void A_path_aside_settles_on_its_offset_however_slow_the_steering_is(
        string name,
        double speed,
        double offset
    )
    {
        var scene = Traffic.EmptyScene(Cars.Named(name), Roads.Straight(130, left: 5, right: 2), speed);

        var path = new LaneShift(scene).To(offset);

        Assert.Equal(path.Length, scene.Space.Follow(path).Length, 1e-6);
        Assert.Equal(offset, path.Points[^1].Pose.Position.Y, 0.05);
    }

    [Fact]
    public void A_car_that_keeps_its_lane_in_a_hairpin_is_not_taken_to_cross()
    {
        var road = Roads.Arcs([(30, 0), (12 * Math.PI, 1 / 12.0), (30, 0)]);

        // The velocity is that of the part that was tracked, some metres behind.
        Obstacle[] Car(double time)
        {
            var station = 85 - 5 * time;
            return [road.Car(station, 3.5) with { Velocity = Vec2.Toward(road.At(station + 7).Yaw) * -4 }];
        }

        var drive = new IdealDrive(On(road)) { Seen = Car, StartSpeed = 6 }.Run(12);

        Assert.All(drive.Cycles, cycle => Assert.True(cycle.Ego.Speed > 3));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1 / 60.0)]
    [InlineData(-1 / 60.0)]
    public void Traffic_in_the_other_lane_neither_slows_nor_moves_it(double curvature)
    {
        var road = Roads.Arcs([(150, curvature)]);
        Obstacle[] Cars(double time) => [road.Car(90 - 10 * time, 3.5, -10), road.Car(130 - 10 * time, 3.5, -10)];

        var drive = new IdealDrive(On(road)) { Seen = Cars, StartSpeed = 8.3 }.Run(10);

        Assert.All(drive.Cycles, cycle => Assert.InRange(cycle.Ego.Speed, 8.2, 8.4));
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.05, 0.05));
    }
}

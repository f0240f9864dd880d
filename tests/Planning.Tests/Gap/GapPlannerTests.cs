using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Gap;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Gap;

public class GapPlannerTests
{
    private static readonly PlanningSettings Gap = Defaults.Of<PlanningSettings>() with { Planner = "gap" };
    private static readonly Route Road = Roads.Straight(130);

    [Fact]
    public void On_a_clear_road_it_keeps_to_the_route()
    {
        var drive = Drive(Roads.Arcs([(30, 0), (30, 1 / 15.0), (30, -1 / 25.0), (30, 0)]));

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Places.Max(place => Math.Abs(place.Offset)), 0, 0.1);
    }

    [Theory]
    [InlineData(0.6, 0.6, 0)]
    [InlineData(4.5, 1.8, 0)]
    [InlineData(11, 2.4, 0)]
    [InlineData(4.5, 1.8, 0.04)]
    [InlineData(4.5, 1.8, -0.04)]
    public void It_passes_with_room_and_returns(double length, double width, double bend)
    {
        var route = Roads.Arcs([(40, 0), (40, bend), (60, 0)]);
        var drive = Drive(route, route.Box(60, 0, length, width));

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.55, 1.6);
        Assert.InRange(drive.OffsetAt(125), -0.05, 0.05);
    }

    [Theory]
    [InlineData("ioniq5", 8.3)]
    [InlineData("erp42", 4)]
    [InlineData("automata", 1.5)]
    public void It_finishes_random_courses_in_any_vehicle(string name, double speed)
    {
        var (vehicle, random) = (Cars.Named(name), new Random(3));
        var (length, width) = (vehicle.Length, vehicle.Width);
        Assert.All(Enumerable.Range(0, 6), _ =>
        {
            var route = Roads.Arcs(
                [.. Enumerable.Range(0, 4).Select(_ => (9 * length, (random.NextDouble() - 0.5) * 0.25 / length))],
                left: 2.8 * width,
                right: 1.6 * width
            );
            Obstacle[] boxes =
            [
                .. Enumerable
                    .Range(1, 4)
                    .Select(i =>
                        route.Box(
                            7 * i * length,
                            (2.4 * random.NextDouble() - 0.6) * width,
                            (0.1 + random.NextDouble()) * length,
                            (0.2 + 0.6 * random.NextDouble()) * width
                        )
                    ),
            ];

            var drive = new IdealDrive(On(route, speed), boxes) { Settings = Gap, Vehicle = vehicle }.Run();

            Assert.True(drive.Last.Finished, $"{drive.Last.Reason} at {drive.Places.Last()}");
            Assert.InRange(drive.Clearance, 0.17 * width, 3 * width);
        });
    }

    [Fact]
    public void It_takes_the_widest_gap()
    {
        var wide = Roads.Straight(100, 6, 6);

        Assert.InRange(Drive(wide, wide.Box(50, 0.5, 1, 1)).OffsetAt(50), -5, -1);
        Assert.InRange(Drive(wide, wide.Box(50, -0.5, 1, 1)).OffsetAt(50), 1, 5);
    }

    [Fact]
    public void Noise_on_a_centred_obstacle_does_not_swap_sides()
    {
        var (wide, random) = (Roads.Straight(120, 5.25, 5.25), new Random(18));
        var drive = new IdealDrive(On(wide))
        {
            Settings = Gap,
            Seen = _ => [wide.Box(55, 0.2 * random.NextDouble() - 0.1, 1, 1)],
        }.Run(8);

        var sides = drive
            .Cycles.Select(cycle => cycle.Plan.Trajectory.Path)
            .Where(path => path.Points[^1].Pose.Position.X > 56)
            .Select(path => Math.Sign(path.At(path.Project(new(54, 0))).Pose.Position.Y))
            .ToList();
        Assert.True(sides.Count > 30);
        Assert.Single(sides.Distinct());
    }

    [Fact]
    public void It_slows_for_a_gap_that_lacks_the_full_margin()
    {
        var drive = Drive(Road, Road.Box(60, -1.6, 0.3, 2.8), Road.Box(60, 4.2, 0.3, 2.8));

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.35, 0.6);
        Assert.InRange(drive.Cycles.First(cycle => cycle.Ego.Pose.Position.X > 56).Ego.Speed, 1, 5.1);
    }

    [Theory]
    [InlineData(0.45, 0)]
    [InlineData(0.45, 1.4)]
    [InlineData(0.6, 0.7)]
    [InlineData(0.9, 1.4)]
    public void It_passes_between_parked_cars_whose_ellipses_close_the_gap(double room, double middle)
    {
        var aside = Cars.Ioniq5.Width / 2 + room + 0.9;
        var road = Roads.Straight(130, middle + aside + 1, aside + 1 - middle);
        var drive = Drive(road, road.Box(60, middle - aside, 4.5, 1.8), road.Box(60, middle + aside, 4.5, 1.8));

        Assert.True(drive.Last.Finished, $"{drive.Last.Reason} at {drive.Places.Last()}");
        Assert.InRange(drive.Clearance, 0.33, room + 0.01);
    }

    [Fact]
    public void With_no_gap_it_waits_in_lane_and_drives_on_when_one_opens()
    {
        var drive = new IdealDrive(On(Road))
        {
            Settings = Gap,
            Seen = time => time < 20 ? [Road.Box(60, 1.4, 0.3, 7.75)] : [Road.Box(60, -1, 0.3, 3)],
        }.Run();

        var (ego, plan) = drive.Cycles[190];
        Assert.Equal("no gap fits", plan.Reason);
        Assert.Equal(0, ego.Speed, 0.01);
        Assert.Equal(0, ego.Pose.Position.Y, 0.05);
        Assert.True(drive.Last.Finished);
    }

    [Fact]
    public void With_no_gap_it_follows_the_car_ahead()
    {
        var lane = Roads.Straight(200, 1.9, 1.9);
        var drive = new IdealDrive(On(lane))
        {
            Settings = Gap,
            Seen = time => [lane.Box(30 + 3 * time, 0, 4.5, 1.8)],
        }.Run(30);

        Assert.Equal(3, drive.Cycles[200..].Average(cycle => cycle.Ego.Speed), 0.2);
        Assert.All(drive.Cycles, cycle =>
            Assert.InRange(30 + 3 * cycle.Ego.CaptureTime - cycle.Ego.Pose.Position.X, 10, 35)
        );
    }

    [Fact]
    public void It_steers_round_a_keep_out_area()
    {
        var course = On(Road) with { KeepOut = [Road.Box(60, -2, 20, 5).Outline] };
        var drive = new IdealDrive(course, Road.Box(60, -2, 20, 5)) { Settings = Gap, Seen = _ => [] }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.3, 2);
    }

    [Fact]
    public void The_view_narrows_with_speed_and_never_points_off_the_road()
    {
        var road = new RouteAhead(Road, default, 120);
        var rule = new GapRule(
            new(SceneOf(On(Road), road, default), road, 50),
            Cars.Ioniq5,
            Defaults.Of<GapSettings>(),
            2,
            30,
            0.6
        );

        var widths = new[] { 1.0, 4, 8, 16 }.Select(speed => rule.View(new(10, 1.4, 0), speed).Width).ToList();
        Assert.All(widths.Zip(widths.Skip(1)), pair => Assert.True(pair.Second < pair.First));
        Assert.True(rule.View(new(10, 4.2, 0.3), 5).Left.Bearing <= 0);
        Assert.True(rule.View(new(10, -1.5, -0.3), 5).Right.Bearing >= 0);
    }

    [Fact]
    public void Over_open_ground_it_heads_for_the_goal_past_an_obstacle()
    {
        var course = new Course { SpeedLimit = 4, Goal = new(new(50, 0), 1) };
        var drive = new IdealDrive(course, Road.Box(25, 0.2, 2, 2)) { Settings = Gap, Start = new(0, 0, 0.5) }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.55, 6);
    }

    [Fact]
    public void It_says_that_it_cannot_park()
    {
        var course = new Course { SpeedLimit = 4, Goal = new(new(50, 0), 1, Yaw: 1) };

        var proposal = new GapPlanner(Defaults.Of<GapSettings>(), Defaults.Of<SpeedSettings>(), Cars.Ioniq5).Plan(
            SceneOf(course, null, default)
        );

        Assert.Null(proposal.Path);
        Assert.Contains("needs a route", proposal.Reason, StringComparison.Ordinal);
    }

    private static IdealDrive Drive(Route route, params Obstacle[] obstacles) =>
        new IdealDrive(On(route), obstacles) { Settings = Gap }.Run();

    private static Scene SceneOf(Course course, RouteAhead road, Pose pose) =>
        new()
        {
            Vehicle = Cars.Ioniq5,
            Course = course,
            Ego = new(0, 0, pose, 0),
            Road = road,
            Goal = course.Goal,
            Obstacles = [],
            Space = new FreeSpace(Cars.Ioniq5, course, road, [], 0.19),
            Range = 60,
        };
}

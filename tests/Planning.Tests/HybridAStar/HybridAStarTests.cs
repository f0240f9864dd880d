using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.HybridAStar;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Tests.HybridAStar;

public class HybridAStarTests
{
    [Theory]
    [InlineData(7.5)]
    [InlineData(5.8)]
    public void Parks_in_a_parallel_bay_without_a_refused_path(double bay)
    {
        var drive = DriveTo(
            new(new(-1.53, 0), 0.1, 0, 0.05),
            new(-6, 3.5, 0),
            Box(-bay / 2 - 2, 0, 4, 1.9),
            Box(bay / 2 + 2, 0, 4, 1.9),
            Box(0, -1.5, 20, 0.2)
        );
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.True(drive.Clearance > 0.025);
        Assert.DoesNotContain(drive.Cycles, cycle =>
            cycle.Plan.Reason?.Contains("cannot steer", StringComparison.Ordinal) == true
        );
    }

    [Fact]
    public void A_car_wedged_in_its_bay_finishes_without_leaving_it()
    {
        var drive = DriveTo(
            new(default, 0.1, 0, 0.05),
            new(0.1, 0.1, 0.25),
            Box(-3, 0, 4, 1.9),
            Box(6.15, 0, 4, 1.9),
            Box(0, -1.3, 20, 0.2)
        );
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.All(drive.Cycles, cycle => Assert.InRange(cycle.Ego.Pose.Position.Length, 0, 0.5));
    }

    [Fact]
    public void Reverses_out_of_a_dead_end()
    {
        var drive = DriveTo(new(new(25, 0), 1), default, Box(6, 0, 1, 5), Box(1, 2, 10, 0.5), Box(1, -2, 10, 0.5));
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.Contains(drive.Cycles, cycle => cycle.Ego.Speed < -0.5);
    }

    [Fact]
    public void Steers_round_a_wall_that_appears_on_the_way()
    {
        var wall = Box(30, 0, 1, 10);
        var drive = new IdealDrive(new() { SpeedLimit = 3, Goal = new(new(50, 0), 1) }, wall)
        {
            Start = default(Pose),
            Seen = time => time > 4 ? [wall] : [],
        }.Run();
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.True(drive.Clearance > 0.3);
    }

    [Fact]
    public void Waits_with_a_reason_when_the_goal_is_walled_in()
    {
        var course = new Course { SpeedLimit = 3, Goal = new(new(20, 0), 1) };
        var drive = new IdealDrive(course, Box(15, 0, 1, 11), Box(25, 0, 1, 11), Box(20, 5, 11, 1), Box(20, -5, 11, 1))
        {
            Start = default(Pose),
        }.Run(1);
        Assert.Equal("no way to the goal was found", drive.Last.Reason);
        Assert.Equal(default, drive.Cycles[^1].Ego.Pose);
    }

    [Fact]
    public void Follows_a_road_past_an_obstacle()
    {
        Vec2[] line = [.. Enumerable.Range(0, 241).Select(i => new Vec2(i / 2.0, 0))];
        var route = new Route(line, [.. line.Select(_ => 5.25)], [.. line.Select(_ => 2.5)], closed: false);
        var drive = new IdealDrive(IdealDrive.On(route), Box(60, 0, 2, 2))
        {
            Settings = Defaults.Of<PlanningSettings>() with { Planner = "hybrid-astar" },
        }.Run();
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.True(drive.Clearance > 0.3);
    }

    [Fact]
    public void The_fast_clearance_agrees_with_the_exact_one()
    {
        var (random, course) = (new Random(1), new Course { SpeedLimit = 1 });
        double Any(double size) => size * random.NextDouble();
        Obstacle[] obstacles =
        [
            .. Enumerable.Range(0, 20).Select(_ => Box(Any(40), Any(40), Any(8), Any(1.5), Any(3))),
        ];
        var space = new FreeSpace(Cars.Ioniq5, course, null, obstacles, 0.1);
        var scene = new Scene
        {
            Vehicle = Cars.Ioniq5,
            Course = course,
            Ego = new(0, 0, default, 0),
            Road = null,
            Obstacles = obstacles,
            Space = space,
            Range = 60,
        };
        var fast = new CollisionIndex(scene, default, new(40, 40));
        for (var i = 0; i < 5000; i++)
        {
            var pose = new Pose(Any(40), Any(40), Any(7));
            Assert.Equal(space.Clearance(pose, fast.MaxClearance), fast.Clearance(pose), 1e-9);
        }
    }

    [Fact]
    public void A_seen_outline_is_dropped_only_where_the_map_explains_it()
    {
        var course = new Course
        {
            SpeedLimit = 1,
            MappedObstacles = [Box(0, 0, 10, 1) with { Id = -1 }, Box(0, 0, 1, 10) with { Id = -2 }],
        };
        var (bridge, post) = (
            Box(0, 0, 1, 1) with
            {
                Outline = [new(0.5, 0.5), new(2, 0.5), new(0.5, 2)],
            },
            Box(3, 0.6, 0.2, 0.2)
        );
        Assert.Equal(
            [post, .. course.MappedObstacles],
            MapDuplicates.Without([bridge, post, .. course.MappedObstacles], course, Cars.Ioniq5)
        );
    }

    private static IdealDrive DriveTo(Goal goal, Pose start, params Obstacle[] obstacles) =>
        new IdealDrive(new() { SpeedLimit = 3, Goal = goal }, obstacles) { Start = start }.Run(120);

    private static Obstacle Box(double x, double y, double length, double width, double yaw = 0)
    {
        var box = new OrientedBox(new(x, y), yaw, length, width);
        return new(1, box.Corners(), box, 0, 1);
    }
}

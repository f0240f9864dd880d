using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests;

public class PlanningStageTests
{
    private static readonly ObstacleMap Clear = new(0, 0, []) { Range = 60 };

    [Fact]
    public void A_figure_of_eight_is_driven_whole_on_every_lap()
    {
        var eight = Roads.Arcs([(20, 0), (30 * Math.PI, 0.05), (40, 0), (30 * Math.PI, -0.05), (20, 0)], closed: true);
        var drive = new IdealDrive(On(eight) with { Laps = 2 }) { Start = new(0, 0.02, 0) }.Run(120);

        var stations = drive.Cycles.Select(cycle => cycle.Plan.Progress.Station).ToList();
        Assert.True(drive.Last.Finished);
        Assert.Equal(2 * eight.Length, stations[^1], 2.0);
        Assert.All(stations.Zip(stations.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 0, 0.9));
    }

    [Fact]
    public void An_open_route_that_ends_beside_its_start_is_not_finished_at_once()
    {
        var loop = Roads.Arcs([(199.8, Math.Tau / 200)]);
        var drive = new IdealDrive(On(loop)) { Start = new(-0.15, 0, 0) }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Last.Progress.Station, 195, 200);
    }

    [Fact]
    public void A_parked_car_makes_no_progress()
    {
        var stage = new PlanningStage(Defaults.Of<PlanningSettings>(), Cars.Ioniq5, On(Roads.Straight(100)));

        var stations = Enumerable
            .Range(0, 100)
            .Select(_ => stage.Process(new(Clear, new(0, 0, new(10, 0.1, 0), 0))).Progress.Station);

        Assert.All(stations, station => Assert.Equal(10, station, 6));
    }

    [Fact]
    public void A_restarted_stage_carries_on_in_the_same_lap_and_on_the_same_side()
    {
        var ring = Roads.Arcs([(200, Math.Tau / 200)], right: 5.25, closed: true);
        var (course, obstacle) = (On(ring) with { Laps = 2 }, ring.Box(60, 0, 1, 1));
        var cycles = new IdealDrive(course, obstacle).Run(32).Cycles;
        var restarted = new PlanningStage(Defaults.Of<PlanningSettings>(), Cars.Ioniq5, course);

        restarted.Resume(cycles[^2].Plan);
        var plan = restarted.Process(new(Clear with { Obstacles = [obstacle] }, cycles[^1].Ego));

        Assert.True(plan.Progress.Station > 200);
        Assert.Equal(cycles[^1].Plan.Progress, plan.Progress);
        Assert.Equal(cycles[^1].Plan.Trajectory.Path.Points, plan.Trajectory.Path.Points);
    }

    [Fact]
    public void A_blind_sensor_is_not_a_clear_road()
    {
        var stage = new PlanningStage(Defaults.Of<PlanningSettings>(), Cars.Ioniq5, On(Roads.Straight(100)));
        stage.Process(new(Clear, new(0, 0, default, 5)));

        var plan = stage.Process(new(Clear with { Blind = true }, new(0.1, 0, new(0.5, 0, 0), 5)));

        Assert.Equal("the LiDAR sees nothing ahead", plan.Reason);
        Assert.All(plan.Trajectory.Speeds, speed => Assert.Equal(0, speed));
        Assert.True(plan.Trajectory.Path.Length > 20, "it keeps a line to steer along while it brakes");
    }

    [Fact]
    public void The_shared_check_agrees_with_a_fine_sweep_of_the_body()
    {
        var random = new Random(7);
        var hits = 0;
        for (var trial = 0; trial < 200; trial++)
        {
            var curvature = (random.NextDouble() - 0.5) * 0.5;
            var path = new DrivePath(
                Enumerable
                    .Range(0, 25)
                    .Select(i => new PathPoint(default(Pose).Advanced(i * 0.5, i * 0.5 * curvature), curvature))
            );
            var box = new OrientedBox(
                new(5 + 8 * random.NextDouble(), 16 * (random.NextDouble() - 0.5)),
                7 * random.NextDouble(),
                1.5 * random.NextDouble(),
                0.05
            );
            double Gap(double distance) =>
                Polygon.Distance(Cars.Ioniq5.BodyAt(path.At(distance).Pose).Corners(), box.Corners());

            var free = new FreeSpace(
                Cars.Ioniq5,
                new Course { SpeedLimit = 1 },
                null,
                [new(0, box.Corners(), box, 0, 1)],
                0.2
            ).Follow(path);

            Assert.All(Enumerable.Range(0, (int)(free.Length / 0.02)), i => Assert.True(Gap(i * 0.02) > 0.1));
            Assert.True(free.Obstruction == Obstruction.None || Gap(Math.Min(free.Length + 0.375, path.Length)) <= 0.2);
            hits += free.Obstruction == Obstruction.Obstacle ? 1 : 0;
        }

        Assert.InRange(hits, 20, 180);
    }

    [Fact]
    public void The_shared_check_cuts_a_path_before_a_corner_leaves_the_road()
    {
        var route = Roads.Straight(100);
        var path = new DrivePath(
            Enumerable.Range(0, 60).Select(i => new PathPoint(new Pose(0, 0, -0.1).Advanced(i * 0.5, 0), 0))
        );

        var free = new FreeSpace(Cars.Ioniq5, On(route), new(route, default, 100), [], 0.2).Follow(path);

        Assert.Equal(Obstruction.RoadEdge, free.Obstruction);
        Assert.InRange(Cars.Ioniq5.BodyAt(path.At(free.Length).Pose).Corners().Min(corner => corner.Y), -2.5, -2.3);
    }
}

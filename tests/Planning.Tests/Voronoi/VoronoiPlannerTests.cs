using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Voronoi;

public class VoronoiPlannerTests
{
    private static readonly PlanningSettings Voronoi = Defaults.Of<PlanningSettings>() with { Planner = "voronoi" };
    private static readonly Route Road = Roads.Straight(130);

    [Fact]
    public void In_open_space_the_cap_keeps_the_swerve_small()
    {
        var route = Roads.Straight(130, 20, 20);
        var drive = new IdealDrive(On(route), route.Box(60, 0.2, 1, 1)) { Settings = Voronoi }.Run();

        AssertFinished(drive, 0.6);
        Assert.InRange(drive.Places.Min(place => place.Offset), -2.6, -1.8);
        Assert.InRange(drive.OffsetAt(120), -0.1, 0.1);
    }

    [Theory]
    [InlineData(3.5)]
    [InlineData(2.8)]
    public void It_passes_midway_between_two_obstacles(double gap)
    {
        var drive = new IdealDrive(On(Road), Road.Box(60, 0.5 - gap / 2, 4.5, 2), Road.Box(60, 2.5 + gap / 2, 4.5, 2))
        {
            Settings = Voronoi,
        }.Run();

        AssertFinished(drive, 0.35);
        Assert.Equal(1.5, drive.OffsetAt(60), 0.1);
    }

    [Theory]
    [InlineData("ioniq5")]
    [InlineData("erp42")]
    [InlineData("automata")]
    public void It_drives_seeded_winding_courses_in_every_vehicle(string name)
    {
        var vehicle = Cars.Named(name);
        var (l, w) = (vehicle.Length, vehicle.Width);
        for (var seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            var route = Roads.Arcs(
                [.. Enumerable.Range(0, 5).Select(_ => (8 * l, (random.NextDouble() - 0.5) / (3 * l)))],
                left: 2.8 * w,
                right: 1.4 * w
            );
            var obstacles = Enumerable
                .Range(1, 5)
                .Select(i =>
                    route.Box(
                        6.5 * l * i,
                        w * (2 * random.NextDouble() - 0.5),
                        l * (0.1 + random.NextDouble()),
                        w * (0.3 + 0.6 * random.NextDouble())
                    )
                );

            AssertFinished(
                new IdealDrive(On(route, 1.5 * l), [.. obstacles]) { Settings = Voronoi, Vehicle = vehicle }.Run(),
                0.17 * w
            );
        }
    }

    [Fact]
    public void A_wall_longer_than_one_cell_is_passed_without_slowing()
    {
        var drive = new IdealDrive(On(Road), Road.Box(65, -0.5, 40, 2.4)) { Settings = Voronoi, StartSpeed = 8 }.Run();

        AssertFinished(drive, 0.6);
        Assert.All(drive.Cycles.Where(cycle => cycle.Plan.Progress.Station < 100), cycle =>
            Assert.True(cycle.Ego.Speed > 5)
        );
    }

    [Fact]
    public void Before_a_shut_road_it_rests_in_lane_and_never_reverses()
    {
        var drive = new IdealDrive(On(Road), Road.Box(70, 1.375, 0.3, 7.75)) { Settings = Voronoi }.Run(30);

        Assert.All(drive.Cycles, cycle => Assert.Equal(Gear.Drive, cycle.Plan.Trajectory.Path.Gear));
        Assert.All(drive.Cycles.TakeLast(100), cycle => Assert.Equal(0, cycle.Ego.Speed, 0.01));
        Assert.InRange(drive.Places.Last().Station, 52, 65);
        Assert.InRange(drive.Places.Last().Offset, -0.1, 0.1);
        Assert.Equal("the road is blocked", drive.Last.Reason);
    }

    [Fact]
    public void Too_close_to_steer_round_it_reverses_once_and_then_passes()
    {
        var drive = new IdealDrive(On(Road), Road.Box(36, 0, 2, 2.4))
        {
            Settings = Voronoi,
            Start = new(30, 0, 0),
        }.Run();

        var gears = drive.Cycles.Select(cycle => cycle.Plan.Trajectory.Path.Gear).ToList();
        Assert.Equal([Gear.Reverse, Gear.Drive], gears.Where((gear, i) => i == 0 || gear != gears[i - 1]));
        AssertFinished(drive, 0.32);
    }

    [Fact]
    public void Boxed_in_it_stays_where_it_is()
    {
        var drive = new IdealDrive(On(Road), Road.Box(36, 0, 2, 2.4), Road.Box(27, 0, 2, 2.4))
        {
            Settings = Voronoi,
            Start = new(30, 0, 0),
        }.Run(3);

        Assert.All(drive.Cycles, cycle => Assert.Equal(0, cycle.Ego.Speed));
    }

    [Theory]
    [InlineData(0.25, true)]
    [InlineData(0, false)]
    public void Off_its_path_it_slows_if_its_steering_leads_into_an_obstacle(double steer, bool slows)
    {
        using var stage = new PlanningStage(Voronoi, Cars.Ioniq5, On(Road));
        var ego = new EgoState(0, 0, new Pose(20, 0, 0), 8) { Steer = steer };

        var plan = stage.Process(new(new(0, 0, [Road.Box(29, 3.5, 1, 1)]) { Range = 60 }, ego));

        Assert.Null(plan.Reason);
        Assert.Equal(slows, plan.Trajectory.At(15).Speed < 7);
    }

    private static void AssertFinished(IdealDrive drive, double clearance)
    {
        Assert.True(drive.Last.Finished, $"{drive.Last.Reason} at {drive.Places.Last()}");
        Assert.All(drive.Cycles, cycle => Assert.Equal("voronoi", cycle.Plan.Choice.Planner));
        Assert.InRange(drive.Clearance, clearance, double.PositiveInfinity);
    }
}

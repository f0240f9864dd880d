using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Planning.Lattice;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests;

public class LatticeTests
{
    private static readonly Route Wide = Roads.Straight(120, 5.25, 5.25);

    [Fact]
    public void On_a_clear_road_it_keeps_to_the_route()
    {
        var drive = new IdealDrive(On(Roads.Arcs([(30, 0), (30, 1 / 15.0), (30, -1 / 25.0), (30, 0)]))).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Places.Max(place => Math.Abs(place.Offset)), 0, 0.03);
    }

    [Theory]
    [InlineData(0.6, 0.6)]
    [InlineData(4.5, 1.8)]
    [InlineData(11, 2.4)]
    public void It_passes_with_room_for_the_whole_body_and_returns(double length, double width)
    {
        var route = Roads.Straight(130);
        var drive = new IdealDrive(On(route), route.Box(60, 0, length, width)).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.55, 1.3);
        Assert.InRange(drive.OffsetAt(105), -0.01, 0.01);
    }

    [Fact]
    public void Noise_on_a_centred_obstacle_does_not_swap_sides()
    {
        var random = new Random(18);

        // Off centre by just what cancels the preference for one side, so that the two sides weigh alike.
        foreach (var offset in new[] { 0, 0.05, 0.1, 0.15, 0.2 })
        {
            var drive = new IdealDrive(On(Wide))
            {
                Seen = _ => [Wide.Box(55, offset + 0.03 * (random.NextDouble() * 4 - 2), 1, 1)],
            }.Run(8);

            var sides = drive
                .Cycles.Select(cycle => cycle.Plan.Trajectory.Path)
                .Where(path => path.Points[^1].Pose.Position.X > 56)
                .Select(path => Math.Sign(path.At(path.Project(new(54, 0))).Pose.Position.Y))
                .ToList();
            Assert.True(sides.Count > 50);
            Assert.Equal(0, sides.Zip(sides.Skip(1)).Count(pair => pair.First != pair.Second));
        }
    }

    [Theory]
    [InlineData(26)]
    [InlineData(17)]
    public void It_threads_a_slalom(double spacing)
    {
        var route = Roads.Straight(170);
        var rows = Enumerable
            .Range(0, 4)
            .Select(i => route.Box(45 + i * spacing, i % 2 == 0 ? -0.6 : 3.4, 0.4, 2.8))
            .ToArray();
        var drive = new IdealDrive(On(route), rows).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.35, 2);
    }

    [Theory]
    [InlineData(1.07)]
    [InlineData(1.26)]
    [InlineData(2.43)]
    public void It_finds_a_narrow_gap_between_its_offsets_and_slows_for_it(double middle)
    {
        var route = Roads.Straight(110);
        var drive = new IdealDrive(
            On(route),
            route.Box(60, middle + 3.33, 1, 4),
            route.Box(60, middle - 4.33, 1, 6)
        ).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.3, 0.4);
        Assert.InRange(drive.Cycles.First(cycle => cycle.Ego.Pose.Position.X > 58).Ego.Speed, 1, 7);
    }

    [Fact]
    public void A_blocked_road_brings_a_held_stop_in_lane_with_a_reason()
    {
        var route = Roads.Straight(120);
        var drive = new IdealDrive(On(route), route.Box(70, 1.375, 0.3, 7.75)).Run(25);

        Assert.Equal("the road is blocked", drive.Last.Reason);
        Assert.All(drive.Cycles.TakeLast(50), cycle => Assert.Equal(0, cycle.Ego.Speed, 2));
        Assert.InRange(drive.Clearance, 3, 11);
        Assert.InRange(drive.Places.Last().Offset, -0.1, 0.1);
    }

    [Fact]
    public void It_drives_on_when_the_blockage_goes()
    {
        var route = Roads.Straight(120);
        var drive = new IdealDrive(On(route))
        {
            Seen = time => time < 20 ? [route.Box(70, 1.375, 0.3, 7.75)] : [],
        }.Run();

        Assert.True(drive.Last.Finished);
    }

    [Fact]
    public void From_rest_it_steers_round_an_obstacle_close_ahead()
    {
        var route = Roads.Straight(70);
        var drive = new IdealDrive(On(route), route.Box(12, 0, 4.5, 1.8)).Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.3, 2);
    }

    [Theory]
    [InlineData(1.5, 0.3)]
    [InlineData(-2.0, 0)]
    [InlineData(3.0, -0.7)]
    public void It_joins_the_route_from_beside_it(double offset, double yaw)
    {
        var drive = new IdealDrive(On(Roads.Straight(70))) { Start = new(5, offset, yaw) }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.OffsetAt(55), -0.02, 0.02);
    }

    [Fact]
    public void A_keep_out_area_overrules_the_preferred_side()
    {
        Vec2[] concave = [new(45, 1.5), new(75, 1.5), new(75, 6), new(60, 3), new(45, 6)];
        var open = new IdealDrive(On(Wide), Wide.Box(60, 0, 4.5, 1.8)).Run();
        var fenced = new IdealDrive(On(Wide) with { KeepOut = [concave] }, Wide.Box(60, 0, 4.5, 1.8)).Run();

        Assert.True(open.OffsetAt(60) > 2);
        Assert.True(fenced.OffsetAt(60) < -2);
        Assert.True(fenced.Last.Finished);
    }

    [Fact]
    public void The_boundary_overrules_the_shorter_way_round()
    {
        var narrow = Roads.Straight(120, 5.25, 1.6);

        Assert.True(new IdealDrive(On(Wide), Wide.Box(60, 1, 2, 1.8)).Run().OffsetAt(60) < -1);
        Assert.True(new IdealDrive(On(narrow), narrow.Box(60, 1, 2, 1.8)).Run().OffsetAt(60) > 3);
    }

    [Fact]
    public void The_lane_term_weighs_the_kerb_side_of_the_outer_lane_only()
    {
        double Pass(double right, double laneWeight)
        {
            var route = Roads.Straight(120, 5.25, right);
            return With(
                    Defaults.Of<LatticeSettings>() with
                    {
                        LaneWeight = laneWeight,
                    },
                    On(route),
                    route.Box(60, 0.5, 1, 1)
                )
                .OffsetAt(60);
        }

        Assert.True(Pass(right: 3.5, laneWeight: 0) < 0);
        Assert.True(Pass(right: 3.5, laneWeight: 5) > 0);
        Assert.True(Pass(right: 7, laneWeight: 5) < 0);
    }

    [Fact]
    public void The_cross_product_covers_more_offsets_in_a_bend()
    {
        // Passing on the right takes the sixth or seventh offset from the kerb.
        double Pass(double curvature, double weight)
        {
            var route = Roads.Arcs([(120, curvature)], left: 8, right: 10);
            return With(
                    Defaults.Of<LatticeSettings>() with
                    {
                        CrossProductWeight = weight,
                    },
                    On(route),
                    route.Box(60, 1.0, 1, 1)
                )
                .OffsetAt(60);
        }

        Assert.True(Pass(1 / 150.0, weight: 50) < 0);
        Assert.True(Pass(1 / 80.0, weight: 0) < 0);
        Assert.True(Pass(1 / 80.0, weight: 50) > 0);
    }

    [Theory]
    [InlineData(1.0, 1)]
    [InlineData(-2.4, 1)]
    [InlineData(3.0, -1)]
    public void A_rotated_or_mirrored_course_gives_the_rotated_or_mirrored_drive(double yaw, int hand)
    {
        static List<FrenetPoint> Drive(double yaw, int hand)
        {
            var route = Roads.Arcs(
                [(40, 0), (31, hand / 20.0), (60, 0)],
                new(900, -300, yaw),
                hand > 0 ? 5.25 : 3.5,
                hand > 0 ? 3.5 : 5.25
            );
            var settings = Defaults.Of<LatticeSettings>() with { Prefer = hand > 0 ? Side.Left : Side.Right };
            return [.. With(settings, On(route), route.Box(35, 0.2 * hand, 1, 1), route.Box(85, 0, 4.5, 1.8)).Places];
        }

        var (plain, turned) = (Drive(0, 1), Drive(yaw, hand));

        Assert.Equal(plain.Count, turned.Count);
        Assert.All(plain.Zip(turned), pair => Assert.Equal(pair.First.Offset, hand * pair.Second.Offset, 0.01));
    }

    [Fact]
    public void A_small_vehicle_gets_a_lattice_of_its_own_size()
    {
        var route = Roads.Straight(15, 0.8, 0.4);
        var drive = new IdealDrive(On(route, 1.5), route.Box(7, 0, 0.3, 0.3)) { Vehicle = Cars.Automata }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.07, 0.3);
    }

    private static IdealDrive With(LatticeSettings lattice, Course course, params Obstacle[] obstacles) =>
        new IdealDrive(course, obstacles)
        {
            Settings = Defaults.Of<PlanningSettings>() with { Lattice = lattice },
        }.Run();
}

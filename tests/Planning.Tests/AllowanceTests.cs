using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests;

/// <summary>What the shared check forgives a car that begins too close to something, or over an edge.</summary>
public class AllowanceTests
{
    private const double HalfWidth = 0.946;
    private static readonly Route Road = Roads.Straight(100);

    [Fact]
    public void One_close_wall_does_not_lower_the_gap_to_other_things()
    {
        var wall = Road.Box(1, -HalfWidth - 0.16, 6, 0.2);
        var post = Road.Box(20, HalfWidth + 0.2, 0.2, 0.2);

        var free = Space(On(Road), wall, post).Follow(Straight(default));

        Assert.Equal(Obstruction.Obstacle, free.Obstruction);
        Assert.InRange(free.Length, 15, 16.1);
    }

    [Fact]
    public void Touching_one_keep_out_area_does_not_switch_the_others_off()
    {
        var course = On(Road) with { KeepOut = [Road.Box(0, -1.4, 2, 1).Outline, Road.Box(20, 0, 2, 1).Outline] };

        var free = Space(course).Follow(Straight(default));

        Assert.Equal(Obstruction.KeepOut, free.Obstruction);
        Assert.InRange(free.Length, 14, 15.2);
    }

    [Fact]
    public void Touching_a_keep_out_area_is_no_leave_to_drive_through_it()
    {
        var course = On(Road) with { KeepOut = [Road.Box(13.8, 0, 20, 7).Outline] };

        Assert.InRange(Space(course).Follow(Straight(default)).Length, 0, 0.5);
    }

    [Fact]
    public void A_corner_that_is_off_the_road_gets_no_further_off_cycle_by_cycle()
    {
        var start = new Pose(0, -1.25, -0.1);
        var pose = start;

        for (var cycle = 0; cycle < 20; cycle++)
        {
            pose = pose.Advanced(Space(On(Road)).Follow(Straight(pose)).Length, 0);
        }

        Assert.InRange(pose.Position.DistanceTo(start.Position), 0, 0.5);
    }

    [Fact]
    public void A_car_that_starts_over_the_edge_may_drive_back()
    {
        var drive = new IdealDrive(On(Road)) { Start = new(0, -2, -0.05) }.Run();

        Assert.True(drive.Last.Finished);
    }

    private static FreeSpace Space(Course course, params Obstacle[] obstacles) =>
        new(Cars.Ioniq5, course, new(Road, default, 100), obstacles, 0.19);

    private static DrivePath Straight(Pose from) =>
        new(Enumerable.Range(0, 60).Select(i => new PathPoint(from.Advanced(i * 0.5, 0), 0)));
}

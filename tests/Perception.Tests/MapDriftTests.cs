using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Tests;

public class MapDriftTests
{
    /// <summary>Too few for an estimate of the common drift.</summary>
    private static readonly SceneObject[] Few =
    [
        SceneObject.Pedestrian(24, -3),
        SceneObject.Car(30, 4),
        SceneObject.Post(36, -2, 0.2, 2),
    ];

    private static readonly SceneObject[] Street =
    [
        .. Enumerable
            .Range(0, 12)
            .Select(i => SceneObject.Box(14 + 2 * i, (i % 2 == 0 ? 1 : -1) * (4 + 1.5 * i), 1, 1, 2)),
    ];

    [Theory]
    [InlineData(0.02, 17)]
    [InlineData(0.04, 11)]
    public void Stamps_that_jitter_set_nothing_moving(double jitter, double speed)
    {
        // A stamp grows later in two consecutive scans, which is as steady as motion, and then catches up.
        var scene = new Scene(Cars.Ioniq5, Few) { StampError = time => jitter / 2 * (Math.Round(time * 10) % 3) };
        AssertStill(scene.Drive(2, speed));
    }

    [Theory]
    [InlineData(0, 0.5, 0.3, 8)]
    [InlineData(0.3, 0, 0.2, 8)]
    [InlineData(-0.3, 0.3, 0.5, 0)]
    public void A_correction_of_the_pose_sets_nothing_moving(double x, double y, double seconds, double speed)
    {
        var scene = new Scene(Cars.Ioniq5, Few)
        {
            Correction = time => new(new Vec2(x, y) * Math.Clamp((time - 0.8) / seconds, 0, 1), 0),
        };
        AssertStill(scene.Drive(1.6, speed));
    }

    [Fact]
    public void A_correction_of_the_heading_sets_nothing_moving() =>
        AssertStill(new Scene(Cars.Ioniq5, Few) { Correction = time => new(0, 0, 0.03 * time) }.Drive(1.2, 5));

    [Fact]
    public void A_drift_of_the_heading_that_only_the_street_shows_sets_nothing_moving() =>
        AssertStill(new Scene(Cars.Ioniq5, Street) { GyroBias = 0.04 }.Drive(1.2, 5));

    [Fact]
    public void A_pedestrian_gets_a_velocity_in_the_third_scan_while_the_map_drifts()
    {
        var pedestrian = SceneObject.Pedestrian(18, -2) with { Velocity = new(0, 1.4) };
        var scene = new Scene(Cars.Ioniq5, [pedestrian, .. Street])
        {
            Correction = time => new(0.8 * time, 0, 0),
            GyroBias = 0.01,
        };
        var movingObject = Assert.Single(scene.Drive(0.3, 8)[^1].Obstacles, obstacle => obstacle.IsMoving);
        Assert.Contains(movingObject, scene.Map.On(pedestrian, 0.5));
    }

    [Fact]
    public void A_crowd_that_sets_off_together_is_not_taken_for_drift()
    {
        var waiting = Enumerable.Range(0, 6).Select(i => SceneObject.Pedestrian(30 + i % 2, 1.5 * i - 4));
        SceneObject[] crowd = [.. waiting.Select(pedestrian => pedestrian.Going((0.5, 0, 1.4)))];
        var map = new Scene(Cars.Ioniq5, crowd).Drive(1.1, 3)[^1];
        Assert.All(crowd, pedestrian => Assert.True(map.Follows(pedestrian)));
    }

    [Theory]
    [InlineData(0.25, false)]
    [InlineData(0.7, true)]
    public void Only_what_really_travelled_is_reported_to_have_moved(double seconds, bool hasMoved)
    {
        var pedestrian = SceneObject.Pedestrian(12, -2).Going((0.5, 0, 1.4), (0.5 + seconds, 0, 0));
        var maps = new Scene(Cars.Ioniq5, pedestrian).Drive(2);
        Assert.Contains(maps, map => map.Obstacles.Any(obstacle => obstacle.IsMoving));
        Assert.Equal(hasMoved, Assert.Single(maps[^1].Obstacles).LastMoved is not null);
    }

    private static void AssertStill(List<ObstacleMap> maps) =>
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle =>
            obstacle.IsMoving || obstacle.LastMoved is not null
        );
}

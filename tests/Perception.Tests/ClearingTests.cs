namespace Tiller.Perception.Tests;

public class ClearingTests
{
    /// <summary>Where the things stand. The Ioniq's bumper is 16 m short of it at first.</summary>
    private const double Ahead = 20;

    [Theory]
    [InlineData(0.32, 0.59, 8.7, 0.6, 1.65)]
    [InlineData(0.48, 1.18, 6, 1.2, 2.25)]
    [InlineData(0.74, 1.34, 5.3, 0.1, 0.75)]
    public void A_puff_is_cleared_before_the_car_has_crept_up_to_it(
        double bottom,
        double top,
        double speed,
        double from,
        double until
    )
    {
        var puff = SceneObject.Post(32.3, 0, 0.5, top) with
        {
            Bottom = bottom,
            Exists = time => time > from && time < until,
        };
        var scene = new Scene(Cars.Ioniq5, puff);
        Assert.NotEmpty(scene.Drive(until - 0.05, speed)[^1].Obstacles);
        while (scene.Pose.Position.X < 26.5 && scene.Map.Obstacles.Length > 0)
        {
            scene.Step(scene.Pose.Position.X < 21 ? speed : 1);
        }

        Assert.Empty(scene.Map.Obstacles);
    }

    [Fact]
    public void A_lifted_bar_of_which_only_the_top_face_was_hit_is_cleared()
    {
        // The beam at -5° meets its top, and the next passes under it.
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Box(11.8, 0, 0.6, 3, 0.8, 0.7) with
            {
                Exists = time => time < 0.35,
            }
        );
        var bar = scene.Drive(0.3, 0.2)[^1].Obstacles;
        Assert.NotEmpty(bar);
        Assert.All(bar, piece => Assert.InRange(piece.Top - piece.Bottom, 0, 0.11));
        Assert.Empty(scene.Drive(5, 1)[^1].Obstacles);
    }

    [Theory]
    [InlineData(0.41, 0.46)]
    [InlineData(0.72, 0.78)]
    [InlineData(1.14, 1.24)]
    public void A_thin_bar_is_never_lost_nor_set_moving(double bottom, double top)
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Box(Ahead, 0, 0.06, 5, top, bottom));
        var maps = scene.Drive(2.4, 4).Concat(scene.Drive(3.5, 1.5)).ToList();
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle => obstacle.IsMoving);
        var found = maps.FindIndex(map => map.Obstacles.Any(obstacle => obstacle.LastSeen > obstacle.FirstSeen));
        Assert.InRange(found, 0, 30);
        Assert.All(maps.Skip(found), map => Assert.InRange(map.DistanceTo(Ahead, 0), 0, 0.5));
    }

    [Fact]
    public void A_car_that_drives_off_after_a_long_wait_leaves_no_roof_behind()
    {
        var car = SceneObject.Car(Ahead, 0) with { Motion = time => new(Math.Pow(Math.Max(0, time - 64), 2), 0) };
        var scene = new Scene(Cars.Ioniq5, car);
        scene.Drive(3, 3);
        scene.Time += 60;
        Assert.InRange(scene.Drive(3.5)[^1].Excess(car), 0, 0.5);
    }

    [Fact]
    public void A_ring_on_the_road_keeps_no_cell_of_a_roof()
    {
        // The car comes to rest with the ring of its beam at -7°, 13.8 m from the sensor, under the roof's place.
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Box(Ahead, 0, 4, 1.7, 1.43) with
            {
                Exists = time => time < 2.55,
            }
        );
        scene.Drive(2, 2.7);
        Assert.Empty(scene.Drive(1.2)[^1].Obstacles);
    }

    [Fact]
    public void A_pedestrian_who_pauses_keeps_the_time_of_the_last_step_through_a_restart()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Pedestrian(14, -2).Going((0, 0, 1.4), (1, 0, 0)),
            SceneObject.Cone(14, 4)
        );
        scene.Drive(2);
        scene.Restart();
        var obstacles = scene.Drive(1)[^1].Obstacles.OrderBy(obstacle => obstacle.Box.Centre.Y).ToList();
        Assert.Equal([false, false], obstacles.Select(obstacle => obstacle.IsMoving));
        Assert.InRange(obstacles[0].LastMoved ?? 0, 1, 1.4);
        Assert.Null(obstacles[1].LastMoved);
    }
}

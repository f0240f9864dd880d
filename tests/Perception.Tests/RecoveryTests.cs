namespace Tiller.Perception.Tests;

/// <summary>Objects whose returns, in any one scan, are too few for a cluster or pass for ground.</summary>
public class RecoveryTests
{
    /// <summary>From the sensor: the stopping distance from 50 km/h, and the bonnet.</summary>
    private const double StoppingRange = 21;

    private const double Speed = 13.9;

    [Theory]
    [InlineData(0.05, 1)]
    [InlineData(0.03, 1)]
    [InlineData(0.1, 0.5)]
    public void A_bollard_or_a_slim_cone_is_in_the_map_in_time_at_50_kmh(double radius, double height)
    {
        var post = SceneObject.Post(70, 0.3, radius, height);
        var scene = new Scene(Cars.Ioniq5, post);
        scene.Drive((70 - 1.5 - StoppingRange) / Speed, Speed);

        Assert.NotEmpty(scene.Map.On(post));
    }

    [Theory]
    [InlineData(5, 0.5)]
    [InlineData(8, 0.4)]
    public void A_low_barrier_across_the_whole_road_is_in_the_map_in_time_at_50_kmh(double width, double height)
    {
        var barrier = SceneObject.Box(50, 0, 0.4, width, height);
        var scene = new Scene(Cars.Ioniq5, barrier);
        scene.Drive((50 - 1.5 - StoppingRange) / Speed, Speed);

        Assert.All(scene.Drive(1, Speed), map => Assert.InRange(map.DistanceTo(49.8, 0), 0, 0.3));
    }

    [Theory]
    [InlineData(0.12)]
    [InlineData(-0.08)]
    public void The_foot_or_the_brow_of_a_hill_is_no_barrier(double gradient)
    {
        var scene = new Scene(Cars.Ioniq5) { Slope = (60, gradient) };

        Assert.All(scene.Drive(4, Speed), map => Assert.Empty(map.Obstacles));
    }

    [Fact]
    public void A_wall_along_the_road_is_mapped_to_its_end_from_30_m()
    {
        var wall = SceneObject.Box(40, -2.3, 80, 0.2, 1.3);
        var scene = new Scene(Cars.Ioniq5, wall);
        scene.Drive(4.85, speed: 10);

        Assert.All(Enumerable.Range(55, 25), x => Assert.InRange(scene.Map.DistanceTo(x, -2.2), 0, 0.8));
        Assert.InRange(scene.Map.Excess(wall), 0, 0.35);
    }

    [Fact]
    public void The_side_of_an_oncoming_bus_leaves_no_wall_behind()
    {
        var bus = SceneObject.Box(70, 3.3, 12, 2.5, 3) with { Velocity = new(-5, 0) };
        var scene = new Scene(Cars.Ioniq5, bus);

        Assert.All(scene.Drive(4, speed: 8)[10..], map => Assert.InRange(map.Excess(bus), 0, 0.6));
    }
}

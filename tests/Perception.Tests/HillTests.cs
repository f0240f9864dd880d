namespace Tiller.Perception.Tests;

public class HillTests
{
    /// <summary>The road is level up to here, and falls or rises beyond.</summary>
    private const double Brow = 40;

    [Theory]
    [InlineData(-0.09)]
    [InlineData(-0.07)]
    public void Branches_beyond_a_crest_are_gone_from_the_map_before_the_car_would_brake_for_them(double gradient)
    {
        var branches = Enumerable.Range(0, 3).Select(i => SceneObject.Box(62 + 14 * i, 0, 4, 6, 6, bottom: 3.1));
        var scene = new Scene(Cars.Ioniq5, [.. branches]) { Slope = (Brow, gradient) };

        var maps = scene.Drive(4.6, speed: 8);

        Assert.Contains(maps, map => map.Obstacles.Length > 0);
        Assert.All(maps[^3..], map => Assert.Empty(map.Obstacles));
    }

    [Fact]
    public void A_thin_bar_that_was_seen_from_far_is_kept_through_a_restart()
    {
        var bar = SceneObject.Box(60, 0, 0.06, 4, 0.85, bottom: 0.75);
        var scene = new Scene(Cars.Ioniq5, bar);
        scene.Drive(1.3, speed: 10);
        scene.Restart();

        Assert.All(scene.Drive(3.8, speed: 10), map => Assert.NotEmpty(map.On(bar)));
    }

    [Fact]
    public void A_box_may_be_taller_than_its_hits_until_a_beam_has_passed_over_it()
    {
        var box = SceneObject.Box(32, 3, 1, 1.8, 0.5);
        var scene = new Scene(Cars.Ioniq5, box);

        Assert.True(Assert.Single(scene.Drive(0.8, speed: 5)[^1].Obstacles).MayBeTaller);
        Assert.Contains(scene.Drive(1.4, speed: 5)[^1].On(box), piece => !piece.MayBeTaller);
    }

    [Theory]
    [InlineData(-0.05)]
    [InlineData(0.07)]
    public void A_cone_on_a_slope_is_in_the_map_in_time_and_stays_there(double gradient)
    {
        var cone = SceneObject.Cone(50, 0);
        var scene = new Scene(Cars.Ioniq5, cone) { Slope = (Brow, gradient) };
        scene.Drive(3.8, speed: 8);

        // From a gap of 15 m on.
        Assert.All(scene.Drive(1, speed: 8), map => Assert.NotEmpty(map.On(cone)));
    }
}

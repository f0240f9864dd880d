using Tiller.Core.Geometry;

namespace Tiller.Perception.Tests;

public class LongVehicleTests
{
    private const double Across = Math.PI / 2;

    [Theory]
    [InlineData(11, 55, -34, Across, 30, 4, 1.6)]
    [InlineData(8.3, 55, -12, Across, 12, 1, 1.6)]
    [InlineData(11, 55, -16, Across, 18, 1.5, 0.5)]
    [InlineData(0, 20, -8, Across, 18, 1, 0.5)]
    [InlineData(2, 2, 3.5, 0, 12, 2, 0.5)]
    [InlineData(6, 40, -10, 0.8, 18, 1.5, 0.5)]
    public void A_side_that_slides_along_itself_gets_its_velocity(
        double carSpeed,
        double x,
        double y,
        double yaw,
        double length,
        double speed,
        double within
    )
    {
        var vehicle = SceneObject.Box(x, y, length, 2.5, 3.2, yaw: yaw) with { Velocity = Vec2.Toward(yaw) * speed };
        var scene = new Scene(Cars.Ioniq5, vehicle);
        scene.Drive(within, carSpeed);
        Assert.All(scene.Drive(1, carSpeed), map => Assert.True(map.Follows(vehicle, 0.6)));
    }

    [Fact]
    public void The_leading_end_is_enough_and_the_building_that_hides_the_rest_stays_still()
    {
        var tram = SceneObject.Box(35, -24, 2.4, 30, 3.3) with { Velocity = new(0, 2) };
        var building = SceneObject.Box(25, -27, 6, 30, 5);
        Assert.All(new Scene(Cars.Ioniq5, tram, building).Drive(2.5, 5).Skip(4), map =>
        {
            Assert.True(map.Follows(tram, 0.6));
            Assert.DoesNotContain(map.On(building), obstacle => obstacle.IsMoving);
        });
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(2.5)]
    public void Walls_whose_visible_ends_slide_with_the_shadows_stay_still(double height)
    {
        SceneObject[] things =
        [
            SceneObject.Box(40, -22, 0.5, 30, height),
            SceneObject.Box(45, 20, 30, 0.5, height, yaw: 1),
            SceneObject.Box(30, 6, 50, 0.5, height),
            .. Enumerable.Range(0, 4).Select(i => SceneObject.Box(12 + 6.5 * i, -3.5, 5, 2, 2.2)),
        ];
        var maps = new Scene(Cars.Ioniq5, things).Drive(3, 9);
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle => obstacle.IsMoving);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Tests;

public class RoadsideTests
{
    [Theory]
    [InlineData(4)]
    [InlineData(9)]
    public void A_guard_rail_gets_no_velocity_as_the_beams_slide_along_it(double speed)
    {
        var rail = SceneObject.Box(45, -3, 60, 0.1, 0.75, bottom: 0.45, yaw: 0.03);
        var maps = new Scene(Cars.Ioniq5, rail).Drive(40 / speed, speed);
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle => obstacle.IsMoving);
    }

    [Theory]
    [InlineData(1.4)]
    [InlineData(5)]
    public void Someone_who_goes_along_a_hedge_in_the_cars_direction_gets_a_velocity(double speed)
    {
        var hedge = SceneObject.Box(40, -3.6, 80, 0.9, 1.3);
        var person = (speed > 2 ? SceneObject.Cyclist(22, -2) : SceneObject.Pedestrian(22, -2)) with
        {
            Velocity = new(speed, 0),
        };
        var scene = new Scene(Cars.Ioniq5, hedge, person);
        scene.Drive(1, speed: 7);
        Assert.All(scene.Drive(1, speed: 7), map => Assert.True(map.Follows(person)));
    }

    [Fact]
    public void A_dog_that_walks_into_the_shadow_of_the_cars_own_roof_stays_in_the_map()
    {
        var dog = SceneObject.Dog(7, -7).Going((0.5, 0, 1.4), (5.5, 0, 0));
        var scene = new Scene(Cars.Ioniq5, dog) { Tamper = AddRoof };

        var map = scene.Drive(9)[^1];

        Assert.Contains(map.On(dog), obstacle => obstacle.Unseen);
    }

    /// <summary>A roof 0.15 m below the sensor, which reaches 0.9 m ahead and 0.6 m to each side.</summary>
    private static void AddRoof(Sweep sweep)
    {
        for (var i = 0; i < sweep.Count; i++)
        {
            var share = -0.15f / sweep.Z[i];
            var onRoof = new Vec2(sweep.X[i], sweep.Y[i]) * share;
            if (share > 0 && Math.Abs(onRoof.X) < 0.9 && Math.Abs(onRoof.Y) < 0.6)
            {
                sweep.X[i] *= share;
                sweep.Y[i] *= share;
                sweep.Z[i] *= share;
            }
        }
    }
}

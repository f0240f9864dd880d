using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Tests;

public class BlindZoneTests
{
    private static bool HasUnseen(ObstacleMap map) => map.Obstacles.Any(obstacle => obstacle.Unseen);

    /// <summary>It walks to the Ioniq's front corner by 1.8 s, and waits there until 3 s.</summary>
    private static SceneObject DogThatLeaves(double x, double y) =>
        SceneObject.Dog(4.6, -5).Going((0, 0, 2), (1.8, 0, 0), (3, x, y));

    [Theory]
    [InlineData(0, 3, false)]
    [InlineData(0, -3, false)]
    [InlineData(3, 0, false)]
    [InlineData(-3, 0, false)]
    [InlineData(0, 3, true)]
    public void A_dog_under_the_beams_is_in_every_map_until_it_comes_out(double x, double y, bool restart)
    {
        var dog = DogThatLeaves(x, y);
        var scene = new Scene(Cars.Ioniq5, dog);
        var maps = scene.Drive(2.6);
        if (restart)
        {
            scene.Restart();
        }

        maps.AddRange(scene.Drive(0.4));
        Assert.Contains(scene.Map.On(dog), obstacle => obstacle is { Unseen: true, IsMoving: false, LastMoved: > 1 });
        maps.AddRange(scene.Drive(3));
        Assert.All(maps, map => Assert.NotEmpty(map.On(dog, 0.3)));
        Assert.False(HasUnseen(scene.Map));

        var body = Cars.Ioniq5.BodyAt(default).Corners();
        var pieces = maps.SelectMany(map => map.Obstacles);
        Assert.All(pieces, piece => Assert.True(Polygon.Distance(piece.Outline, body) > 0));
    }

    [Fact]
    public void A_dog_that_stays_is_kept_when_another_comes_out()
    {
        var stays = SceneObject.Dog(4.6, -5).Going((0, 0, 2), (2.5, 0, 0));
        var scene = new Scene(Cars.Ioniq5, stays, SceneObject.Dog(-2, 4.5).Going((0, 0, -2)));
        scene.Drive(5);
        scene.Time += 600;
        Assert.Contains(scene.Drive(0.3)[^1].On(stays), obstacle => obstacle.Unseen);
    }

    [Fact]
    public void A_dog_too_slow_to_be_given_a_velocity_is_kept_too()
    {
        var dog = SceneObject.Dog(4.6, -4).Going((0, 0, 0.4));
        Assert.All(new Scene(Cars.Ioniq5, dog).Drive(6.5), map => Assert.NotEmpty(map.On(dog)));
    }

    [Theory]
    [InlineData("erp42", 2, 2.6, 0.12)]
    [InlineData("automata", -0.5, 1.6, 0.08)]
    public void Other_mounts_keep_what_walks_where_they_cannot_look(
        string vehicle,
        double x,
        double from,
        double radius
    )
    {
        var cat = SceneObject.Post(x, -from, radius, 0.3).Going((0, 0, from / 2), (2, 0, 0), (3, 0, from / 2));
        var scene = new Scene(Cars.Named(vehicle), cat);
        Assert.Contains(scene.Drive(3)[^1].On(cat, 0), obstacle => obstacle.Unseen);
        Assert.False(HasUnseen(scene.Drive(2)[^1]));
    }

    [Fact]
    public void A_dog_that_the_car_is_passing_does_not_spread_into_its_way()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Dog(10, -2.2) with { Velocity = new(1, 0) });
        var maps = scene.Drive(3.5, 5);
        Assert.Contains(maps, HasUnseen);
        Assert.False(HasUnseen(scene.Map));
        var corners = maps.SelectMany(map => map.Obstacles).SelectMany(obstacle => obstacle.Outline);
        Assert.All(corners, corner => Assert.InRange(corner.Y, -4, -1.3));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_moving_car_is_still_told_where_a_lost_dog_was_heading(bool restart)
    {
        var dog = SceneObject.Dog(9, -5) with { Velocity = new(0, 1.4) };
        var scene = new Scene(Cars.Ioniq5, dog);
        while (scene.Time < 3 && !HasUnseen(scene.Step(3))) { }

        if (restart)
        {
            scene.Restart();
        }

        var map = scene.Drive(0.2, 3)[^1];

        Assert.True(map.Follows(dog));
        Assert.True(Assert.Single(map.Obstacles, obstacle => obstacle.IsMoving).Unseen);
    }

    [Fact]
    public void A_track_that_ends_in_plain_view_leaves_nothing()
    {
        var dog = SceneObject.Dog(7, -2) with { Velocity = new(0, 1.2), Exists = time => time < 1.5 };
        var scene = new Scene(Cars.Ioniq5, dog);
        Assert.DoesNotContain(scene.Drive(2), HasUnseen);
        Assert.Empty(scene.Map.Obstacles);
    }

    [Fact]
    public void The_bonnet_and_boot_of_a_car_that_waits_alongside_are_not_taken_for_animals()
    {
        SceneObject[] parts =
        [
            SceneObject.Box(-6, 2.7, 4.4, 1.8, 0.85, 0.2),
            SceneObject.Box(-6.3, 2.7, 2.2, 1.6, 1.45, 0.85),
        ];
        var moving = Array.ConvertAll(parts, part => part.Going((0, 2.2, 0), (3.7, 0, 0), (4.7, 2.2, 0)));
        Assert.DoesNotContain(new Scene(Cars.Ioniq5, moving).Drive(6), HasUnseen);
    }
}

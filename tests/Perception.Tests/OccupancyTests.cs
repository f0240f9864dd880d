using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;

namespace Tiller.Perception.Tests;

public class OccupancyTests
{
    [Theory]
    [InlineData(5)]
    [InlineData(0.5)]
    public void A_cone_in_the_blind_zone_is_kept_however_long_the_car_waits(double speed)
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Post(8.5, 1.5, 0.2, 0.5));
        var maps = scene.Drive(5 / speed, speed).Concat(scene.Drive(1)).ToList();
        scene.Time += 3600;
        Assert.All(maps.Concat(scene.Drive(0.5)), map => Assert.InRange(map.DistanceTo(8.35, 1.45), 0, 0.15));
    }

    [Fact]
    public void An_obstacle_missing_from_alternate_scans_is_in_every_map()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Cone(16, 0) with
            {
                Exists = time => (int)Math.Round(time * 10) % 2 == 1,
            }
        );
        Assert.All(scene.Drive(2, 4).Skip(2), map => Assert.InRange(map.DistanceTo(15.8, 0), 0, 0.15));
    }

    [Theory]
    [InlineData(LidarModel.Vlp16, 0.6, 0.6, 0)]
    [InlineData(LidarModel.Vlp16, 0.6, 0.35, 0)]
    [InlineData(LidarModel.Vlp16, 7.75, 1.2, 0)]
    [InlineData(LidarModel.Vlp16, 7.75, 1.2, 0.8)]
    [InlineData(LidarModel.Hdl32e, 7.75, 1.2, 0.8)]
    public void What_the_car_has_stopped_for_is_kept_until_it_is_removed(
        LidarModel model,
        double width,
        double top,
        double bottom
    )
    {
        var thing = SceneObject.Box(41, 0, 0.3, width, top, bottom) with { Exists = time => time < 6.05 };
        var scene = new Scene(Cars.Ioniq5.With(model), thing);
        scene.Drive(2.8, 8);
        Assert.All(scene.Drive(1.2, 8).Concat(scene.Drive(2)), map =>
            Assert.InRange(map.DistanceTo(40.85, 0), 0, 0.15)
        );
        Assert.All(scene.Map.Obstacles, obstacle => Assert.InRange(obstacle.Bottom, bottom - 0.1, bottom + 0.3));
        Assert.Empty(scene.Drive(0.4)[^1].Obstacles);
    }

    [Fact]
    public void A_bar_is_kept_while_the_beams_pass_over_and_under_it()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Box(46.5, 0, 0.3, 7.75, 1.2, 0.8));
        scene.Drive(1.5, 8);
        Assert.All(scene.Drive(1.3, 8).Concat(scene.Drive(1)), map => Assert.InRange(map.DistanceTo(46.35, 0), 0, 0.2));
        Assert.True(scene.Map.Obstacles.All(obstacle => obstacle.LastSeen < scene.Time - 1));
    }

    [Fact]
    public void A_planar_sensor_clears_a_post_with_nothing_behind_it()
    {
        var scene = new Scene(Cars.Automata, SceneObject.Post(3, 0, 0.075, 1) with { Exists = time => time < 1.05 });
        Assert.Single(scene.Drive(1, 1)[^1].Obstacles);
        Assert.Empty(scene.Drive(0.3, 1)[^1].Obstacles);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_place_that_is_hidden_or_not_scanned_is_not_cleared(bool hidden)
    {
        var screen = SceneObject.Box(8, 0, 0.3, 4, 2) with { Exists = time => hidden && time > 0.55 };
        var scene = new Scene(Cars.Ioniq5, SceneObject.Cone(14, 0) with { Exists = time => time < 0.55 }, screen);
        scene.Drive(0.5);
        scene.Tamper = sweep => sweep.ScannedSectors = hidden ? ulong.MaxValue : ~0xC000000000000003;
        Assert.InRange(scene.Drive(1)[^1].DistanceTo(13.8, 0), 0, 0.15);
    }

    [Fact]
    public void What_is_far_behind_is_forgotten()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Cone(15, 3));
        Assert.Single(scene.Drive(4, 20)[^1].Obstacles);
        Assert.Empty(scene.Drive(2, 20)[^1].Obstacles);
    }

    [Theory]
    [InlineData(4, 0)]
    [InlineData(12, 3)]
    public void Stray_points_do_not_last_even_where_no_beam_can_clear_them(int points, int mapsAllowed)
    {
        var scene = new Scene(Cars.Ioniq5);
        scene.Tamper = sweep =>
        {
            for (var i = 0; i < points && sweep.CaptureTime < 0.15; i++)
            {
                sweep.Add(3, 0.02f * i, -1.2f);
            }
        };
        Assert.Equal(mapsAllowed, scene.Drive(1).Count(map => map.Obstacles.Length > 0));
    }

    [Fact]
    public void An_outline_covers_all_that_was_seen_and_does_not_grow_with_drift()
    {
        var bus = SceneObject.Box(30, 3.2, 11, 2.4, 3);
        var scene = new Scene(Cars.Ioniq5, bus);
        scene.Drive(4.5, 10);
        Assert.All(new[] { (24.5, 4.2), (24.5, 2), (30, 2), (35.5, 2), (35.5, 4.2) }, at =>
            Assert.InRange(scene.Map.DistanceTo(at.Item1, at.Item2), 0, 0.15)
        );
        for (var i = 0; i < 40; i++)
        {
            scene.PoseError = new(0.5 * Math.Sin(i * Math.PI / 40), 0);
            scene.Step();
        }

        scene.PoseError = default;
        Assert.InRange(scene.Drive(0.3)[^1].DistanceTo(36, 3.2), 0.25, 0.55);
    }

    [Fact]
    public void A_restarted_stage_keeps_the_obstacles_ids_and_velocities()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Post(8.5, 1.5, 0.2, 0.5),
            SceneObject.Post(20, -4, 0.3, 1.7) with
            {
                Velocity = new(0, 1.3),
            }
        );
        var before = scene.Drive(1, 5)[^1];
        scene.Stage = new(Defaults.Of<PerceptionSettings>(), Cars.Ioniq5);
        scene.Stage.Resume(before);
        Assert.All(scene.Drive(1), map =>
        {
            Assert.Equal(
                before.Obstacles.Select(obstacle => obstacle.Id),
                map.Obstacles.Select(obstacle => obstacle.Id)
            );
            Assert.InRange(map.DistanceTo(8.35, 1.45), 0, 0.15);
            Assert.InRange(
                map.Obstacles.Single(obstacle => obstacle.IsMoving).Velocity.DistanceTo(new(0, 1.3)),
                0,
                0.3
            );
        });
    }

    [Fact]
    public void A_jump_back_in_time_keeps_what_stands()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Post(8.5, 1.5, 0.2, 0.5)) { Time = 100 };
        scene.Drive(1, 5);
        scene.Time = 0;
        Assert.All(scene.Drive(1), map => Assert.False(Assert.Single(map.Obstacles).IsMoving));
    }
}

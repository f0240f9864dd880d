using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;

namespace Tiller.Perception.Tests;

public class PerceptionStageTests
{
    private static readonly PoseHistory AtOrigin = PoseHistory.Empty.With(new(1, 0, default, 0));

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void An_empty_or_tiny_cloud_gives_a_blind_map_with_the_scans_time(int points)
    {
        var sweep = new Sweep
        {
            CaptureTime = 1,
            ArrivalTime = 1.02,
            Sequence = 9,
        };
        for (var i = 0; i < points; i++)
        {
            sweep.Add(8, i, 0);
        }

        var map = new PerceptionStage(Defaults.Of<PerceptionSettings>(), Cars.Ioniq5).Process(new(sweep, AtOrigin));

        Assert.Equal((1, 1.02, 9, 90, true), (map.CaptureTime, map.ArrivalTime, map.Sequence, map.Range, map.Blind));
        Assert.Empty(map.Obstacles);
        Assert.Equal(0, sweep.Count);
    }

    [Fact]
    public void A_planar_sensor_in_open_space_is_not_blind() =>
        Assert.True(new Scene(Cars.Automata).Step() is { Blind: false, Obstacles: [], Range: 10 });

    [Fact]
    public void One_lost_packet_does_not_blind_but_a_lasting_gap_ahead_does()
    {
        var scene = new Scene(Cars.Ioniq5);
        Assert.False(scene.Step().Blind);
        scene.Tamper = sweep => sweep.ScannedSectors = ~3UL;
        Assert.Equal([false, true], scene.Drive(0.2).Select(map => map.Blind));
    }

    [Fact]
    public void A_trailer_of_many_thousand_points_is_kept()
    {
        var scene = new Scene(Cars.Ioniq5.With(LidarModel.Hdl32e), SceneObject.Box(2, 3.2, 12, 2.4, 3));
        scene.Tamper = sweep => Assert.True(sweep.Y.ToArray().Count(y => Math.Abs(y - 2) < 0.1) > 6000);
        var map = scene.Step();
        Assert.All(new[] { -3.5, 2, 7.5 }, x => Assert.InRange(map.DistanceTo(x, 2), 0, 0.1));
    }

    [Theory]
    [InlineData("ioniq5", 0, 0, true)]
    [InlineData("ioniq5", 0.08, 0, true)]
    [InlineData("ioniq5", -0.08, 0, true)]
    [InlineData("erp42", 0.08, 0, true)]
    [InlineData("ioniq5", 0, 3, true)]
    [InlineData("ioniq5", 0, 3, false)]
    [InlineData("ioniq5", 0, -3, false)]
    public void Slopes_and_pitch_leave_the_road_clear_and_a_cone_standing(
        string vehicle,
        double gradient,
        double pitchDegrees,
        bool known
    )
    {
        var cone = SceneObject.Post(42, 1, 0.2, 0.5);
        var scene = new Scene(Cars.Named(vehicle), cone)
        {
            Slope = (38, gradient),
            Pitch = double.DegreesToRadians(pitchDegrees),
            PitchIsKnown = known,
        };
        Assert.All(scene.Drive(3.6, 10), map => Assert.InRange(map.Excess(cone), 0, 0.35));
        Assert.InRange(scene.Map.DistanceTo(41.8, 1), 0, 0.2);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_small_thing_is_found_from_one_ring_and_never_lost(bool isCone)
    {
        var thing = isCone ? SceneObject.Cone(41.5, 2) : SceneObject.Box(41.6, 2, 0.6, 0.6, 0.6);
        var maps = new Scene(Cars.Ioniq5, thing).Drive(5, 10);
        var found = maps.FindIndex(map => map.Obstacles.Length > 0);

        // The ring at -3° rises clear of the ground tolerance at 29.7 m, and a second scan confirms it.
        Assert.InRange(41.3 - maps[found].Viewpoint.X, 27.5, 33);
        Assert.Single(maps.Skip(found).Select(map => Assert.Single(map.Obstacles).Id).Distinct());
        Assert.All(maps, map => Assert.InRange(map.Excess(thing), 0, 0.2));
    }

    [Fact]
    public void A_post_stays_put_through_a_turn()
    {
        var post = SceneObject.Post(20, 22, 0.25, 2);
        var maps = new Scene(Cars.Ioniq5, post) { PoseNoise = 0 }.Drive(2, 5, 0.5);
        Assert.All(maps, map => Assert.InRange(map.Excess(post), 0, 0.08));
        Assert.Single(maps[^1].Obstacles);
    }

    [Theory]
    [InlineData(0, 4, 0)]
    [InlineData(Math.PI / 2, 0, -4)]
    public void A_wall_four_metres_from_a_sensor_one_metre_ahead_of_the_axle_is_mapped_at_five(
        double mountYaw,
        float x,
        float y
    )
    {
        var vehicle = Cars.Automata with { Lidar = Cars.Automata.Lidar with { X = 1, Yaw = mountYaw } };
        var sweep = new Sweep { CaptureTime = 1 };
        for (var i = -20; i <= 20; i++)
        {
            sweep.Add(x + y * i / 200, y + x * i / 200, 0);
        }

        // Facing north from (100, 200).
        var map = new PerceptionStage(Defaults.Of<PerceptionSettings>(), vehicle).Process(
            new(sweep, PoseHistory.Empty.With(new(1, 0, new(100, 200, Math.PI / 2), 0)))
        );

        Assert.InRange(Assert.Single(map.Obstacles).Box.Centre.DistanceTo(new(100, 205)), 0, 0.02);
    }

    [Fact]
    public void The_cars_own_body_and_points_that_are_not_finite_are_no_obstacles()
    {
        var scene = new Scene(Cars.Ioniq5);
        scene.Tamper = sweep =>
        {
            for (var i = 0; i < 50; i++)
            {
                sweep.Add(2, i * 0.01f, -0.6f);
                sweep.Add(float.NaN, 5, 0);
                sweep.Add(9, float.PositiveInfinity, 0, 0, float.NaN);
                sweep.Add(9, 3, float.NegativeInfinity);
                sweep.Add(0, 0, 0);
            }
        };
        Assert.All(scene.Drive(0.3, 5), map => Assert.Empty(map.Obstacles));
    }

    [Fact]
    public void The_road_under_a_gantry_is_open()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Box(30, 0, 0.4, 8, 3.2, 2.5),
            SceneObject.Box(30, 4, 0.4, 0.4, 3),
            SceneObject.Box(30, -4, 0.4, 0.4, 3)
        );
        Assert.All(scene.Drive(3, 10), map => Assert.True(map.DistanceTo(30, 0) > 3.5));
        Assert.InRange(scene.Map.DistanceTo(30, 4), 0, 0.25);
    }

    [Fact]
    public void A_pocket_of_posts_stays_open_for_the_model_car()
    {
        SceneObject[] posts =
        [
            .. Enumerable
                .Range(-8, 17)
                .Select(i => new Vec2(2, 0) + Vec2.Toward(i * 0.25) * 0.6)
                .Select(at => SceneObject.Post(at.X, at.Y, 0.075, 1)),
        ];
        var scene = new Scene(Cars.Automata, posts);
        scene.Drive(2, 1);
        scene.Drive(5);
        Assert.InRange(scene.Map.Excess(posts), 0, 0.04);
        Assert.InRange(scene.Map.DistanceTo(2, 0), 0.525 - 0.05, 0.525);
        Assert.DoesNotContain(scene.Map.Obstacles, obstacle => obstacle.IsMoving);
    }
}

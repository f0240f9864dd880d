using Tiller.Core.Geometry;

namespace Tiller.Perception.Tests;

public class MountTests
{
    private static readonly SceneObject[] Posts =
    [
        .. Enumerable.Range(0, 16).Select(i => SceneObject.Post(10 + 6 * i, i % 2 == 0 ? 9 : -7, 0.25, 3)),
    ];

    [Fact]
    public void A_pitch_that_nobody_measured_is_learnt_and_survives_a_restart()
    {
        var scene = new Scene(Cars.Ioniq5) { Pitch = 0.03, PitchIsKnown = false };
        Assert.Null(scene.Drive(1, speed: 10)[^1].MountTilt);

        scene.Drive(4, speed: 10);
        scene.Restart();

        var tilt = scene.Step(speed: 10).MountTilt;
        Assert.Equal(0.03, tilt.Pitch, 0.003);
        Assert.Equal(0, tilt.Roll, 0.003);
    }

    [Fact]
    public void A_yaw_that_nobody_measured_is_learnt_and_corrected()
    {
        var askew = Cars.Ioniq5 with { Lidar = Cars.Ioniq5.Lidar with { Yaw = 0.02 } };
        var ahead = SceneObject.Post(110, 0, 0.25, 3);
        var scene = new Scene(askew, [.. Posts, ahead]) { Stage = new Scene(Cars.Ioniq5).Stage };

        var map = scene.Drive(8, speed: 10)[^1];

        Assert.Equal(0.02, map.MountTilt.Yaw.Value, 0.004);
        Assert.NotEmpty(map.On(ahead, reach: 0.05));
    }

    [Fact]
    public void A_well_measured_mount_is_found_to_be_right()
    {
        var tilt = new Scene(Cars.Ioniq5, Posts).Drive(6, speed: 10)[^1].MountTilt;
        Assert.InRange(new Vec2(tilt.Roll, tilt.Pitch).Length + Math.Abs(tilt.Yaw.Value), 0, 0.004);
    }

    [Fact]
    public void The_camber_of_a_road_is_not_taken_for_a_roll()
    {
        // The road falls away beyond its crown, 1.7 m to the left. Seen from the tilted car, it falls twice as fast.
        static void AddCrown(Core.Messages.Sweep sweep)
        {
            for (var i = 0; i < sweep.Count; i++)
            {
                sweep.Z[i] -= 0.04f * Math.Clamp(sweep.Y[i] - 1.7f, 0, 3.5f) + 0.02f * Math.Max(0, sweep.Y[i] - 5.2f);
            }
        }

        var scene = new Scene(Cars.Ioniq5) { Tamper = AddCrown };

        Assert.Equal(0, scene.Drive(4, speed: 10)[^1].MountTilt.Roll, 0.004);
    }

    [Fact]
    public void Mirrors_are_masked_when_their_width_is_given()
    {
        var mirror = SceneObject.Box(2.5, 1.1, 0.1, 0.2, 1.7, 1.2);
        var settings = Defaults.Of<Settings.PerceptionSettings>() with { MirrorWidth = 0.25 };
        Assert.NotEmpty(new Scene(Cars.Ioniq5, mirror).Drive(0.3)[^1].Obstacles);
        Assert.Empty(
            new Scene(Cars.Ioniq5, mirror) { Stage = new(settings, Cars.Ioniq5) }
                .Drive(0.3)[^1]
                .Obstacles
        );
    }
}

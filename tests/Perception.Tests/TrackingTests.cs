using Tiller.Core.Vehicles;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tests;

public class TrackingTests
{
    [Theory]
    [InlineData(LidarModel.Vlp16, 8, 35, -4, 0, 1.3, true)]
    [InlineData(LidarModel.Hdl32e, 8, 35, -4, 0, 1.3, true)]
    [InlineData(LidarModel.Vlp16, 0, 10, -2, 0, 1.3, true)]
    [InlineData(LidarModel.Vlp16, 3, 25, 2, 1.3, 0, true)]
    [InlineData(LidarModel.Vlp16, 8, 45, 0, 2, 0, false)]
    [InlineData(LidarModel.Hdl32e, 8, 45, 0, 2, 0, false)]
    [InlineData(LidarModel.Vlp16, 2, 14, 0, 2, 0, false)]
    [InlineData(LidarModel.Vlp16, 8, 12, -3.5, 2, 0, false)]
    [InlineData(LidarModel.Hdl32e, 8, 12, -3.5, 2, 0, false)]
    [InlineData(LidarModel.Vlp16, 8, 48, 3.5, -10, 0, false)]
    [InlineData(LidarModel.Hdl32e, 2, 45, 3.5, -10, 0, false)]
    [InlineData(LidarModel.Vlp16, 0, 45, 3.5, -10, 0, false)]
    public void A_moving_thing_gets_its_velocity_in_half_a_second_and_leaves_no_trail(
        LidarModel model,
        double speed,
        double x,
        double y,
        double vx,
        double vy,
        bool isPedestrian
    )
    {
        var thing = (isPedestrian ? SceneObject.Post(x, y, 0.3, 1.7) : SceneObject.Car(x, y)) with
        {
            Velocity = new(vx, vy),
        };
        var maps = new Scene(Cars.Ioniq5.With(model), thing).Drive(3.5, speed).Skip(5).ToList();
        Assert.All(maps, map =>
        {
            Assert.NotEmpty(map.Obstacles);
            Assert.All(map.Obstacles, piece =>
                Assert.InRange(piece.Velocity.DistanceTo(thing.Velocity), 0, 0.35 + 0.05 * thing.Velocity.Length)
            );
            Assert.InRange(map.Excess(thing), 0, 0.35);
        });
        Assert.Single(maps.Select(map => map.Obstacles[0].Id).Distinct());
    }

    [Theory]
    [InlineData("ioniq5", LidarModel.Vlp16, 11)]
    [InlineData("ioniq5", LidarModel.Hdl32e, 8)]
    [InlineData("erp42", LidarModel.Vlp16, 5)]
    public void Parked_things_stay_exactly_still_while_the_car_passes(string vehicle, LidarModel model, double speed)
    {
        SceneObject[] things =
        [
            SceneObject.Car(20, -2.6),
            SceneObject.Car(26, -2.8),
            SceneObject.Box(36, 3.2, 11, 2.4, 3),
            SceneObject.Box(45, -3, 4, 1, 1, yaw: 0.3),
            SceneObject.Cone(15, 2),
            SceneObject.Cone(16.2, 2),
            SceneObject.Cone(17.4, 2),
            SceneObject.Box(34, -2, 0.6, 0.6, 0.6),
        ];
        Assert.All(new Scene(Cars.Named(vehicle).With(model), things).Drive(50 / speed, speed), map =>
        {
            Assert.DoesNotContain(map.Obstacles, obstacle => obstacle.IsMoving);
            Assert.InRange(map.Excess(things), 0, 0.25);
            Assert.Distinct(map.Obstacles.Select(obstacle => obstacle.Id));
        });
    }

    [Theory]
    [InlineData("ioniq5", LidarModel.Vlp16)]
    [InlineData("ioniq5", LidarModel.Hdl32e)]
    [InlineData("erp42", LidarModel.Vlp16)]
    public void A_car_that_is_overtaken_keeps_the_extent_seen_so_far(string vehicle, LidarModel model)
    {
        var car = SceneObject.Car(14, -3.5) with { Velocity = new(2, 0) };
        var maps = new Scene(Cars.Named(vehicle).With(model), car).Drive(7, 6);

        // From just before drawing level until 12 m past it.
        Assert.All(maps.Skip(22), map =>
        {
            Assert.All(car.At(map.CaptureTime), corner => Assert.InRange(map.DistanceTo(corner.X, corner.Y), 0, 0.35));
            Assert.InRange(map.Excess(car), 0, 0.35);
        });
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(-0.3)]
    public void The_seam_of_a_scan_in_a_bend_shows_no_hole_in_a_parked_bus(double yawRate)
    {
        // A scan begins and ends straight behind, a metre of travel apart. A hole there would look like motion.
        var scene = new Scene(Cars.Ioniq5, SceneObject.Box(-25, 0, 2.4, 11, 3)) { PoseNoise = 0 };
        var (sweep, poses, _) = scene.Sense(11, yawRate);
        var motion = new MotionCompensator(Cars.Ioniq5, poses, sweep.CaptureTime);
        var image = new RangeImage(new BeamTable(LidarModel.Vlp16), resolution: 0.12, groundTolerance: 0.14);
        new RangeImageHistory(duration: 1, () => image).Add(sweep, motion);
        var segmenter = new ScanSegmenter(Defaults.Of<PerceptionSettings>(), Cars.Ioniq5.Lidar.Z);
        motion.Deskew(sweep);
        segmenter.FindGround(sweep);
        image.SetGround(segmenter.Surface);
        Assert.All(Enumerable.Range(-60, 120), i =>
            Assert.NotEqual(Evidence.Empty, image.EvidenceAt(new(-23.8, i * 0.05), 0, 2))
        );
        Assert.All(Enumerable.Range(-60, 120), i =>
            Assert.Equal(Evidence.Empty, image.EvidenceAt(new(-20, i * 0.05), 0, 2))
        );
    }

    [Fact]
    public void A_jump_of_the_pose_sets_nothing_moving()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Cone(14, 2), SceneObject.Car(20, -3));
        scene.Drive(1, 2);
        scene.PoseError = new(0.5, 0.5);
        Assert.All(scene.Drive(1, 2), map => Assert.DoesNotContain(map.Obstacles, obstacle => obstacle.IsMoving));
    }

    [Fact]
    public void A_wandering_heading_sets_nothing_far_away_moving()
    {
        var scene = new Scene(Cars.Ioniq5, SceneObject.Post(52, 0, 0.3, 1.7)) { PoseNoise = 0 };
        for (var i = 0; i < 10; i++)
        {
            // What a heading that drifts by a degree a second does at 50 m.
            scene.PoseError = new(0, 0.087 * i);
            Assert.DoesNotContain(scene.Step().Obstacles, obstacle => obstacle.IsMoving);
        }
    }

    [Fact]
    public void A_pedestrian_who_sets_off_and_stops_again_keeps_one_id_and_leaves_nothing_behind()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Post(14, -2, 0.3, 1.7) with
            {
                Exists = time => time < 2.05,
            },
            SceneObject.Post(14, -4.6, 0.3, 1.7) with
            {
                Velocity = new(0, 1.3),
                Exists = time => time is > 2.05 and < 4.05,
            },
            SceneObject.Post(14, 0.6, 0.3, 1.7) with
            {
                Exists = time => time > 4.05,
            }
        );
        var id = Assert.Single(scene.Drive(2)[^1].Obstacles).Id;
        Assert.True(Assert.Single(scene.Drive(1)[^1].Obstacles) is { IsMoving: true } walking && walking.Id == id);
        Assert.True(Assert.Single(scene.Drive(2)[^1].Obstacles) is { IsMoving: false } standing && standing.Id == id);
    }

    [Fact]
    public void A_moving_car_that_vanishes_is_dropped_at_once()
    {
        var scene = new Scene(
            Cars.Ioniq5,
            SceneObject.Car(15, 0) with
            {
                Velocity = new(2, 0),
                Exists = time => time < 1.55,
            }
        );
        Assert.NotEmpty(scene.Drive(1.5, 2)[^1].Obstacles);
        Assert.Empty(scene.Drive(0.3, 2)[^1].Obstacles);
    }
}

using System.Numerics;
using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Recording.Formats;
using Tiller.Recording.Poses;

namespace Tiller.Recording.Tests.Shadow;

public sealed class PoseTests
{
    private const string Identity = "1 0 0 0 0 1 0 0 0 0 1 0";

    [Theory]
    [InlineData("0 -1 0 1.5 1 0 0 -2 0 0 1 0")]
    [InlineData("0,-1,0,1.5,1,0,0,-2,0,0,1,0,")]
    [InlineData("0, -1, 0, 1.5e0, 1, 0, 0, -2, 0, 0, 1, 0 # a remark")]
    [InlineData("0;-1;0;1,5;1;0;0;-2;0;0;1;0")]
    public void A_pose_file_is_read_however_its_numbers_are_separated(string line)
    {
        using var folder = new TempFolder();

        var poses = PoseFile.Read(folder.Write("poses.txt", $"\uFEFFMy poses\r\n{Identity}\r\n\r\n{line}\r\n"));

        Assert.Equal(2, poses.Length);
        Assert.Equal(new(1.5f, -1, 0), Vector3.Transform(Vector3.UnitX, poses[1]));
    }

    [Theory]
    [InlineData("0.1 0 0 0 0 0 0 1", "it has 8 values")]
    [InlineData("1 0 0 nan 0 1 0 0 0 0 1 0", "\"nan\" is not a number")]
    [InlineData("1 0 0 0 1 0 0 0 1 5 0 0", "not a rotation")]
    [InlineData("1 0 0 1e9 0 1 0 0 0 0 1 0", "in metres")]
    public void A_bad_pose_is_refused_with_its_line(string line, string cause)
    {
        using var folder = new TempFolder();
        var path = folder.Write("poses.txt", $"{Identity}\n{line}\n");

        var refusal = Assert.Throws<BadInputException>(() => PoseFile.Read(path));

        Assert.Contains("line 2", refusal.Message);
        Assert.Contains(cause, refusal.Message);
    }

    [Theory]
    [InlineData(0.8, 0.02)]
    [InlineData(2.5, -1.57)]
    [InlineData(1.2, 3.14)]
    public void The_mount_and_the_rear_axles_path_are_found_from_a_lidars_poses(double x, double yaw)
    {
        var truth = Person.Drives(20, _ => 5, time => 0.06 * Math.Sin(time / 2));
        var ofSensor = Array.ConvertAll(truth, each =>
            Matrix4x4.CreateRotationZ((float)yaw)
            * Matrix4x4.CreateTranslation((float)x, 0, 1.7f)
            * Matrix4x4.CreateRotationZ((float)each.Pose.Yaw)
            * Matrix4x4.CreateTranslation((float)each.Pose.Position.X, (float)each.Pose.Position.Y, 0)
        );

        var mount = SensorPoses.EstimateMount(ofSensor, Cars.Ioniq5.Lidar);
        var found = SensorPoses.OfVehicle(ofSensor, [.. truth.Select(each => each.Time)], mount);

        Assert.Equal(x, mount.X, 0.05);
        Assert.Equal(0, Angle.Wrap(yaw - mount.Yaw), 0.005);
        Assert.InRange(
            found.Zip(truth).Max(pair => pair.First.Pose.Position.DistanceTo(pair.Second.Pose.Position)),
            0,
            0.06
        );
        Assert.False(SensorPoses.MoveAlongZ(ofSensor));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Noisy_fixes_give_the_heading_at_a_standing_start_and_in_reverse(bool hasImu)
    {
        const double Curvature = 0.04;
        var truth = Person.Drives(14, Person.ThereAndBack, _ => Curvature);
        var random = new Random(1);
        Vec2 Noise() => new Vec2(random.NextDouble() - 0.5, random.NextDouble() - 0.5) * 0.1;

        // The IMU lies on its side, and its gyro has a bias.
        var samples = truth.Select(each => new ImuEntry(
            "",
            each.Time,
            null,
            (0, Person.ThereAndBack(each.Time) * Curvature + 0.002, 0),
            (0, 9.8, 0)
        ));
        var fixes = truth.Select(each => (each.Time, each.Pose.ToMap(new(0.5, 0)) + Noise()));
        var poses = GpsTrack.Of(fixes, hasImu ? ImuTrack.Of(samples) : null, antenna: new(0.5, 0));
        var path = Assert.Single(DrivenPath.Split(poses));

        foreach (var index in (int[])[5, 60, 100, 120])
        {
            var state = path.StateAt(truth[index].Time, Cars.Ioniq5);
            Assert.InRange(Person.YawError(truth[index].Pose, state.Pose), 0, hasImu ? 0.04 : 0.15);
            Assert.InRange(truth[index].Pose.Position.DistanceTo(state.Pose.Position), 0, 0.12);
            Assert.Equal(Person.ThereAndBack(truth[index].Time), state.Speed, 0.25);
        }
    }

    [Fact]
    public void Speed_steering_and_braking_are_fitted_without_lag()
    {
        var path = Assert.Single(DrivenPath.Split(Person.Drives(4, time => 10 - 2 * time, _ => 0.02)));

        var state = path.StateAt(1.23, Cars.Ioniq5);

        Assert.Equal(10 - 2 * 1.23, state.Speed, 0.01);
        Assert.Equal(Cars.Ioniq5.SteerFor(0.02), state.Steer, 0.001);
        Assert.Equal(2, path.BrakingAt(0), 0.01);
    }

    [Fact]
    public void A_gap_or_a_jump_of_the_poses_begins_a_new_path_and_is_not_taken_for_speed()
    {
        var poses = Person
            .Drives(12, _ => 5)
            .Where(each => each.Time is < 3 or > 5)
            .Select(each => each.Time < 8 ? each : each with { Pose = each.Pose.Advanced(4, 0) });

        var paths = DrivenPath.Split(poses);

        Assert.Equal(3, paths.Count);
        Assert.All(paths, path => Assert.Equal(5, path.TopSpeed, 0.01));
        Assert.DoesNotContain(paths, path => path.Covers(4));
    }
}

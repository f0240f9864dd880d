using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;
using Xunit.Abstractions;

namespace Tiller.Perception.Tests;

/// <summary>Three consecutive scans from KITTI's raw drive 0002, at 8.7 m/s, with the poses of its OXTS unit.</summary>
public class RealDriveTests(ITestOutputHelper output)
{
    private const string Day = "kitti/raw/2011_09_26";
    private const string Drive = $"{Day}/2011_09_26_drive_0002_sync";

    /// <summary>
    /// Two cyclists and a car that follows at 57 m, in the map frame. Model-labelled, from the points of the scans.
    /// </summary>
    private static readonly Vec2[] Traffic =
    [
        new(458483.6, 5429224.9),
        new(458477.2, 5429220.9),
        new(458551.5, 5429229),
    ];

    [SharedFact]
    public void Standing_objects_land_on_themselves_in_the_map_frame()
    {
        // A new stage for each scan, since one that remembered the first would agree with itself.
        var first = Perceive([0])[0];
        var last = Perceive([2])[0];
        double[] errors =
        [
            .. Standing(first)
                .SelectMany(obstacle => obstacle.Outline)
                .Select(corner =>
                    last.Obstacles.Min(other =>
                        other
                            .Outline.Select((_, i) => Polygon.Edge(other.Outline, i))
                            .Min(edge => Polygon.Distance([edge.A, edge.B], corner))
                    )
                )
                .Order(),
        ];
        double[] posts =
        [
            .. Standing(first)
                .Where(obstacle => IsPost(obstacle, first))
                .Select(post => last.Obstacles.Min(other => other.Box.Centre.DistanceTo(post.Box.Centre))),
        ];
        var near = errors.Count(error => error <= 0.15);
        output.WriteLine($"{errors.Length} corners: median {errors[errors.Length / 2]:F3} m, {near} within 0.15 m");
        output.WriteLine($"Posts: {string.Join(", ", posts.Select(error => $"{error:F3} m"))}");

        // Foliage and newly hidden parts do not show the same corners twice. A post does have one place.
        Assert.InRange(errors[errors.Length * 3 / 4], 0, 0.15);
        Assert.NotEmpty(posts);
        Assert.All(posts, error => Assert.InRange(error, 0, 0.15));
    }

    [SharedFact]
    public void Standing_objects_keep_their_ids()
    {
        var maps = Perceive([0, 1, 2]);
        var standing = Standing(maps[0]);
        var kept = Array.FindAll(standing, obstacle =>
            maps.All(map =>
                map.Obstacles.Any(later =>
                    later.Id == obstacle.Id && Polygon.Distance(later.Outline, obstacle.Outline) <= 0.15
                )
            )
        );
        var alone = Array.FindAll(standing, obstacle => IsAlone(obstacle, maps[0]));
        output.WriteLine($"{kept.Length} of {standing.Length} pieces keep their ids");
        output.WriteLine($"So do {alone.Intersect(kept).Count()} of the {alone.Length} that stand alone");
        Assert.NotEmpty(alone);
        Assert.Empty(alone.Except(kept));

        // The pieces of a hedge merge as more of it is seen, and each merger ends an id.
        Assert.InRange(kept.Length, standing.Length * 2 / 3, standing.Length);
    }

    [SharedFact]
    public void Only_traffic_gets_a_velocity() => OnlyTrafficMoves(slowdown: 1);

    [SharedFact]
    public void Only_traffic_gets_a_velocity_when_the_scans_are_slower() => OnlyTrafficMoves(slowdown: 1.25);

    private void OnlyTrafficMoves(double slowdown)
    {
        var maps = Perceive([0, 1, 2], slowdown);
        var moving = maps.SelectMany(map => map.Obstacles).Where(obstacle => obstacle.IsMoving).ToList();
        output.WriteLine($"Moving: {string.Join(", ", moving.Select(obstacle => obstacle.Box.Centre))}");
        Assert.NotEmpty(moving);
        Assert.All(moving, obstacle => Assert.True(IsTraffic(obstacle)));
    }

    /// <summary>Upright things within 30 m.</summary>
    private static Obstacle[] Standing(ObstacleMap map) =>
        Array.FindAll(map.Obstacles, obstacle =>
            obstacle.Box.Centre.DistanceTo(map.Viewpoint) < 30
            && obstacle.Top - obstacle.Bottom > 0.8
            && !IsTraffic(obstacle)
        );

    private static bool IsTraffic(Obstacle obstacle) =>
        Traffic.Any(place => place.DistanceTo(obstacle.Box.Centre) < 1.5);

    private static bool IsAlone(Obstacle obstacle, ObstacleMap map) =>
        map.Obstacles.Count(other => Polygon.Distance(other.Outline, obstacle.Outline) < 1) == 1;

    private static bool IsPost(Obstacle obstacle, ObstacleMap map) =>
        Math.Max(obstacle.Box.Length, obstacle.Box.Width) < 0.5 && IsAlone(obstacle, map);

    /// <param name="slowdown">Stretches time by this factor.</param>
    private static ObstacleMap[] Perceive(int[] frames, double slowdown = 1)
    {
        var calibration = File.ReadLines(Kitti.At($"{Day}/calib_imu_to_velo.txt"))
            .Skip(1)
            .SelectMany(line => line.Split(' ')[1..])
            .Select(text => (float)Kitti.Number(text))
            .ToArray();

        // Vectors multiply from the left here, so the file's rotation from IMU to LiDAR acts as its inverse.
        var lidarToImu = Matrix4x4.Identity;
        for (var i = 0; i < 9; i++)
        {
            lidarToImu[i / 3, i % 3] = calibration[i];
        }

        var mount = -Vector3.TransformNormal(new(calibration.AsSpan(9)), lidarToImu);
        var poses = File.ReadLines(Kitti.At($"{Drive}/oxts.expected.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .Aggregate(PoseHistory.Empty, (history, field) =>
                history.With(
                    new(
                        Seconds(field[1]),
                        0,
                        Centred(new(new(Kitti.Number(field[6]), Kitti.Number(field[7])), Kitti.Number(field[12]))),
                        Kitti.Number(field[13]) / slowdown
                    )
                    {
                        Roll = Kitti.Number(field[8]),
                        Pitch = Kitti.Number(field[9]),
                    }
                )
            );
        var starts = Times("start");
        var ends = Times("end");

        // Of the models that Tiller knows, the HDL-32E is the nearest to KITTI's HDL-64E.
        var stage = new PerceptionStage(
            Defaults.Of<PerceptionSettings>(),
            Cars.Ioniq5 with
            {
                Lidar = new()
                {
                    Model = LidarModel.Hdl32e,
                    X = mount.X,
                    Z = 1.73,
                },
            }
        );
        return Array.ConvertAll(frames, frame =>
        {
            // The nearest returns come from KITTI's own car, in places outside the Ioniq's body.
            var sweep = Kitti
                .Points($"{Drive}/velodyne_points/data/{frame:D10}.bin")
                .Where(point => point.Length() > 2.5)
                .Select(point => Vector3.TransformNormal(point, lidarToImu))
                .ToSweep();
            sweep.CaptureTime = ends[frame];
            for (var i = 0; i < sweep.Count; i++)
            {
                // The sensor turns clockwise, from straight behind.
                sweep.TimeOffset[i] = (float)(
                    (starts[frame] - ends[frame]) * (0.5 + Math.Atan2(sweep.Y[i], sweep.X[i]) / Math.Tau)
                );
            }

            return stage.Process(new(sweep, poses));
        });

        // The LiDAR is on the car's centre line, and the OXTS unit is not.
        Pose Centred(Pose imu) => new(imu.ToMap(new(0, mount.Y)), imu.Yaw);

        double Seconds(string stamp) => slowdown * Kitti.Number(stamp.Split(':')[^1]);

        double[] Times(string edge) =>
            [.. File.ReadLines(Kitti.At($"{Drive}/velodyne_points/timestamps_{edge}.txt")).Take(3).Select(Seconds)];
    }
}

using System.Globalization;
using System.Text.Json.Nodes;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Ros;

namespace Tiller.Recording.Tests;

public class RosReferenceTests
{
    [SharedTheory]
    [InlineData("derived_ros1_points_lz4.bag")]
    [InlineData("derived_ros2_points_lz4.mcap")]
    [InlineData("husky_gps_imu_odom.bag")]
    [InlineData("laserscan.bag")]
    [InlineData("ouster_ros1_zstd.mcap")]
    [InlineData("vlp32c_packets.db3")]
    public void A_real_recording_reads_as_the_reference_tools_read_it(string name)
    {
        var path = SharedData.At($"data/sensors/ros/{name}");
        var context = new ReadContext(name, Assert.Fail);
        using var stream = File.OpenRead(path);
        var topics = (
            Path.GetExtension(name) switch
            {
                ".bag" => Ros1Bag.Read(stream, context),
                ".mcap" => RosMcap.Read(stream, context),
                _ => Ros2Bag.Read(path, context),
            }
        ).ToLookup(entry => entry.Topic);

        var expected = JsonNode
            .Parse(File.ReadAllText(Path.ChangeExtension(path, "expected.json")))["topics"]
            .AsObject()
            .Where(topic => topic.Value["first_log_time_ns"] is not null)
            .ToList();
        Assert.Equal(expected.Select(topic => topic.Key).Order(), topics.Select(topic => topic.Key).Order());
        Assert.Equal(0, context.NonFinitePoints);
        foreach (var (topic, reference) in expected)
        {
            var entries = topics[topic].ToList();
            if (entries[0] is PacketEntry)
            {
                CheckPackets(reference, entries);
                continue;
            }

            Assert.Equal((int)reference["count"], entries.Count);
            Assert.Equal(
                double.Parse((string)reference["first_log_time_ns"], CultureInfo.InvariantCulture) / 1e9,
                entries[0].Time,
                1e-6
            );
            CheckFirst(reference["first"], reference["first_cloud"], entries[0]);
        }
    }

    private static void CheckPackets(JsonNode reference, List<Entry> packets)
    {
        var count = reference["packets_per_message"]?.AsArray().Sum(n => (int)n)
            ?? (int)reference["count"] * (int)reference["first"]["packets_length"];
        Assert.Equal(count, packets.Count);
        Assert.All(packets.Cast<PacketEntry>(), packet =>
            Assert.Equal((1206, 0xFF, 0xEE), (packet.Bytes.Length, packet.Bytes[1100], packet.Bytes[1101]))
        );
        foreach (var (head, packet) in (reference["first"]?["packets_head"].AsArray() ?? []).Zip(packets))
        {
            Assert.Equal((double)head["stamp"]["sec"] + (double)head["stamp"]["nsec"] / 1e9, packet.Time, 1e-6);
        }
    }

    private static void CheckFirst(JsonNode first, JsonNode cloud, Entry entry)
    {
        switch (entry)
        {
            case FixEntry fix:
                Assert.Equal(
                    ((double)first["latitude"], (double)first["longitude"]),
                    (fix.LatitudeDegrees, fix.LongitudeDegrees)
                );
                break;
            case ImuEntry imu:
                var (x, y, z) = Vector(first["orientation"]);
                Assert.Equal(
                    (double)first["orientation_covariance"][0] == -1
                        ? null
                        : (x, y, z, (double)first["orientation"]["w"]),
                    imu.Orientation
                );
                Assert.Equal(Vector(first["angular_velocity"]), imu.AngularVelocity);
                Assert.Equal(Vector(first["linear_acceleration"]), imu.Acceleration);
                break;
            case OdometryEntry odometry:
                var pose = first["pose"]["pose"];
                var twist = first["twist"]["twist"];
                Assert.Equal(new((double)pose["position"]["x"], (double)pose["position"]["y"]), odometry.Pose.Position);
                Assert.Equal(2 * Math.Asin((double)pose["orientation"]["z"]), odometry.Pose.Yaw, 1e-9);
                Assert.Equal(
                    (Vector(twist["linear"]).X, Vector(twist["angular"]).Z),
                    (odometry.Speed, odometry.YawRate)
                );
                break;
            case CloudEntry { Planar: true, Sweep: var scan }:
                Assert.InRange(scan.Count, 5, (int)first["ranges_length"]);
                for (var i = 0; i < 5; i++)
                {
                    Assert.Equal((double)first["ranges_head"][i], double.Hypot(scan.X[i], scan.Y[i]), 1e-5);
                    Assert.Equal(
                        (double)first["angle_min"] + i * (double)first["angle_increment"],
                        Math.Atan2(scan.Y[i], scan.X[i]),
                        1e-5
                    );
                }

                break;
            default:
                var sweep = Assert.IsType<CloudEntry>(entry).Sweep;
                var all = (int)cloud["points"];
                Assert.Equal(all - (int)cloud["all_zero_points"], sweep.Count);
                float[][] axes = [sweep.X.ToArray(), sweep.Y.ToArray(), sweep.Z.ToArray()];
                Assert.All(axes, (axis, i) =>
                    Assert.Equal((double)cloud["mean_xyz_of_all"][i], axis.Sum(value => (double)value) / all, 1e-4)
                );
                break;
        }
    }

    private static (double X, double Y, double Z) Vector(JsonNode node) =>
        ((double)node["x"], (double)node["y"], (double)node["z"]);
}

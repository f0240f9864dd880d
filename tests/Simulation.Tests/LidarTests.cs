using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Sensing;

namespace Tiller.Simulation.Tests;

/// <summary>
/// Reads the packets byte by byte and compares them with worked geometry: the stack's decoder could share a mistake.
/// </summary>
public class LidarTests
{
    // VLP-16 lasers by elevation in degrees.
    private const int Minus15 = 0;
    private const int Plus1 = 1;
    private const int Minus5 = 10;
    private const int Plus15 = 15;

    private const string WallAt5 = "{'shape': 'box', 'x': 5.5, 'y': 0, 'length': 1, 'width': 40, 'height': 5}";

    [Theory]
    [InlineData(0, 4.0006)]
    [InlineData(60, 8.0012)]
    public void A_wall_5_m_ahead_of_the_axle_is_4_m_from_a_sensor_mounted_1_m_ahead(double azimuth, double range) =>
        Assert.Equal(range, RangeAt(Returns(Scene(WallAt5)), Plus1, azimuth), azimuth == 0 ? 0.002 : 0.03);

    [Fact]
    public void Azimuth_runs_clockwise_from_the_sensors_own_heading()
    {
        // Facing north from (10, 20), a mount 1 m ahead and 0.5 m left is at (9.5, 21). Turned a quarter left, it faces
        // west.
        const string PoleToTheNorth = "{'shape': 'cylinder', 'x': 9.5, 'y': 28, 'radius': 1, 'height': 5}";
        var returns = Returns(
            Scene(
                PoleToTheNorth,
                "'x': 10, 'y': 20, 'yaw': 1.5707963",
                new()
                {
                    Model = LidarModel.Vlp16,
                    X = 1,
                    Y = 0.5,
                    Z = 2,
                    Yaw = Math.PI / 2,
                }
            )
        );
        Assert.Equal(6.001, RangeAt(returns, Plus1, 90), 0.003);
        Assert.Equal(0, RangeAt(returns, Plus1, 270));
    }

    [Fact]
    public void Open_ground_returns_the_lower_beams_only()
    {
        var returns = Returns(Scene(""));

        // (2 m + 11.2 mm) / sin 15°.
        Assert.All(returns.Where(r => r.Laser == Minus15), r => Assert.Equal(7.7707, r.Range, 0.002));
        Assert.All(returns.Where(r => r.Laser % 2 == 1), r => Assert.Equal(0, r.Range));
    }

    [Theory]
    [InlineData("'x': 4, 'length': 4, 'height': 1", Minus15, 3.907)] // The top: 1.0112 / sin 15°.
    [InlineData("'x': 4, 'length': 4, 'height': 1, 'base': 3", Plus15, 3.907)] // The underside, likewise.
    [InlineData("'x': 3.5, 'length': 1, 'height': 1.9", Minus5, 2.0076)] // The side hides the wall: 2 / cos 5°.
    [InlineData("'x': 3.5, 'length': 1, 'height': 1.9", Plus1, 8.0012)] // Over it.
    [InlineData("'x': 3.5, 'length': 1, 'height': 1, 'base': 1.9", Minus5, 8.0306)] // Under it: 8 / cos 5°.
    public void A_beam_ends_on_the_first_face_in_its_way(string box, int laser, double range)
    {
        var scene = Scene(
            $"{{'shape': 'box', 'x': 9.5, 'y': 0, 'length': 1, 'width': 9, 'height': 9}}, "
                + $"{{'shape': 'box', 'y': 0, 'width': 2, {box}}}"
        );
        Assert.Equal(range, RangeAt(Returns(scene), laser, 0), 0.002);
    }

    [Fact]
    public void A_concave_outline_round_the_car_is_seen_from_within()
    {
        var returns = Returns(
            Scene(
                "{'shape': 'polygon', 'height': 5, 'points': [[-5,3],[7,3],[7,-2],[-5,-2],[-5,-4],[9,-4],[9,5],[-5,5]]}"
            )
        );
        Assert.Equal(
            [6, 2, 0, 3],
            new[] { 0, 90, 180, 270 }.Select(azimuth => Math.Round(RangeAt(returns, Plus1, azimuth), 2))
        );
    }

    [Theory]
    [InlineData(10, "")]
    [InlineData(0, ", 'motion': [[0, 20.5, 0, 0], [1, 10.5, 0, 0]]")]
    public void Each_firing_sees_the_world_of_its_own_moment(double speed, string motion)
    {
        var scene = Scene(
            $"{{'shape': 'box', 'x': 20.5, 'y': 0, 'length': 1, 'width': 90, 'height': 9{motion}}}",
            $"'x': 0, 'y': 0, 'yaw': 0, 'speed': {speed}"
        );
        var ahead = Returns(scene).Where(r => r.Laser == Plus1 && r.Azimuth is < 40 or > 320).ToArray();
        Assert.True(
            ahead.Max(r => r.Time) - ahead.Min(r => r.Time) > 0.022,
            "the head takes 22 ms over these 80°, in which the gap closes by 0.22 m"
        );
        Assert.All(ahead, r =>
            Assert.Equal(19 - 10 * r.Time, r.Range * double.CosPi(1 / 180.0) * double.CosPi(r.Azimuth / 180), 0.005)
        );
    }

    [Theory]
    [InlineData("vlp16", 0x22, 1327.104)]
    [InlineData("hdl32e", 0x21, 552.96)]
    [InlineData("vlp32c", 0x28, 663.552)]
    public void Packets_come_at_the_products_rate_and_the_head_passes_the_rear_just_before_a_tick(
        string model,
        byte product,
        double stepMicroseconds
    )
    {
        var batches = new Simulator(Scenes.Field(sensors: $"'lidar': '{model}'"), Defaults.Of<SimulatorSettings>(), 1)
            .Run(1.02, Scenes.Coast)
            .OfType<LidarPackets>()
            .ToArray();
        var packets = batches.SelectMany(batch => batch.Packets).ToArray();
        Assert.Equal((int)(1e6 / stepMicroseconds), packets.Length);
        Assert.All(packets, packet =>
            Assert.Equal(
                (1206, 0xFF, 0xEE, 0x37, product),
                (packet.Bytes.Length, packet.Bytes[1100], packet.Bytes[1101], packet.Bytes[1204], packet.Bytes[1205])
            )
        );
        Assert.All(packets.Zip(packets.Skip(1)), pair =>
            Assert.Equal(
                stepMicroseconds,
                BitConverter.ToUInt32(pair.Second.Bytes, 1200) - BitConverter.ToUInt32(pair.First.Bytes, 1200),
                1.0
            )
        );
        Assert.All(batches.Where((_, i) => i % 5 == 4), batch =>
            Assert.InRange(BitConverter.ToUInt16(batch.Packets[^1].Bytes, 1102), 18000, 18800)
        );
    }

    [Fact]
    public void Range_noise_has_the_scenarios_sigma()
    {
        var errors = Returns(Scene("") with { Noise = new(0, 0, 0.02) })
            .Where(r => r.Laser == Minus15)
            .Select(r => r.Range - 7.7707)
            .ToArray();
        Assert.Equal(0, errors.Average(), 0.002);
        Assert.Equal(0.02, Math.Sqrt(errors.Average(error => error * error)), 0.001);
    }

    [Fact]
    public void The_planar_scan_runs_from_right_to_left_and_reaches_10_m()
    {
        var scene = Scene(
            WallAt5
                + ", {'shape': 'cylinder', 'x': 1, 'y': 2, 'radius': 0.5, 'height': 1}"
                + ", {'shape': 'cylinder', 'x': 1, 'y': -11, 'radius': 0.5, 'height': 1}",
            mount: new()
            {
                Model = LidarModel.Planar,
                X = 1,
                Z = 0.15,
            }
        );
        var batches = new Simulator(scene, Defaults.Of<SimulatorSettings>(), 1)
            .Run(1.02, Scenes.Coast)
            .OfType<LidarPackets>()
            .ToArray();
        var ranges = PlanarScan.Decode(batches[0].Packets.Single().Bytes).RangesMillimetres;
        Assert.Equal((25, 1081), (batches.Length, ranges.Length));
        Assert.Equal([0, 4000, 1500], new int[] { ranges[180], ranges[540], ranges[900] });
    }

    [Fact]
    public void Sorting_into_sectors_changes_no_range()
    {
        var random = new Random(3);
        double Within(double most) => (random.NextDouble() * 2 - 1) * most;
        Vec2 Point(double most) => new(Within(most), Within(most));
        var hits = 0;
        for (var scene = 0; scene < 100; scene++)
        {
            var world = new World([
                .. Enumerable
                    .Range(0, 12)
                    .Select(i => new ScenarioObstacle
                    {
                        Pose = default,
                        Motion = [new(0, new(Point(12), Within(3))), new(3, new(Point(12), Within(3)))],
                        Radius = i % 2 == 0 ? 0.6 + Within(0.55) : 0,
                        Corners = i % 2 == 0 ? [] : [Point(4), Point(4), Point(4), Point(4), Point(4)],
                        Bottom = i % 3,
                        Top = i % 3 + 1.1 + Within(1),
                    }),
            ]);
            world.Advance(0.5, default);
            var caster = new RayCaster();
            caster.Prepare(world.Present, default, 0.4, 0.02, 12);
            for (var i = 0; i < 500; i++)
            {
                var bearing = Within(10);
                var ray = new Ray(
                    Point(0.28),
                    Vec2.Toward(bearing),
                    1.5,
                    i % 4 == 0 ? 0 : Within(0.4),
                    0.01 + Within(0.01)
                );
                var plain = Math.Min(12, world.Present.ToArray().Min(solid => ray.DistanceTo(solid)));
                Assert.Equal(plain, caster.Cast(ray, bearing, 12));
                hits += plain < 12 ? 1 : 0;
            }
        }

        Assert.InRange(hits, 5000, 45_000);
    }

    private static Scenario Scene(
        string obstacles,
        string start = "'x': 0, 'y': 0, 'yaw': 0",
        LidarMount mount = null
    ) =>
        Scenes.Field($"'obstacles': [{obstacles}]", start) with
        {
            Vehicle = Cars.Ioniq5 with
            {
                Lidar = mount
                    ?? new()
                    {
                        Model = LidarModel.Vlp16,
                        X = 1,
                        Z = 2,
                    },
            },
        };

    private static double RangeAt(Return[] returns, int laser, double azimuth) =>
        returns.Where(r => r.Laser == laser).MinBy(r => Math.Abs(Math.IEEERemainder(r.Azimuth - azimuth, 360))).Range;

    /// <summary>One turn of a VLP-16.</summary>
    private static Return[] Returns(Scenario scene) =>
        [
            .. from batch in new Simulator(scene, Defaults.Of<SimulatorSettings>(), 1)
                .Run(0.12, Scenes.Coast)
                .OfType<LidarPackets>()
            from packet in batch.Packets
            from block in Enumerable.Range(0, 12)
            from channel in Enumerable.Range(0, 32)
            let delay = (55.296 * (channel / 16) + 2.304 * (channel % 16)) * 1e-6
            select new Return(
                channel % 16,
                BitConverter.ToUInt16(packet.Bytes, 100 * block + 2) / 100.0 + 3600 * delay,
                BitConverter.ToUInt16(packet.Bytes, 100 * block + 4 + 3 * channel) * 0.002,
                packet.ArrivalTime - (12 - block) * 110.592e-6 + delay
            ),
        ];

    private sealed record Return(int Laser, double Azimuth, double Range, double Time);
}

using System.Numerics;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Sensors.Lidar;

namespace Tiller.Sensors.Tests.Lidar;

public class LidarStageTests
{
    private static readonly SpinningHead Head = new();

    [Theory]
    [InlineData(LidarModel.Vlp16, 300, false)]
    [InlineData(LidarModel.Vlp16, 900, false)]
    [InlineData(LidarModel.Vlp16, 1200, true)]
    [InlineData(LidarModel.Hdl32e, 600, false)]
    [InlineData(LidarModel.Vlp32c, 600, true)]
    public void A_scan_is_one_turn_at_any_speed_and_return_mode(LidarModel model, double rpm, bool dual)
    {
        var head = new SpinningHead
        {
            Model = VelodyneModel.For(model),
            Rpm = rpm,
            Dual = dual,
        };
        var sweeps = Run(Stage(model), head.Packets(4 * 60 / rpm));

        Assert.Equal([1, 2, 3, 4], sweeps.Select(sweep => sweep.Sequence));
        Assert.All(sweeps[1..], sweep =>
        {
            Assert.Equal(60 / rpm / head.Model.BlockDuration, sweep.Count / 32.0, 1.0);
            Assert.Equal(ulong.MaxValue, sweep.ScannedSectors);
            Assert.InRange(sweep.ArrivalTime - sweep.CaptureTime, 0, 0.0215);
        });
    }

    [Fact]
    public void A_Vlp32c_point_lands_where_it_does_by_hand()
    {
        var sweep = Run(Stage(LidarModel.Vlp32c), (Head with { Model = VelodyneModel.Vlp32c }).Packets(0.07))[0];

        // Laser 0 at azimuth 0: 20 m, 25° down, 1.4° to the right, from 19.8 mm above the origin.
        Assert.True(
            Vector3.Distance(new(18.1207f, -0.4429f, -8.4326f), new(sweep.X[0], sweep.Y[0], sweep.Z[0])) < 0.001
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(-3)]
    public void The_seam_is_behind_the_car_however_the_sensor_is_mounted(double yaw)
    {
        var sweep = Run(Stage(yaw: yaw), Head.Packets(0.25))[1];

        Assert.Equal(0, Math.IEEERemainder(Math.Atan2(sweep.Y[0], sweep.X[0]) + yaw - Math.PI, Math.Tau), 0.01);
    }

    [Fact]
    public void What_a_narrow_view_leaves_out_is_unknown()
    {
        var sweeps = Run(Stage(), (Head with { HalfView = 90 }).Packets(0.6));

        Assert.Equal(6, sweeps.Count);

        // The sector at each edge of the view may lack a firing.
        Assert.All(sweeps[1..], sweep =>
            Assert.Equal(0xFFFF_0000_0000_FFFF, sweep.ScannedSectors | 0x0001_0000_0000_8000)
        );
        AssertTimed(sweeps[1..]);
    }

    [Fact]
    public void Lost_packets_leave_unknown_sectors_and_the_rest_on_time()
    {
        var sweeps = Run(Stage(), Head.Packets(0.3).Where(packet => packet.ArrivalTime is < 0.202 or > 0.224));

        Assert.InRange(BitOperations.PopCount(~sweeps[2].ScannedSectors >> 48), 14, 16);
        Assert.Equal(0xFFFF_FFFF_FFFFUL, sweeps[2].ScannedSectors & 0xFFFF_FFFF_FFFF);
        AssertTimed(sweeps);
    }

    [Theory]
    [InlineData(0.11)]
    [InlineData(1.0)]
    public void A_scan_never_spans_a_silence(double silence)
    {
        var sweeps = Run(
            Stage(),
            Head.Packets(0.6 + silence)
                .Where(packet => packet.ArrivalTime < 0.21 || packet.ArrivalTime > 0.21 + silence)
        );

        Assert.True(sweeps.Count >= 5);
        AssertTimed(sweeps, allowedStrays: 384);
    }

    [Theory]
    [InlineData(3599.7, 0)]
    [InlineData(100, 1500)]
    [InlineData(100, -50)]
    [InlineData(100, 0.03)]
    [InlineData(100, -0.04)]
    [InlineData(100, -0.2)]
    public void Points_keep_their_time_through_the_hour_and_a_jump_of_the_sensors_clock(double start, double jump)
    {
        var sweeps = Run(Stage(), (Head with { Clock = time => start + time + (time > 0.31 ? jump : 0) }).Packets(0.8));

        Assert.Equal(8, sweeps.Count);
        AssertTimed(sweeps);
    }

    [Fact]
    public void A_slow_sensor_clock_is_followed() =>
        AssertTimed(Run(Stage(), (Head with { Clock = time => time * (1 - 3e-4) }).Packets(8))[^2..]);

    [Theory]
    [InlineData(0.2)]
    [InlineData(1.5)]
    public void Packets_that_queue_on_their_way_keep_their_age(double lag)
    {
        var queued = Head.Packets(3.5)
            .Select(packet => packet with { ArrivalTime = packet.ArrivalTime + (packet.ArrivalTime > 0.5 ? lag : 0) });

        var last = Run(Stage(), queued)[^1];

        Assert.Equal(lag, last.ArrivalTime - last.CaptureTime, 0.03);
    }

    [Fact]
    public void Damaged_packets_are_counted_and_never_cut_a_false_scan()
    {
        var random = new Random(1);
        var stage = Stage();
        byte[] Damage(byte[] bytes)
        {
            switch (random.Next(12))
            {
                case 0:
                    return bytes[..random.Next(bytes.Length)];
                case 1:
                    random.NextBytes(bytes);
                    break;
                case 2:
                    bytes[100 * random.Next(12) + random.Next(4)] = (byte)random.Next(256);
                    break;
                case 3:
                    bytes[1200 + random.Next(6)] = (byte)random.Next(256);
                    break;
            }

            return bytes;
        }

        var sweeps = Run(stage, Head.Packets(5).Select(packet => packet with { Bytes = Damage(packet.Bytes) }));

        Assert.Equal(50, sweeps.Count);
        Assert.InRange(stage.Dropped, 700, 1100);
        Assert.All(sweeps[1..], sweep => Assert.InRange(sweep.Count, 15000, 29000));
        AssertTimed(sweeps[1..], allowedStrays: 384);
    }

    [Fact]
    public void Repeated_and_overtaken_packets_are_dropped()
    {
        var packets = Head.Packets(0.3).ToList();
        packets.Insert(91, packets[90]);
        packets.Insert(150, packets[147] with { ArrivalTime = packets[149].ArrivalTime });
        var stage = Stage();

        Assert.Equal(3, Run(stage, packets).Count);
        Assert.Equal(2, stage.Dropped);
    }

    [Fact]
    public void A_wrong_product_byte_is_ignored_and_a_wrong_configuration_is_put_right()
    {
        var mislabelled = Head with { Model = VelodyneModel.Vlp16 with { Product = 0x21 } };
        var other = Head with { Model = VelodyneModel.Hdl32e };

        Assert.Equal(-2.577, Run(Stage(), mislabelled.Packets(0.2))[1].Z[0], 0.001);
        Assert.Equal(-5.084, Run(Stage(), other.Packets(0.2))[1].Z[0], 0.001);
    }

    [Fact]
    public void Of_two_scans_in_a_batch_the_newest_wins_and_the_sequence_carries_on()
    {
        var last = new Sweep { Sequence = 41 };
        last.Dispose();
        var stage = Stage();
        stage.Resume(last);

        var sweep = stage.Process(new([.. Head.Packets(0.27)]));

        Assert.Equal(42, sweep.Sequence);
        Assert.Equal(0.25, sweep.CaptureTime, 0.001);
    }

    [Fact]
    public void A_planar_datagram_becomes_a_level_scan()
    {
        var ranges = new ushort[1081];
        ranges[900] = 2500;
        var sweep = Stage(LidarModel.Planar)
            .Process(new([new(7, new PlanarScan(-0.75 * Math.PI, Math.PI / 720, 0.018, ranges).Encode())]));

        Assert.Equal((1, 7, 0xFFFF_FF00_00FF_FFFF), (sweep.Count, sweep.CaptureTime, sweep.ScannedSectors));
        Assert.True(Vector3.Distance(new(0, 2.5f, 0), new(sweep.X[0], sweep.Y[0], sweep.Z[0])) < 1e-4);
        Assert.Equal(-0.003, sweep.TimeOffset[0], 1e-6);
    }

    [Fact]
    public void A_planar_datagram_that_is_cut_or_has_any_byte_changed_is_dropped()
    {
        var intact = new PlanarScan(0, 0.1, 0.01, [1000, 2000, 3000]).Encode();
        var stage = Stage(LidarModel.Planar);
        for (var i = 0; i < intact.Length; i++)
        {
            byte[] changed = [.. intact];
            changed[i] ^= 0x40;
            Assert.Null(stage.Process(new([new(0, changed), new(0, intact[..i])])));
        }

        Assert.Equal(2 * intact.Length, stage.Dropped);
    }

    private static LidarStage Stage(LidarModel model = LidarModel.Vlp16, double yaw = 0) =>
        new(
            Defaults.Of<LidarSettings>(),
            new()
            {
                Model = model,
                X = 0,
                Z = 1,
                Yaw = yaw,
            }
        );

    /// <summary>As in lock-step: the packets of each 20 ms arrive together.</summary>
    private static List<Sweep> Run(LidarStage stage, IEnumerable<Datagram> packets) =>
        [
            .. packets
                .GroupBy(packet => Math.Ceiling(packet.ArrivalTime / Tick.Period) * Tick.Period)
                .Select(batch =>
                    stage.Process(new([.. batch.Select(packet => packet with { ArrivalTime = batch.Key })]))
                )
                .OfType<Sweep>(),
        ];

    /// <summary>
    /// At 600 rpm a point's bearing tells when it was measured. Each must be dated to within a packet's duration.
    /// </summary>
    private static void AssertTimed(List<Sweep> sweeps, int allowedStrays = 0)
    {
        const double Period = 0.1;
        const double PacketDuration = 0.0014;
        foreach (var sweep in sweeps)
        {
            var strays = 0;
            for (var i = 0; i < sweep.Count; i++)
            {
                var reportedTime = sweep.CaptureTime + sweep.TimeOffset[i];
                var timeFromBearing = -Math.Atan2(sweep.Y[i], sweep.X[i]) / Math.Tau * Period;
                var error = Math.IEEERemainder(reportedTime - timeFromBearing, Period);
                strays += Math.Abs(error) > PacketDuration ? 1 : 0;
            }

            Assert.InRange(strays, 0, allowedStrays);
            Assert.InRange(sweep.TimeOffset[0], -0.101, 0);
            Assert.InRange(sweep.TimeOffset[^1], -0.001, 0);
            Assert.InRange(sweep.ArrivalTime - sweep.CaptureTime, 0, 0.08);
        }
    }
}

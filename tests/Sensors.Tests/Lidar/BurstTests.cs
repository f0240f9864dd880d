using System.Buffers.Binary;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Sensors.Lidar;

namespace Tiller.Sensors.Tests.Lidar;

/// <summary>A simulator's LiDAR, which renders a turn at one instant and sends it in 75 packets.</summary>
public class BurstTests
{
    private const int WholeScan = 28800;
    private const int PointsPerPacket = 384;
    private const double PacketInterval = 0.0002;

    private readonly LidarStage stage = new(
        Defaults.Of<LidarSettings>() with
        {
            InstantTurns = true,
        },
        new()
        {
            Model = LidarModel.Vlp16,
            X = 0,
            Z = 1,
        }
    );

    public enum Stamps
    {
        OneForEachBurst,
        OneForEachPacket,
        Blank,
    }

    [Theory]
    [InlineData(0, Stamps.OneForEachBurst)]
    [InlineData(7.6, Stamps.OneForEachBurst)]
    [InlineData(181.3, Stamps.OneForEachBurst)]
    [InlineData(7.6, Stamps.OneForEachPacket)]
    [InlineData(7.6, Stamps.Blank)]
    public void A_burst_is_one_instant_and_is_delivered_with_its_last_packet(double firstDegrees, Stamps stamps)
    {
        // Tiller starts to listen in the middle of a burst.
        Feed(Burst(0.9, firstDegrees, stamps)[40..]);
        foreach (var time in new[] { 1.0, 1.14, 1.24 })
        {
            var burst = Burst(time, firstDegrees, stamps);
            Feed(burst[..^1]);

            var scan = Assert.Single(Feed(burst[^1..]));

            Assert.Equal((time, WholeScan, ulong.MaxValue), (scan.CaptureTime, scan.Count, scan.ScannedSectors));
            Assert.False(scan.TimeOffset.ContainsAnyExcept(0));
        }
    }

    [Fact]
    public void Each_burst_may_begin_at_another_azimuth()
    {
        var scans = Feed([.. Burst(1, 20), .. Burst(1.1, 7.6), .. Burst(1.2, 300)]);

        Assert.Equal([(1, WholeScan), (1.1, WholeScan), (1.2, WholeScan)], TimesAndSizes(scans));
    }

    [Fact]
    public void A_burst_with_a_gap_in_it_is_delivered_with_unknown_sectors()
    {
        var scan = Assert.Single(Feed(Without(Burst(1), packet: 30)));

        Assert.Equal((1, WholeScan - PointsPerPacket), (scan.CaptureTime, scan.Count));
        Assert.NotEqual(ulong.MaxValue, scan.ScannedSectors);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(74)]
    public void A_burst_that_lost_an_end_gives_way_to_the_next_and_is_not_mixed_with_it(int lost) =>
        Assert.Equal([(1.1, WholeScan)], TimesAndSizes(Feed([.. Without(Burst(1), lost), .. Burst(1.1)])));

    [Fact]
    public void Bursts_that_keep_losing_their_ends_are_delivered_late_with_their_own_times()
    {
        var scans = Feed(new[] { 1, 1.1, 1.2, 1.3 }.SelectMany(time => Burst(time)[..60]));

        Assert.Equal([(1.1, 60 * PointsPerPacket), (1.2, 60 * PointsPerPacket)], TimesAndSizes(scans));
    }

    [Fact]
    public void Bursts_that_arrive_without_a_silence_are_told_apart_by_their_stamps()
    {
        var queued = Burst(1)[40..].Concat(Burst(1.1)).Select(packet => packet with { ArrivalTime = 1.2 }).ToArray();

        Assert.Empty(Feed(queued[..^1]));
        Assert.Equal(WholeScan, Assert.Single(Feed(queued[^1..])).Count);
    }

    [Fact]
    public void A_stall_within_a_burst_does_not_split_it()
    {
        Feed(Burst(0.9));
        var stalled = Burst(1).Select((packet, index) => index < 30 ? packet : packet with { ArrivalTime = 1.06 });

        Assert.Equal([(1, WholeScan)], TimesAndSizes(Feed(stalled)));
    }

    [Fact]
    public void A_repeated_packet_and_the_overlap_of_a_long_burst_make_no_scan()
    {
        var overlapping = Burst(1, packets: 76);

        var scans = Feed([.. overlapping[..10], .. overlapping[9..], .. Burst(1.1)]);

        Assert.Equal([(1, WholeScan), (1.1, WholeScan)], TimesAndSizes(scans));
        Assert.Equal(1, stage.Dropped);
    }

    [Fact]
    public void What_was_left_before_an_outage_is_discarded() =>
        Assert.Equal([(3, WholeScan)], TimesAndSizes(Feed([.. Burst(1)[..50], .. Burst(3)])));

    private static IEnumerable<(double, int)> TimesAndSizes(List<Sweep> scans) =>
        scans.Select(scan => (scan.CaptureTime, scan.Count));

    private static IEnumerable<Datagram> Without(Datagram[] burst, int packet) =>
        burst.Where((_, index) => index != packet);

    private static Datagram[] Burst(
        double time,
        double firstDegrees = 7.6,
        Stamps stamps = Stamps.OneForEachBurst,
        int packets = 75
    )
    {
        var burst = new Datagram[packets];
        for (var index = 0; index < packets; index++)
        {
            var bytes = new byte[VelodynePacket.Length];
            for (var block = 0; block < VelodynePacket.Blocks; block++)
            {
                var degrees = firstDegrees + (index * VelodynePacket.Blocks + block) * 0.4;
                SpinningHead.WriteBlock(bytes.AsSpan(block * VelodynePacket.BlockLength), degrees % 360);
            }

            var arrival = time + index * PacketInterval;
            var stamp = stamps switch
            {
                Stamps.OneForEachBurst => time,
                Stamps.OneForEachPacket => arrival,
                _ => 0,
            };
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(VelodynePacket.TimeOffset), (uint)(stamp * 1e6));
            burst[index] = new(arrival, bytes);
        }

        return burst;
    }

    /// <summary>One packet at a time, as they come from a socket.</summary>
    private List<Sweep> Feed(IEnumerable<Datagram> packets) =>
        [.. packets.Select(packet => stage.Process(new([packet]))).OfType<Sweep>()];
}

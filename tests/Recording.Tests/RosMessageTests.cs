using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Tests;

public class RosMessageTests
{
    public static TheoryData<bool, bool> Encodings =>
        new()
        {
            { false, false },
            { true, false },
            { true, true },
        };

    [Theory]
    [MemberData(nameof(Encodings))]
    public void Every_encoding_gives_the_same_values(bool cdr, bool bigEndian)
    {
        var entries = RosReading.Of(RosFiles.Mcap(null, RosBytes.Samples(cdr, bigEndian), cdr)).Entries;
        Assert.Equal(new FixEntry("/0", 1, 37.5, 127), entries[0]);
        Assert.Equal([(1, 2, 3, 9), (4, 5, 6, 9)], Points(entries[1]));
        Assert.Equal((2, 0, 0, 4), Points(entries[2])[0]);
        Assert.Equal(new ImuEntry("/3", 1, (0, 0, 0, 1), null, (4, 5, 6)), entries[3]);
        Assert.Equal(new OdometryEntry("/4", 1, new Pose(1, 2, Math.PI), 3, 4), entries[4]);
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task A_damaged_message_is_at_worst_bad_input(bool cdr, bool bigEndian)
    {
        foreach (var sample in RosBytes.Samples(cdr, bigEndian))
        {
            await RosReading.Fuzz(sample.Bytes, 200, bytes =>
                RosReading.Of(RosFiles.Mcap(null, [sample with { Bytes = bytes }], cdr))
            );
        }
    }

    [Theory]
    [InlineData(1, 1, -5)]
    [InlineData(2, 1, 250)]
    [InlineData(3, 2, -300)]
    [InlineData(4, 2, 65000)]
    [InlineData(5, 4, -70000)]
    [InlineData(6, 4, 4e9f)]
    [InlineData(7, 4, -1.5f)]
    [InlineData(8, 8, -2.25f)]
    public void A_cloud_reads_in_any_datatype_and_byte_order_with_padded_rows(byte datatype, int size, float x)
    {
        foreach (var big in new[] { false, true })
        {
            byte[] Number(float value)
            {
                var bytes = datatype switch
                {
                    7 => BitConverter.GetBytes(value),
                    8 => BitConverter.GetBytes((double)value),
                    _ => BitConverter.GetBytes((long)value)[..size],
                };
                return big ? [.. bytes.Reverse()] : bytes;
            }

            byte[] row =
            [
                99,
                .. Number(9),
                .. Number(3),
                .. Number(x),
                .. Number(2),
                .. new byte[1 + 4 * size],
                99,
                99,
                99,
            ];
            var cloud = new RosBytes(true).Cloud(2, 2, datatype, size, big, row.Length, [.. row, .. row]);
            Assert.Equal([(x, 2, 3, 9), (x, 2, 3, 9)], Points(Read("PointCloud2", cloud).Entries[0]));
        }
    }

    [Fact]
    public void A_cloud_short_of_points_is_skipped_and_one_past_the_limit_is_refused()
    {
        var (entries, warnings) = Read("PointCloud2", new RosBytes(true).Cloud(1, 3, 2, 1, false, 15, new byte[10]));
        Assert.Empty(entries);
        Assert.Contains("fewer points", Assert.Single(warnings));
        Assert.Throws<BadInputException>(() =>
            Read("PointCloud2", new RosBytes(true).Cloud(65536, 65536, 2, 1, false, 0, []))
        );
    }

    [Fact]
    public void Ranges_outside_a_scanners_limits_are_misses()
    {
        var scan = (CloudEntry)
            Read("LaserScan", new RosBytes(true).Scan(0.5f, 1, float.NaN, float.PositiveInfinity, 10, 11)).Entries[0];
        Assert.Equal([2, 20], scan.Sweep.Intensity.ToArray());
        Assert.Equal(1UL | 1 << 5 | 1 << 10 | 1 << 15 | 1 << 20 | 1 << 25, scan.Sweep.ScannedSectors);
    }

    [Theory]
    [InlineData(-1, 37, 127)]
    [InlineData(0, double.NaN, 127)]
    [InlineData(0, 37, 181)]
    [InlineData(0, 0, 0)]
    public void A_fix_that_is_not_valid_is_left_out(int status, double latitude, double longitude) =>
        Assert.Empty(Read("NavSatFix", new RosBytes(true).Fix(status, latitude, longitude)).Entries);

    private static RosReading Read(string type, byte[] message) =>
        RosReading.Of(RosFiles.Mcap(null, [new($"sensor_msgs/msg/{type}", message)]));

    private static (float, float, float, float)[] Points(Entry entry)
    {
        var sweep = ((CloudEntry)entry).Sweep;
        return
        [
            .. Enumerable.Range(0, sweep.Count).Select(i => (sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.Intensity[i])),
        ];
    }
}

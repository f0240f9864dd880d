using Tiller.Core;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Tests;

public sealed class Ros2BagTests : IDisposable
{
    private static readonly RosSample[] Samples = RosBytes.Samples(cdr: true);
    private readonly string folder = Directory.CreateTempSubdirectory("bag 100%25 #é").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void A_folder_is_read_in_the_order_of_its_parts_numbers()
    {
        RosFiles.Db3(At("a_10.db3"), Samples, firstSecond: 5).Dispose();
        RosFiles.Db3(At("a_2.db3"), Samples, firstSecond: 3).Dispose();
        File.WriteAllBytes(At("a_0.mcap"), RosFiles.Mcap("zstd", Samples));
        File.WriteAllBytes(At("a_11.db3"), []);
        var (entries, warnings) = RosReading.Of(folder);
        Assert.Equal([1, 2, 3, 4, 5, 6], entries.OfType<FixEntry>().Select(fix => fix.Time));
        Assert.StartsWith("file: a_11.db3: it is cut off", Assert.Single(warnings));
    }

    [Fact]
    public void A_last_part_cut_within_its_topics_does_not_lose_the_others()
    {
        File.WriteAllBytes(At("a_1.db3"), Build("a_0.db3", 2)[..1000]);
        var (entries, warnings) = RosReading.Of(folder);
        Assert.Equal(14, entries.Count);
        Assert.Contains("cut off", Assert.Single(warnings));
    }

    [Fact]
    public void A_folder_without_a_bag_is_refused() => Assert.Throws<BadInputException>(() => RosReading.Of(folder));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_database_with_a_write_ahead_log_is_read_without_a_trace(bool recorderDied)
    {
        var bag = Directory.CreateDirectory(At("bag")).FullName;
        using (RosFiles.Db3(recorderDied ? At("live.db3") : At("bag/a.db3"), Samples, "WAL"))
        {
            if (recorderDied)
            {
                File.Copy(At("live.db3"), At("bag/a.db3"));
                File.Copy(At("live.db3-wal"), At("bag/a.db3-wal"));
            }
        }

        List<string> Contents() =>
            [.. Directory.GetFiles(bag).Order().Select(file => file + Convert.ToHexString(File.ReadAllBytes(file)))];
        var before = Contents();
        var changed = Directory.GetLastWriteTimeUtc(bag);
        Assert.Equal(14, RosReading.Of(bag).Entries.Count);
        Assert.Equal(before, Contents());
        Assert.Equal(changed, Directory.GetLastWriteTimeUtc(bag));
    }

    [Theory]
    [InlineData("OFF")]
    [InlineData("WAL")]
    public void A_cut_database_gives_only_true_values_and_one_warning(string journal)
    {
        var file = Build("whole.db3", 4, journal: journal);
        var most = 0;
        var whole = RosReading.Of(At("whole.db3")).Entries.Select(Values).ToList();
        for (var length = 3072; length < file.Length; length += 211)
        {
            var (entries, warnings) = Read(file[..length]);
            Assert.Contains("cut off", Assert.Single(warnings));
            Assert.Subset(whole.ToHashSet(), entries.Select(Values).ToHashSet());
            Assert.True(length < file.Length / 2 || entries.Count >= 7, $"{entries.Count} entries in {length} bytes");
            most = Math.Max(most, entries.Count);
        }

        Assert.InRange(most, whole.Count - 3, whole.Count - 1);
    }

    [SharedFact]
    public void A_real_database_cut_in_half_gives_its_first_scans()
    {
        var file = File.ReadAllBytes(SharedData.At("data/sensors/ros/vlp32c_packets.db3"));
        var (entries, warnings) = Read(file[..(file.Length / 2 + 1)]);
        Assert.Equal(2 * 76, entries.Count);
        Assert.Contains("cut off", Assert.Single(warnings));
    }

    [Fact]
    public void Reading_goes_on_after_an_unreadable_page()
    {
        var file = Build("whole.db3", 200, Samples[..1]);
        file.AsSpan(10 * 1024, 1024).Fill(0xFF);
        var (entries, warnings) = Read(file);
        Assert.InRange(entries.Count, 185, 199);
        Assert.Equal(200, entries[^1].Time);
        Assert.Contains("damaged", Assert.Single(warnings));
    }

    [Fact]
    public Task Damaged_bytes_are_at_worst_bad_input() =>
        RosReading.Fuzz(Build("whole.db3", 3, Samples[..4]), 500, bytes => Read(bytes));

    private static string Values(Entry entry) =>
        entry is CloudEntry cloud ? $"{cloud.Time} {string.Join(' ', cloud.Sweep.X.ToArray())}" : entry.ToString();

    private string At(string name) => Path.Combine(folder, name);

    private byte[] Build(string name, int rounds, RosSample[] samples = null, string journal = "OFF")
    {
        RosFiles.Db3(At(name), samples ?? Samples, journal, rounds: rounds).Dispose();
        return File.ReadAllBytes(At(name));
    }

    private RosReading Read(byte[] file)
    {
        File.WriteAllBytes(At("changed.db3"), file);
        return RosReading.Of(At("changed.db3"));
    }
}

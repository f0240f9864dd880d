using Tiller.Core;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Tests;

public class RosContainerTests
{
    public static TheoryData<string> Compressed => ["bag lz4", "bag bz2", "mcap lz4", "mcap zstd"];

    public static TheoryData<string> Plain => ["bag none", "mcap ", "mcap"];

    [Theory]
    [MemberData(nameof(Compressed))]
    [MemberData(nameof(Plain))]
    public void A_whole_file_gives_what_is_wanted_without_a_warning(string kind)
    {
        var (entries, warnings) = RosReading.Of(Build(kind));
        Assert.Equal([1, 1, 1, 1, 1, 7, 8, 2, 2, 2, 2, 2, 7, 8], entries.Select(entry => entry.Time));
        Assert.Empty(warnings);
        Assert.Equal(["/0", "/0"], RosReading.Of(Build(kind), Content.Fixes).Entries.Select(entry => entry.Topic));
    }

    [Theory]
    [MemberData(nameof(Compressed))]
    [MemberData(nameof(Plain))]
    public void A_file_cut_anywhere_gives_what_came_before_with_one_warning(string kind)
    {
        var file = Build(kind);
        var most = 0;
        for (var length = 13; length < file.Length - 8; length += 11)
        {
            var (entries, warnings) = RosReading.Of(file[..length]);
            Assert.Contains("cut off", Assert.Single(warnings));
            Assert.InRange(entries.Count, most, 14);
            most = entries.Count;
        }

        Assert.Equal(14, most);
    }

    [Theory]
    [MemberData(nameof(Compressed))]
    [MemberData(nameof(Plain))]
    public Task Damaged_bytes_are_at_worst_bad_input(string kind) =>
        RosReading.Fuzz(Build(kind), 300, bytes => RosReading.Of(bytes));

    [Theory]
    [MemberData(nameof(Compressed))]
    public void Losing_the_chunk_that_describes_the_topics_does_not_lose_the_next(string kind)
    {
        var file = Build(kind);
        file[250] ^= 0x55;
        var (entries, warnings) = RosReading.Of(file);
        Assert.Equal([2, 2, 2, 2, 2, 7, 8], entries.Select(entry => entry.Time));
        Assert.Contains("1 damaged part", Assert.Single(warnings));
    }

    [Theory]
    [MemberData(nameof(Compressed))]
    public void A_chunk_is_never_inflated_past_the_limit_or_its_declared_size(string kind)
    {
        Assert.Contains(
            "past the limit",
            Assert.Throws<BadInputException>(() => RosReading.Of(Build(kind, ReadContext.MaxRecordBytes + 1))).Message
        );
        var (entries, warnings) = RosReading.Of(Build(kind, 100));
        Assert.Empty(entries);
        Assert.Contains("2 damaged parts", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("bag none", 13)]
    [InlineData("mcap", 9)]
    public void A_record_length_past_the_limit_is_refused(string kind, int lengthAt)
    {
        var file = Build(kind);
        file[lengthAt + 3] = 0x7F;
        Assert.Contains("past the limit", Assert.Throws<BadInputException>(() => RosReading.Of(file)).Message);
    }

    [Fact]
    public void A_bag_whose_recorder_died_within_a_compressed_chunk_is_cut_off()
    {
        var file = Build("bag bz2");
        file.AsSpan(file.AsSpan().IndexOf("index_pos="u8) + 10, 8).Clear();
        var second = file.AsSpan().LastIndexOf("BZh1"u8);
        file.AsSpan(second - 8, 8).Clear();
        var (entries, warnings) = RosReading.Of(file[..(second + 50)]);
        Assert.Equal(7, entries.Count);
        Assert.Contains("cut off", Assert.Single(warnings));
    }

    private static byte[] Build(string kind, long? declaredSize = null) =>
        kind.Split(' ') switch
        {
            ["bag", var compression] => RosFiles.Bag(compression, RosBytes.Samples(cdr: false), declaredSize),
            var words => RosFiles.Mcap(
                words.ElementAtOrDefault(1),
                RosBytes.Samples(cdr: true),
                declaredSize: declaredSize
            ),
        };
}

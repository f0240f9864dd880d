using System.IO.Hashing;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Tests;

public class McapReaderTests
{
    private readonly List<string> warnings = [];

    [Fact]
    public void Every_kind_of_record_comes_in_file_order_and_unknown_ones_are_passed_over()
    {
        var records = Read(Build("zstd"));
        Assert.Equal(
            ["Header", "Schema", "Channel", "Message", "Message", "Attachment", "Metadata"],
            records.Select(record => record.GetType().Name[4..])
        );
        Assert.Equal("route.csv", records.OfType<McapAttachment>().Single().Name);
        Assert.Equal("2", records.OfType<McapMetadata>().Single().Values["seed"]);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("", "payload", "a chunk fails its CRC", 6)]
    [InlineData("", "route", "an attachment fails its CRC", 6)]
    [InlineData(null, "payload", "fails the file's CRC", 7)]
    public void A_changed_byte_is_found_by_a_CRC(string? compression, string changed, string warning, int recordsLeft)
    {
        var file = Build(compression);
        file[file.AsSpan().IndexOf(System.Text.Encoding.UTF8.GetBytes(changed))]++;
        Assert.Equal(recordsLeft, Read(file).Count);
        Assert.Contains(warning, Assert.Single(warnings));
    }

    [Fact]
    public Task Damaged_attachments_and_metadata_are_at_worst_bad_input() =>
        RosReading.Fuzz(Build(null), 1000, bytes => Read(bytes));

    private static byte[] Build(string compression)
    {
        var attachment = new RosBytes().U64(0, 0).Text("route.csv").Text("text/csv").U64(2).Raw(1, 2);
        return RosFiles.Mcap(
            compression,
            [new("any", "payload"u8.ToArray())],
            extra:
            [
                .. RosFiles.McapRecord(9, attachment.U32(Crc32.HashToUInt32(attachment.Done)).Done),
                .. RosFiles.McapRecord(0x80, [1, 2, 3]),
                .. RosFiles.McapRecord(
                    12,
                    new RosBytes().Text("drive").Counted(new RosBytes().Text("seed").Text("2").Done).Done
                ),
            ]
        );
    }

    private List<McapRecord> Read(byte[] file) =>
        [.. McapReader.Read(new MemoryStream(file), new ReadContext("file", warnings.Add))];
}

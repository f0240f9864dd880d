namespace Tiller.Recording.Formats.Mcap;

/// <summary>What an MCAP file holds. Times are in nanoseconds.</summary>
internal abstract record McapRecord;

internal sealed record McapHeader(string Profile, string Library) : McapRecord;

internal sealed record McapSchema(ushort Id, string Name, string Encoding, byte[] Data) : McapRecord;

internal sealed record McapChannel(
    ushort Id,
    McapSchema? Schema,
    string Topic,
    string MessageEncoding,
    IReadOnlyDictionary<string, string> Metadata
) : McapRecord;

/// <param name="Data">Valid only until the next record is asked for.</param>
/// <param name="Offset">Where in the file the message, or its chunk, starts.</param>
internal sealed record McapMessage(
    McapChannel Channel,
    uint Sequence,
    ulong LogTime,
    ulong PublishTime,
    ReadOnlyMemory<byte> Data,
    long Offset
) : McapRecord;

/// <param name="Data">Valid only until the next record is asked for.</param>
internal sealed record McapAttachment(
    ulong LogTime,
    ulong CreateTime,
    string Name,
    string MediaType,
    ReadOnlyMemory<byte> Data
) : McapRecord;

internal sealed record McapMetadata(string Name, IReadOnlyDictionary<string, string> Values) : McapRecord;

internal enum McapOpcode : byte
{
    None = 0,
    Header = 1,
    Footer = 2,
    Schema = 3,
    Channel = 4,
    Message = 5,
    Chunk = 6,
    MessageIndex = 7,
    ChunkIndex = 8,
    Attachment = 9,
    AttachmentIndex = 10,
    Statistics = 11,
    Metadata = 12,
    MetadataIndex = 13,
    SummaryOffset = 14,
    DataEnd = 15,
}

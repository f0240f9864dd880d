using System.IO.Hashing;
using System.Text;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Drives;

/// <summary>
/// Writes an indexed MCAP file with zstd chunks and every checksum. Each chunk is whole on disk before the next
/// begins, so a file that is cut off reads up to its last one.
/// </summary>
internal sealed class McapWriter : IDisposable
{
    /// <summary>A message's channel, sequence number, log time and publish time.</summary>
    private const int MessageHeaderBytes = sizeof(ushort) + sizeof(uint) + 2 * sizeof(ulong);

    /// <summary>The fastest level, because the recorder shares the processor with the stages.</summary>
    private const int CompressionLevel = 1;

    private readonly Stream file;
    private readonly Crc32 crc = new();
    private readonly ZstdSharp.Compressor zstd = new(CompressionLevel);
    private readonly MemoryStream chunk = new();
    private readonly SortedDictionary<McapOpcode, List<byte[]>> summary = [];
    private readonly SortedDictionary<ushort, List<(ulong Time, ulong Offset)>> messagesInChunk = [];
    private readonly List<ulong> messagesPerChannel = [];
    private ulong position;
    private TimeRange chunkTimes = TimeRange.Empty;
    private TimeRange fileTimes = TimeRange.Empty;

    public McapWriter(Stream file)
    {
        this.file = file;
        Put([.. McapReader.Magic, .. Record(McapOpcode.Header, Text(""), Text("tiller"))]);
    }

    public long ChunkBytes => chunk.Length;

    public ushort AddChannel(string topic, string encoding, (string Name, string Encoding, string Text)? schema)
    {
        // Schemas count from 1, because 0 means none.
        ushort schemaId = 0;
        if (schema is { } given)
        {
            schemaId = (ushort)(SummaryGroup(McapOpcode.Schema).Count + 1);
            Declare(McapOpcode.Schema, U16(schemaId), Text(given.Name), Text(given.Encoding), Text(given.Text));
        }

        var id = (ushort)messagesPerChannel.Count;
        messagesPerChannel.Add(0);
        Declare(McapOpcode.Channel, U16(id), U16(schemaId), Text(topic), Text(encoding), Sized([]));
        return id;
    }

    public void AddMetadata(string name, IEnumerable<KeyValuePair<string, string>> values)
    {
        byte[] pairs = [.. values.SelectMany(pair => Text(pair.Key).Concat(Text(pair.Value)))];
        var record = Record(McapOpcode.Metadata, Text(name), Sized(pairs));
        AddToSummary(McapOpcode.MetadataIndex, U64(position), U64((ulong)record.Length), Text(name));
        Put(record);
    }

    public void Attach(ulong time, string name, string mediaType, byte[] data)
    {
        byte[] times = [.. U64(time), .. U64(time)];
        var size = U64((ulong)data.Length);
        byte[] body = [.. times, .. Text(name), .. Text(mediaType), .. size, .. data];
        var record = Record(McapOpcode.Attachment, body, U32(Crc32.HashToUInt32(body)));
        AddToSummary(
            McapOpcode.AttachmentIndex,
            U64(position),
            U64((ulong)record.Length),
            times,
            size,
            Text(name),
            Text(mediaType)
        );
        Put(record);
    }

    public void Add(ushort channel, ulong time, ReadOnlySpan<byte> data)
    {
        if (!messagesInChunk.TryGetValue(channel, out var messages))
        {
            messages = [];
            messagesInChunk[channel] = messages;
        }

        messages.Add((time, (ulong)chunk.Length));
        var sequence = (uint)messagesPerChannel[channel];
        messagesPerChannel[channel]++;
        chunk.Write([
            (byte)McapOpcode.Message,
            .. U64((ulong)data.Length + MessageHeaderBytes),
            .. U16(channel),
            .. U32(sequence),
            .. U64(time),
            .. U64(time),
        ]);
        chunk.Write(data);
        chunkTimes = chunkTimes.Union(new(time, time));
    }

    public void EndChunk()
    {
        if (messagesInChunk.Count == 0)
        {
            return;
        }

        var plain = chunk.GetBuffer().AsSpan(0, (int)chunk.Length);
        var stored = zstd.Wrap(plain);
        var plainSize = U64((ulong)plain.Length);
        var storedSize = U64((ulong)stored.Length);
        byte[] times = [.. U64(chunkTimes.First), .. U64(chunkTimes.Last)];
        byte[] head = [.. times, .. plainSize, .. U32(Crc32.HashToUInt32(plain)), .. Text("zstd"), .. storedSize];
        var start = position;
        Put([(byte)McapOpcode.Chunk, .. U64((ulong)(head.Length + stored.Length)), .. head]);
        Put(stored);
        var end = position;
        var indexOffsets = WriteMessageIndexes();
        AddToSummary(
            McapOpcode.ChunkIndex,
            times,
            U64(start),
            U64(end - start),
            Sized(indexOffsets),
            U64(position - end),
            Text("zstd"),
            storedSize,
            plainSize
        );

        fileTimes = fileTimes.Union(chunkTimes);
        chunkTimes = TimeRange.Empty;
        messagesInChunk.Clear();
        chunk.SetLength(0);
    }

    /// <summary>Writes the summary, which indexes the file, and the footer.</summary>
    public void Finish()
    {
        EndChunk();
        Put(Record(McapOpcode.DataEnd, U32(crc.GetCurrentHashAsUInt32())));
        crc.Reset();
        AddStatistics();

        var summaryStart = position;
        List<byte[]> groupOffsets = [];
        foreach (var (opcode, records) in summary.Where(group => group.Value.Count > 0))
        {
            var start = position;
            records.ForEach(record => Put(record));
            groupOffsets.Add(Record(McapOpcode.SummaryOffset, [(byte)opcode], U64(start), U64(position - start)));
        }

        var offsetsStart = position;
        groupOffsets.ForEach(record => Put(record));

        // The footer's CRC covers the footer itself, up to that field.
        Put([(byte)McapOpcode.Footer, .. U64(McapReader.FooterBodyBytes), .. U64(summaryStart), .. U64(offsetsStart)]);
        Put([.. U32(crc.GetCurrentHashAsUInt32()), .. McapReader.Magic]);
    }

    public void Dispose()
    {
        zstd.Dispose();
        chunk.Dispose();
    }

    private static byte[] Record(McapOpcode opcode, params byte[][] fields) =>
        [(byte)opcode, .. U64((ulong)fields.Sum(field => field.Length)), .. fields.SelectMany(field => field)];

    private static byte[] Sized(byte[] bytes) => [.. U32((uint)bytes.Length), .. bytes];

    private static byte[] Text(string text) => Sized(Encoding.UTF8.GetBytes(text));

    private static byte[] U16(ushort value) => [(byte)value, (byte)(value >> 8)];

    private static byte[] U32(uint value) => [.. U16((ushort)value), .. U16((ushort)(value >> 16))];

    private static byte[] U64(ulong value) => [.. U32((uint)value), .. U32((uint)(value >> 32))];

    /// <returns>Each channel with the position of its index, for the chunk's own index.</returns>
    private byte[] WriteMessageIndexes()
    {
        List<byte> offsets = [];
        foreach (var (channel, messages) in messagesInChunk)
        {
            offsets.AddRange([.. U16(channel), .. U64(position)]);
            byte[] entries = [.. messages.SelectMany(message => U64(message.Time).Concat(U64(message.Offset)))];
            Put(Record(McapOpcode.MessageIndex, U16(channel), Sized(entries)));
        }

        return [.. offsets];
    }

    private void AddStatistics()
    {
        byte[] Count(McapOpcode opcode) => U32((uint)SummaryGroup(opcode).Count);

        var messages = messagesPerChannel.Aggregate(0UL, (sum, count) => sum + count);
        byte[] perChannel = [.. messagesPerChannel.SelectMany((count, id) => U16((ushort)id).Concat(U64(count)))];
        AddToSummary(
            McapOpcode.Statistics,
            U64(messages),
            U16((ushort)SummaryGroup(McapOpcode.Schema).Count),
            U32((uint)messagesPerChannel.Count),
            Count(McapOpcode.AttachmentIndex),
            Count(McapOpcode.MetadataIndex),
            Count(McapOpcode.ChunkIndex),
            U64(Math.Min(fileTimes.First, fileTimes.Last)),
            U64(fileTimes.Last),
            Sized(perChannel)
        );
    }

    private List<byte[]> SummaryGroup(McapOpcode opcode)
    {
        if (!summary.TryGetValue(opcode, out var records))
        {
            records = [];
            summary[opcode] = records;
        }

        return records;
    }

    private void AddToSummary(McapOpcode opcode, params byte[][] fields) =>
        SummaryGroup(opcode).Add(Record(opcode, fields));

    /// <summary>A schema or a channel is written before its first use, and again in the summary.</summary>
    private void Declare(McapOpcode opcode, params byte[][] fields)
    {
        var record = Record(opcode, fields);
        SummaryGroup(opcode).Add(record);
        Put(record);
    }

    private void Put(ReadOnlySpan<byte> bytes)
    {
        file.Write(bytes);
        crc.Append(bytes);
        position += (ulong)bytes.Length;
    }

    private readonly record struct TimeRange(ulong First, ulong Last)
    {
        public static TimeRange Empty => new(ulong.MaxValue, 0);

        public TimeRange Union(TimeRange other) => new(Math.Min(First, other.First), Math.Max(Last, other.Last));
    }
}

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
    private const byte MessageIndex = 7,
        ChunkIndex = 8,
        AttachmentIndex = 10,
        Statistics = 11,
        MetadataIndex = 13,
        SummaryOffset = 14;

    private readonly Stream file;
    private readonly Crc32 crc = new();
    private readonly ZstdSharp.Compressor zstd = new(level: 1);
    private readonly MemoryStream chunk = new();
    private readonly SortedDictionary<byte, List<byte[]>> summary = [];
    private readonly SortedDictionary<ushort, List<(ulong Time, ulong At)>> inChunk = [];
    private readonly List<ulong> counts = [];
    private ulong position;
    private (ulong First, ulong Last) chunkTimes = (ulong.MaxValue, 0),
        fileTimes = (ulong.MaxValue, 0);

    public McapWriter(Stream file)
    {
        this.file = file;
        Put([.. McapReader.Magic, .. Record((byte)McapOpcode.Header, Text(""), Text("tiller"))]);
    }

    public long ChunkBytes => chunk.Length;

    public ushort AddChannel(string topic, string encoding, (string Name, string Encoding, string Text)? schema)
    {
        counts.Add(0);
        var (id, schemaId) = (
            (ushort)(counts.Count - 1),
            schema is null ? (ushort)0 : (ushort)(Listed((byte)McapOpcode.Schema).Count + 1)
        );
        if (schema is { } given)
        {
            Declare((byte)McapOpcode.Schema, U16(schemaId), Text(given.Name), Text(given.Encoding), Text(given.Text));
        }

        Declare((byte)McapOpcode.Channel, U16(id), U16(schemaId), Text(topic), Text(encoding), Sized([]));
        return id;
    }

    public void AddMetadata(string name, IEnumerable<KeyValuePair<string, string>> values)
    {
        var record = Record(
            (byte)McapOpcode.Metadata,
            Text(name),
            Sized([.. values.SelectMany(pair => Text(pair.Key).Concat(Text(pair.Value)))])
        );
        Listed(MetadataIndex).Add(Record(MetadataIndex, U64(position), U64((ulong)record.Length), Text(name)));
        Put(record);
    }

    public void Attach(ulong time, string name, string mediaType, byte[] data)
    {
        byte[] body =
        [
            .. U64(time),
            .. U64(time),
            .. Text(name),
            .. Text(mediaType),
            .. U64((ulong)data.Length),
            .. data,
        ];
        var record = Record((byte)McapOpcode.Attachment, body, U32(Crc32.HashToUInt32(body)));
        Listed(AttachmentIndex)
            .Add(
                Record(
                    AttachmentIndex,
                    U64(position),
                    U64((ulong)record.Length),
                    U64(time),
                    U64(time),
                    U64((ulong)data.Length),
                    Text(name),
                    Text(mediaType)
                )
            );
        Put(record);
    }

    public void Add(ushort channel, ulong time, ReadOnlySpan<byte> data)
    {
        (inChunk[channel] = inChunk.GetValueOrDefault(channel) ?? []).Add((time, (ulong)chunk.Length));
        chunk.Write([
            (byte)McapOpcode.Message,
            .. U64((ulong)data.Length + 22),
            .. U16(channel),
            .. U32((uint)counts[channel]++),
            .. U64(time),
            .. U64(time),
        ]);
        chunk.Write(data);
        chunkTimes = (Math.Min(chunkTimes.First, time), Math.Max(chunkTimes.Last, time));
    }

    public void EndChunk()
    {
        if (inChunk.Count == 0)
        {
            return;
        }

        var plain = chunk.GetBuffer().AsSpan(0, (int)chunk.Length);
        var stored = zstd.Wrap(plain);
        var (start, times) = (position, (byte[])[.. U64(chunkTimes.First), .. U64(chunkTimes.Last)]);
        byte[] head =
        [
            .. times,
            .. U64((ulong)plain.Length),
            .. U32(Crc32.HashToUInt32(plain)),
            .. Text("zstd"),
            .. U64((ulong)stored.Length),
        ];
        Put([(byte)McapOpcode.Chunk, .. U64((ulong)(head.Length + stored.Length)), .. head]);
        Put(stored);
        var (end, offsets) = (position, new List<byte>());
        foreach (var (channel, messages) in inChunk)
        {
            offsets.AddRange([.. U16(channel), .. U64(position)]);
            Put(
                Record(
                    MessageIndex,
                    U16(channel),
                    Sized([.. messages.SelectMany(message => U64(message.Time).Concat(U64(message.At)))])
                )
            );
        }

        Listed(ChunkIndex)
            .Add(
                Record(
                    ChunkIndex,
                    times,
                    U64(start),
                    U64(end - start),
                    Sized([.. offsets]),
                    U64(position - end),
                    Text("zstd"),
                    U64((ulong)stored.Length),
                    U64((ulong)plain.Length)
                )
            );
        (fileTimes, chunkTimes) = (
            (Math.Min(fileTimes.First, chunkTimes.First), Math.Max(fileTimes.Last, chunkTimes.Last)),
            (ulong.MaxValue, 0)
        );
        inChunk.Clear();
        chunk.SetLength(0);
    }

    /// <summary>Writes the index.</summary>
    public void Finish()
    {
        EndChunk();
        Put(Record((byte)McapOpcode.DataEnd, U32(crc.GetCurrentHashAsUInt32())));
        crc.Reset();
        byte[] Count(byte opcode) => U32((uint)Listed(opcode).Count);
        Listed(Statistics)
            .Add(
                Record(
                    Statistics,
                    U64(counts.Aggregate(0UL, (sum, count) => sum + count)),
                    Count((byte)McapOpcode.Schema)[..2],
                    U32((uint)counts.Count),
                    Count(AttachmentIndex),
                    Count(MetadataIndex),
                    Count(ChunkIndex),
                    U64(Math.Min(fileTimes.First, fileTimes.Last)),
                    U64(fileTimes.Last),
                    Sized([.. counts.SelectMany((count, id) => U16((ushort)id).Concat(U64(count)))])
                )
            );
        var (summaryStart, groups) = (position, new List<byte[]>());
        foreach (var (opcode, records) in summary.Where(group => group.Value.Count > 0))
        {
            var start = position;
            records.ForEach(record => Put(record));
            groups.Add(Record(SummaryOffset, [opcode], U64(start), U64(position - start)));
        }

        var offsetsStart = position;
        groups.ForEach(group => Put(group));
        Put([(byte)McapOpcode.Footer, .. U64(20), .. U64(summaryStart), .. U64(offsetsStart)]);
        Put([.. U32(crc.GetCurrentHashAsUInt32()), .. McapReader.Magic]);
    }

    public void Dispose()
    {
        zstd.Dispose();
        chunk.Dispose();
    }

    private static byte[] Record(byte opcode, params byte[][] fields) =>
        [opcode, .. U64((ulong)fields.Sum(field => field.Length)), .. fields.SelectMany(field => field)];

    private static byte[] Sized(byte[] bytes) => [.. U32((uint)bytes.Length), .. bytes];

    private static byte[] Text(string text) => Sized(Encoding.UTF8.GetBytes(text));

    private static byte[] U16(ushort value) => [(byte)value, (byte)(value >> 8)];

    private static byte[] U32(uint value) => [.. U16((ushort)value), .. U16((ushort)(value >> 16))];

    private static byte[] U64(ulong value) => [.. U32((uint)value), .. U32((uint)(value >> 32))];

    private List<byte[]> Listed(byte opcode) => summary[opcode] = summary.GetValueOrDefault(opcode) ?? [];

    private void Declare(byte opcode, params byte[][] fields)
    {
        Listed(opcode).Add(Record(opcode, fields));
        Put(Listed(opcode)[^1]);
    }

    private void Put(ReadOnlySpan<byte> bytes)
    {
        file.Write(bytes);
        crc.Append(bytes);
        position += (ulong)bytes.Length;
    }
}

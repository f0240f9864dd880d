using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Formats.Ros;

/// <summary>Reads a ROS 1 bag (format 2.0) from the front, in file order, so that it needs no index.</summary>
internal sealed class Ros1Bag
{
    private const int MaxConnections = 65536;

    private readonly RecordSource source;
    private readonly ReadContext context;
    private readonly DamageCounter damage;
    private readonly ChunkDecompressor decompressor;
    private readonly RosDecoder decoder;
    private readonly Dictionary<uint, RosTopic?> connections = [];
    private long indexOffset;
    private long chunkInfosLeft;
    private bool indexRead;
    private bool inUnfinishedChunk;

    private Ros1Bag(Stream stream, ReadContext context, DamageCounter damage, ChunkDecompressor decompressor)
    {
        source = new(stream);
        this.context = context;
        this.damage = damage;
        this.decompressor = decompressor;
        decoder = new(context, damage);
    }

    private enum Op : byte
    {
        Message = 2,
        BagHeader = 3,
        Chunk = 5,
        ChunkInfo = 6,
        Connection = 7,
    }

    public static ReadOnlySpan<byte> Magic => "#ROSBAG V2.0\n"u8;

    /// <summary>The stream is left open.</summary>
    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        using var damage = new DamageCounter(context);
        using var decompressor = new ChunkDecompressor(context);
        foreach (var entry in new Ros1Bag(stream, context, damage, decompressor).Entries())
        {
            yield return entry;
        }
    }

    private IEnumerable<Entry> Entries()
    {
        if (!source.Read(Magic.Length).Span.SequenceEqual(Magic))
        {
            throw context.Fault(0, "it does not start as a ROS 1 bag of format 2.0 does");
        }

        var offset = source.Offset;
        while (!inUnfinishedChunk && Next(source) is { } record)
        {
            foreach (var entry in Interpret(record, offset, inChunk: false))
            {
                yield return entry;
            }

            offset = record.Whole ? source.Offset : offset;
        }

        // A finished bag says where its index is, and ends with one record there for each chunk.
        if (indexOffset == 0 || offset < indexOffset || chunkInfosLeft > 0)
        {
            context.WarnCutOff(source.Offset);
        }
    }

    /// <summary>
    /// Null where the file ends before the record's data, or goes on in the zeros that a power cut leaves.
    /// </summary>
    private Record? Next(RecordSource from)
    {
        var offset = from.Offset;
        var headerLength = Length() ?? 0;
        if (headerLength == 0)
        {
            return null;
        }

        var header = new BagFields(from.Read(headerLength).ToArray());
        if (Length() is not { } dataLength)
        {
            return null;
        }

        var data = from.Read(dataLength);
        return new(header, data, data.Length == dataLength);

        int? Length() =>
            from.Read(sizeof(uint)) is { Length: sizeof(uint) } bytes
                ? context.Checked(new ByteCursor(bytes).U32(), offset, "a record's length in bytes")
                : null;
    }

    private IEnumerable<Entry> Interpret(Record record, long offset, bool inChunk)
    {
        var (header, _, whole) = record;
        try
        {
            switch ((Op)header["op"u8].U8())
            {
                case Op.Chunk when !inChunk:
                    return OpenChunk(record, offset);
                case Op.Message when whole:
                    return DecodeMessage(record, offset);
                case Op.Connection when whole:
                    AddConnection(record, offset);
                    break;
                case Op.BagHeader:
                    indexOffset = (long)header["index_pos"u8].U64();
                    chunkInfosLeft = header["chunk_count"u8].U32();
                    break;
                case Op.ChunkInfo when whole:
                    chunkInfosLeft--;
                    break;
            }
        }
        catch (InvalidDataException error)
        {
            damage.Add(offset, error.Message);
        }

        return [];
    }

    private IReadOnlyList<Entry> DecodeMessage(Record message, long offset)
    {
        if (TopicOf(message.Header["conn"u8].U32()) is not { } topic)
        {
            return [];
        }

        var time = new MessageCursor(message.Header["time"u8].Rest.Span, cdr: false).Seconds();
        return decoder.Decode(topic, time, message.Data.Span, ("byte", offset));
    }

    private IEnumerable<Entry> OpenChunk(Record chunk, long offset)
    {
        // The recorder fills in a chunk's lengths when it closes it. Until then plain records follow as if outside it.
        var compression = chunk.Header.Text("compression"u8);
        inUnfinishedChunk = compression != "none" && (!chunk.Whole || (chunk.Data.IsEmpty && indexOffset == 0));
        if (inUnfinishedChunk)
        {
            return [];
        }

        var plain = decompressor.Decompress(compression, chunk.Data, chunk.Header["size"u8].U32(), offset);
        return EntriesIn(plain, chunk.Whole, offset);
    }

    private IEnumerable<Entry> EntriesIn(ReadOnlyMemory<byte> records, bool whole, long offset)
    {
        for (var cursor = new ByteCursor(records); !cursor.Rest.IsEmpty; )
        {
            Record record;
            try
            {
                record = new(new(cursor.Counted()), cursor.Counted(), Whole: true);
            }
            catch (InvalidDataException error)
            {
                if (whole)
                {
                    damage.Add(offset, error.Message);
                }

                yield break;
            }

            foreach (var entry in Interpret(record, offset, inChunk: true))
            {
                yield return entry;
            }
        }
    }

    private void AddConnection(Record record, long offset)
    {
        var topic = RosTopic.Of(
            record.Header.Text("topic"u8),
            new BagFields(record.Data).Text("type"u8),
            "ros1",
            context.Wanted
        );
        connections[record.Header["conn"u8].U32()] = topic;
        context.Checked((ulong)connections.Count, offset, "the number of connections", MaxConnections);
    }

    private RosTopic? TopicOf(uint connection)
    {
        // Only the first chunk that uses a connection describes it. Where that chunk is lost, the index has a copy.
        if (!connections.ContainsKey(connection) && !indexRead && indexOffset > 0)
        {
            indexRead = true;
            source.Visit(indexOffset, index =>
            {
                while (Next(index) is { Whole: true } record && (Op)record.Header["op"u8].U8() == Op.Connection)
                {
                    AddConnection(record, indexOffset);
                }
            });
        }

        return connections.TryGetValue(connection, out var topic)
            ? topic
            : throw new InvalidDataException("a message is on an unknown connection");
    }

    /// <param name="Whole">False where the file ends within the data.</param>
    private readonly record struct Record(BagFields Header, ReadOnlyMemory<byte> Data, bool Whole);
}

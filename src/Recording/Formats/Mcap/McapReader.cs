using System.IO.Hashing;

namespace Tiller.Recording.Formats.Mcap;

/// <summary>Reads an MCAP file from the front, in file order, so that it needs neither an index nor an end.</summary>
internal sealed class McapReader
{
    /// <summary>The positions of the summary and of its offsets, and a CRC.</summary>
    public const int FooterBodyBytes = 2 * sizeof(ulong) + sizeof(uint);

    /// <summary>A record's opcode and length.</summary>
    private const int PrefixBytes = 1 + sizeof(ulong);

    private readonly RecordSource source;
    private readonly ReadContext context;
    private readonly DamageCounter damage;
    private readonly McapParser parser;
    private readonly Crc32 dataCrc = new();
    private bool summaryRead;

    private McapReader(Stream stream, ReadContext context, DamageCounter damage)
    {
        source = new(stream);
        this.context = context;
        this.damage = damage;
        parser = new(context);
    }

    public static ReadOnlySpan<byte> Magic => [0x89, 0x4D, 0x43, 0x41, 0x50, 0x30, 0x0D, 0x0A];

    /// <summary>Each schema and channel comes once, before its first use. The stream is left open.</summary>
    /// <param name="damage">For a caller that finds damage of its own, and wants one warning for both.</param>
    public static IEnumerable<McapRecord> Read(Stream stream, ReadContext context, DamageCounter? damage = null)
    {
        using var own = new DamageCounter(context);
        foreach (var record in new McapReader(stream, context, damage ?? own).Records())
        {
            yield return record;
        }
    }

    private IEnumerable<McapRecord> Records()
    {
        if (!source.Read(Magic.Length).Span.SequenceEqual(Magic))
        {
            throw context.Fault(0, "it does not start as an MCAP file does");
        }

        dataCrc.Append(Magic);
        using var decompressor = new ChunkDecompressor(context);
        while (true)
        {
            var offset = source.Offset;
            var crcSoFar = dataCrc.GetCurrentHashAsUInt32();
            if (Next() is not var (opcode, body))
            {
                context.WarnCutOff(offset);
                yield break;
            }

            switch (opcode)
            {
                case McapOpcode.Footer:
                    yield break;
                case McapOpcode.DataEnd:
                    CheckDataCrc(body, crcSoFar);
                    break;
                case McapOpcode.Chunk:
                    var plain = OpenChunk(body, decompressor, offset);
                    var records = plain is null ? SummaryDefinitions(offset) : RecordsIn(plain.Value, offset);
                    foreach (var inner in records)
                    {
                        yield return inner;
                    }

                    break;
                default:
                    if (Parse(opcode, body, offset) is { } record)
                    {
                        yield return record;
                    }

                    break;
            }
        }
    }

    /// <summary>Null where the file ends, or goes on in the zeros that a power cut leaves.</summary>
    private (McapOpcode Opcode, ReadOnlyMemory<byte> Body)? Next()
    {
        var offset = source.Offset;
        var prefix = new ByteCursor(source.Read(PrefixBytes));
        dataCrc.Append(prefix.Rest.Span);
        var opcode = prefix.Rest.Length == PrefixBytes ? (McapOpcode)prefix.U8() : McapOpcode.None;
        if (opcode == McapOpcode.None)
        {
            return null;
        }

        // A writer that streams a chunk to disk leaves all ones in its length until the chunk is complete.
        var declared = prefix.U64();
        if (opcode == McapOpcode.Chunk && declared == ulong.MaxValue)
        {
            return null;
        }

        var length = context.Checked(declared, offset, "a record's length in bytes");
        var body = source.Read(length);
        dataCrc.Append(body.Span);
        return body.Length == length ? (opcode, body) : null;
    }

    private void CheckDataCrc(ReadOnlyMemory<byte> body, uint computed)
    {
        var stored = body.Length >= sizeof(uint) ? new ByteCursor(body).U32() : 0;
        if (stored != 0 && stored != computed && damage.Count == 0)
        {
            context.Warn("its data fails the file's CRC, so some of what was read may be wrong");
        }
    }

    private ReadOnlyMemory<byte>? OpenChunk(ReadOnlyMemory<byte> chunk, ChunkDecompressor decompressor, long offset)
    {
        try
        {
            var body = new ByteCursor(chunk);
            body.Take(2 * sizeof(ulong)); // The earliest and latest log time.
            var size = body.U64();
            var crc = body.U32();
            var compression = body.Text();
            var plain = decompressor.Decompress(compression, body.Take(body.U64()), size, offset);
            McapParser.CheckCrc(crc, plain.Span, "a chunk");
            return plain;
        }
        catch (InvalidDataException error)
        {
            damage.Add(offset, error.Message);
            return null;
        }
    }

    private IEnumerable<McapRecord> RecordsIn(ReadOnlyMemory<byte> records, long offset)
    {
        for (var cursor = new ByteCursor(records); !cursor.Rest.IsEmpty; )
        {
            McapOpcode opcode;
            ReadOnlyMemory<byte> body;
            try
            {
                opcode = (McapOpcode)cursor.U8();
                body = cursor.Take(cursor.U64());
            }
            catch (InvalidDataException error)
            {
                damage.Add(offset, error.Message);
                yield break;
            }

            if (Parse(opcode, body, offset) is { } record)
            {
                yield return record;
            }
        }
    }

    private McapRecord? Parse(McapOpcode opcode, ReadOnlyMemory<byte> body, long offset)
    {
        try
        {
            return parser.Parse(opcode, body, offset);
        }
        catch (InvalidDataException error)
        {
            damage.Add(offset, error.Message);
            return null;
        }
    }

    /// <summary>A lost chunk may have defined the channels of all later ones. The summary repeats them.</summary>
    private List<McapRecord> SummaryDefinitions(long offset)
    {
        List<McapRecord> definitions = [];
        if (summaryRead)
        {
            return definitions;
        }

        summaryRead = true;
        long start = 0;
        source.Visit(-(FooterBodyBytes + Magic.Length), end =>
        {
            var footer = end.Read(FooterBodyBytes + Magic.Length);
            start = footer.Span.EndsWith(Magic) ? (long)new ByteCursor(footer).U64() : 0;
        });
        if (start > offset)
        {
            source.Visit(start, summary =>
            {
                var bytes = summary.Read(ReadContext.MaxRecordBytes);
                var records = RecordsIn(bytes[..Math.Max(0, bytes.Length - Magic.Length)], start);
                definitions.AddRange(records.Where(record => record is McapSchema or McapChannel));
            });
        }

        return definitions;
    }
}

using System.IO.Hashing;

namespace Tiller.Recording.Formats.Mcap;

/// <summary>
/// Turns record bodies into records, and remembers the schemas and channels that later ones refer to.
/// </summary>
internal sealed class McapParser(ReadContext context)
{
    private readonly Dictionary<ushort, McapSchema> schemas = [];
    private readonly Dictionary<ushort, McapChannel> channels = [];
    private ulong definitionBytes;

    /// <summary>A CRC of zero was never computed.</summary>
    public static void CheckCrc(uint stored, ReadOnlySpan<byte> bytes, string what)
    {
        if (stored != 0 && stored != Crc32.HashToUInt32(bytes))
        {
            throw new InvalidDataException($"{what} fails its CRC");
        }
    }

    /// <returns>Null for an index, an unknown opcode or a repeated definition.</returns>
    /// <exception cref="InvalidDataException">The record is damaged.</exception>
    public McapRecord? Parse(McapOpcode opcode, ReadOnlyMemory<byte> bytes, long offset)
    {
        var body = new ByteCursor(bytes);
        switch (opcode)
        {
            case McapOpcode.Header:
                return new McapHeader(body.Text(), body.Text());
            case McapOpcode.Schema:
                var schema = new McapSchema(body.U16(), body.Text(), body.Text(), body.Counted().ToArray());
                return Define(schemas, schema.Id, schema, bytes.Length, offset);
            case McapOpcode.Channel:
                var channel = new McapChannel(body.U16(), SchemaOf(body.U16()), body.Text(), body.Text(), Map(body));
                return Define(channels, channel.Id, channel, bytes.Length, offset);
            case McapOpcode.Message:
                var owner = channels.GetValueOrDefault(body.U16())
                    ?? throw new InvalidDataException("a message is on an unknown channel");
                return new McapMessage(owner, body.U32(), body.U64(), body.U64(), body.Rest, offset);
            case McapOpcode.Attachment:
                var attachment = new McapAttachment(
                    body.U64(),
                    body.U64(),
                    body.Text(),
                    body.Text(),
                    body.Take(body.U64())
                );
                var covered = bytes[..^body.Rest.Length];
                CheckCrc(body.U32(), covered.Span, "an attachment");
                return attachment;
            case McapOpcode.Metadata:
                return new McapMetadata(body.Text(), Map(body));
            default:
                return null;
        }
    }

    private static Dictionary<string, string> Map(ByteCursor body)
    {
        var map = new Dictionary<string, string>();
        for (var pairs = new ByteCursor(body.Counted()); !pairs.Rest.IsEmpty; )
        {
            var key = pairs.Text();
            map[key] = pairs.Text();
        }

        return map;
    }

    private McapSchema? SchemaOf(ushort id) =>
        id == 0
            ? null
            : schemas.GetValueOrDefault(id) ?? throw new InvalidDataException("a channel has an unknown schema");

    private T? Define<T>(Dictionary<ushort, T> known, ushort id, T definition, int size, long offset)
        where T : McapRecord
    {
        if (!known.TryAdd(id, definition))
        {
            return null;
        }

        definitionBytes += (ulong)size;
        context.Checked(definitionBytes, offset, "the size in bytes of all schemas and channels");
        return definition;
    }
}

using System.Buffers.Binary;
using System.Globalization;
using Tiller.Core;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Clouds;

/// <summary>The Point Cloud Library's format, in its three encodings.</summary>
internal sealed class PcdCloud
{
    private readonly Stream stream;
    private readonly ReadContext context;
    private readonly PcdHeader header;
    private readonly PcdField x,
        y,
        z;
    private readonly PcdField? intensity;
    private readonly Sweep sweep;

    private PcdCloud(Stream stream, ReadContext context, Sweep sweep)
    {
        (this.stream, this.context, this.sweep, header) = (stream, context, sweep, PcdHeader.Read(stream, context));
        PcdField Coordinate(string name) =>
            header.Field(name) ?? throw new BadInputException(context.Name, $"FIELDS has no {name}");
        (x, y, z, intensity) = (
            Coordinate("x"),
            Coordinate("y"),
            Coordinate("z"),
            header.Field("intensity", "i", "reflectivity", "reflectance")
        );
    }

    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var cloud = new PcdCloud(stream, context, new());
        var read = cloud.header.Data switch
        {
            "ascii" => cloud.ReadText(),
            "binary" => cloud.ReadBinary(),
            "binary_compressed" => cloud.ReadCompressed(),
            var other => throw new BadInputException(
                context.Name,
                $"line {cloud.header.Lines}",
                $"DATA is {other}, not ascii, binary or binary_compressed"
            ),
        };
        if (read != cloud.header.Points)
        {
            context.Warn(
                $"its header promises {cloud.header.Points} points, but {(read < cloud.header.Points ? "it is cut off after" : "it holds")} {read}"
            );
        }

        yield return new CloudEntry("", 0, cloud.sweep);
    }

    private static float ValueOf(PcdField? field, ReadOnlySpan<byte> bytes) =>
        (field?.Type, field?.Size) switch
        {
            (null, _) => 0,
            ('F', 4) => BinaryPrimitives.ReadSingleLittleEndian(bytes),
            ('F', _) => (float)BinaryPrimitives.ReadDoubleLittleEndian(bytes),
            _ => (float)new System.Numerics.BigInteger(bytes[..field!.Size], isUnsigned: field.Type == 'U'),
        };

    private int ReadText()
    {
        var count = 0;
        for (var line = header.Lines + 1; PcdHeader.ReadLine(stream, context, line) is { } text; line++)
        {
            var values = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

            // A last line without its end may have lost digits, unless it is the last point that was promised.
            if (
                values is [] or [['#' or '\x1A', ..], ..]
                || (text[^1] != '\n' && (count + 1 < header.Points || values.Length < header.Columns))
            )
            {
                continue;
            }

            BadInputException Fault(string cause) => new(context.Name, $"line {line}", cause);
            float Value(PcdField? field) =>
                field is null ? 0
                : float.TryParse(values[field.Column], NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    ? value
                : values[field.Column].ToUpperInvariant() is var word && (word.Contains("NAN") || word.Contains("INF"))
                    ? float.NaN
                : throw Fault($"{field.Name} is \"{values[field.Column]}\", not a number such as 1.5");
            if (values.Length != header.Columns || ++count > ReadContext.MaxPointsPerSweep)
            {
                throw Fault(
                    values.Length != header.Columns
                        ? $"it has {values.Length} values, and FIELDS names {header.Columns}"
                        : "there are too many points"
                );
            }

            context.AddIfFinite(sweep, Value(x), Value(y), Value(z), Value(intensity));
        }

        return count;
    }

    private int ReadBinary()
    {
        var (point, count) = (new byte[Math.Min(header.PointBytes, stream.Length)], 0);
        for (
            ;
            count < header.Points
                && stream.ReadAtLeast(point, point.Length, throwOnEndOfStream: false) == header.PointBytes;
            count++
        )
        {
            Add(field => ValueOf(field, point.AsSpan(field?.Offset ?? 0)));
        }

        return count;
    }

    /// <summary>
    /// The plain bytes hold every x, then every y, and so on; a cut-off file keeps the points whose z it still has.
    /// </summary>
    private int ReadCompressed()
    {
        Span<byte> sizes = stackalloc byte[8];
        var at = stream.Position;
        if (stream.ReadAtLeast(sizes, 8, throwOnEndOfStream: false) < 8)
        {
            return 0;
        }

        var stored = context.Checked(
            BinaryPrimitives.ReadUInt32LittleEndian(sizes),
            at,
            "the compressed size in bytes"
        );
        if (BinaryPrimitives.ReadUInt32LittleEndian(sizes[4..]) != header.Points * header.PointBytes)
        {
            throw context.Fault(at + 4, "the size of the data does not agree with POINTS and FIELDS");
        }

        var packed = new byte[Math.Min(stored, stream.Length - stream.Position)];
        stream.ReadExactly(packed);
        var plain = new byte[Math.Min(header.Points * header.PointBytes, (long)packed.Length * Lzf.MaxRatio)];
        var length = Lzf.Expand(packed, plain) ?? throw context.Fault(at + 8, "the compressed data is damaged");
        int Start(PcdField field, int point) => field.Offset * header.Points + point * field.Size * field.Count;
        bool Has(PcdField? field, int point) => field is not null && Start(field, point) + field.Size <= length;
        var count = 0;
        for (; count < header.Points && Has(x, count) && Has(y, count) && Has(z, count); count++)
        {
            Add(field => Has(field, count) ? ValueOf(field, plain.AsSpan(Start(field!, count))) : 0);
        }

        return count;
    }

    private void Add(Func<PcdField?, float> value) =>
        context.AddIfFinite(sweep, value(x), value(y), value(z), value(intensity));
}

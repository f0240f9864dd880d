using System.Buffers.Binary;
using System.Globalization;
using Tiller.Core;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Clouds;

/// <summary>The Point Cloud Library's format, in its three encodings.</summary>
internal sealed class PcdCloud
{
    /// <summary>Ctrl-Z, with which some DOS programs end a text file.</summary>
    private const char EndOfFileMark = '\x1A';

    private readonly Stream stream;
    private readonly ReadContext context;
    private readonly PcdHeader header;
    private readonly PcdField x;
    private readonly PcdField y;
    private readonly PcdField z;
    private readonly PcdField? intensity;
    private readonly Sweep sweep;

    private PcdCloud(Stream stream, ReadContext context, Sweep sweep)
    {
        this.stream = stream;
        this.context = context;
        this.sweep = sweep;
        header = PcdHeader.Read(stream, context);
        PcdField Coordinate(string name) =>
            header.Field(name) ?? throw new BadInputException(context.Name, $"FIELDS has no {name}");
        x = Coordinate("x");
        y = Coordinate("y");
        z = Coordinate("z");
        intensity = header.Field("intensity", "i", "reflectivity", "reflectance");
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
            var finding = read < cloud.header.Points ? "it is cut off after" : "it holds";
            context.Warn($"its header promises {cloud.header.Points} points, but {finding} {read}");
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
            var isBlankOrComment = values is [] or [['#' or EndOfFileMark, ..], ..];

            // A last line without its end may have lost digits, unless it is the last point that was promised.
            var isCutOff = text[^1] != '\n' && (count + 1 < header.Points || values.Length < header.Columns);
            if (isBlankOrComment || isCutOff)
            {
                continue;
            }

            if (values.Length != header.Columns)
            {
                throw Fault(line, $"it has {values.Length} values, and FIELDS names {header.Columns}");
            }

            count++;
            if (count > ReadContext.MaxPointsPerSweep)
            {
                throw Fault(line, "there are too many points");
            }

            float Value(PcdField? field) => field is null ? 0 : ParseValue(field, values[field.Column], line);
            context.AddIfFinite(sweep, Value(x), Value(y), Value(z), Value(intensity));
        }

        return count;
    }

    private float ParseValue(PcdField field, string text, int line)
    {
        if (float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
        {
            return value;
        }

        // C libraries spell these in many ways, such as -nan(ind) and 1.#INF.
        var upper = text.ToUpperInvariant();
        if (upper.Contains("NAN") || upper.Contains("INF"))
        {
            return float.NaN;
        }

        throw Fault(line, $"{field.Name} is \"{text}\", not a number such as 1.5");
    }

    private BadInputException Fault(int line, string cause) => new(context.Name, $"line {line}", cause);

    private int ReadBinary()
    {
        var point = new byte[Math.Min(header.PointBytes, stream.Length)];
        var count = 0;
        bool ReadPoint() => stream.ReadAtLeast(point, point.Length, throwOnEndOfStream: false) == header.PointBytes;
        while (count < header.Points && ReadPoint())
        {
            Add(field => ValueOf(field, point.AsSpan(field?.Offset ?? 0)));
            count++;
        }

        return count;
    }

    /// <summary>
    /// The plain bytes hold every x, then every y, and so on; a cut-off file keeps the points whose z it still has.
    /// </summary>
    private int ReadCompressed()
    {
        Span<byte> sizes = stackalloc byte[2 * sizeof(uint)];
        var at = stream.Position;
        if (stream.ReadAtLeast(sizes, sizes.Length, throwOnEndOfStream: false) < sizes.Length)
        {
            return 0;
        }

        var stored = context.Checked(
            BinaryPrimitives.ReadUInt32LittleEndian(sizes),
            at,
            "the compressed size in bytes"
        );
        if (BinaryPrimitives.ReadUInt32LittleEndian(sizes[sizeof(uint)..]) != header.Points * header.PointBytes)
        {
            throw context.Fault(at + sizeof(uint), "the size of the data does not agree with POINTS and FIELDS");
        }

        var packed = new byte[Math.Min(stored, stream.Length - stream.Position)];
        stream.ReadExactly(packed);
        var plain = new byte[Math.Min(header.Points * header.PointBytes, (long)packed.Length * Lzf.MaxRatio)];
        var length = Lzf.Expand(packed, plain)
            ?? throw context.Fault(at + sizes.Length, "the compressed data is damaged");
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

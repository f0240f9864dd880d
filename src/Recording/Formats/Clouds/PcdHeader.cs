using System.Globalization;
using System.Text;
using Tiller.Core;

namespace Tiller.Recording.Formats.Clouds;

/// <summary>One field of a PCD point.</summary>
/// <param name="Type">F, I or U.</param>
/// <param name="Column">How many values come before it on a line of text.</param>
/// <param name="Offset">How many bytes come before it in a binary point.</param>
internal sealed record PcdField(string Name, char Type, int Size, int Count, int Column, int Offset);

/// <param name="Lines">How many lines the header takes.</param>
internal sealed record PcdHeader(PcdField[] Fields, int Points, string Data, int Lines)
{
    // Limits far above any real header, so that another kind of file is refused before it fills the memory.
    private const int MaxLines = 1000;
    private const int MaxLineLength = 1 << 16;
    private const int MaxCount = 4096;

    public int PointBytes => Fields[^1].Offset + Fields[^1].Size * Fields[^1].Count;

    public int Columns => Fields[^1].Column + Fields[^1].Count;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.IndexOf("FIELDS"u8) >= 0 && head.IndexOf("\nDATA"u8) >= 0;

    /// <summary>Leaves the stream at the first byte of the body.</summary>
    public static PcdHeader Read(Stream stream, ReadContext context)
    {
        Dictionary<string, (int Line, string[] Values)> keys = [];
        var line = 0;
        while (!keys.ContainsKey("DATA"))
        {
            line++;
            var text = (line <= MaxLines ? ReadLine(stream, context, line) : null)
                ?? throw new BadInputException(context.Name, "the PCD header has no DATA line");
            var words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (words is [var key, .. var values] && key[0] != '#')
            {
                keys[key.ToUpperInvariant()] = (line, values);
            }
        }

        BadInputException Fault(string key, string cause) =>
            new(context.Name, $"line {keys.GetValueOrDefault(key, (line, [])).Line}", $"{key} {cause}");
        string Word(string key, int index) =>
            keys.GetValueOrDefault(key).Values?.ElementAtOrDefault(index)
            ?? throw Fault(key, "is missing, or has too few values");
        long Number(string key, int index, long most) =>
            long.TryParse(Word(key, index), NumberStyles.None, CultureInfo.InvariantCulture, out var value)
            && value <= most
                ? value
                : throw Fault(key, $"is {Word(key, index)}, and must be a whole number within the limit of {most}");

        var fields = new List<PcdField>();
        var column = 0;
        var offset = 0;
        do
        {
            var i = fields.Count;
            var type = Word("TYPE", i);
            var size = (int)Number("SIZE", i, sizeof(double));
            var count = keys.ContainsKey("COUNT") ? (int)Number("COUNT", i, MaxCount) : 1;
            if ((type, size) is not (("F", 4 or 8) or ("I" or "U", 1 or 2 or 4 or 8)))
            {
                throw Fault("TYPE", $"{type} with SIZE {size} is no kind of number");
            }

            fields.Add(new(Word("FIELDS", i).ToLowerInvariant(), type[0], size, count, column, offset));
            column += count;
            offset += size * count;
        } while (fields.Count < keys["FIELDS"].Values.Length);

        const int MaxPoints = ReadContext.MaxPointsPerSweep;
        var points = keys.ContainsKey("POINTS")
            ? Number("POINTS", 0, MaxPoints)
            : Number("WIDTH", 0, MaxPoints) * Number("HEIGHT", 0, MaxPoints);
        if (points > MaxPoints || points * offset > ReadContext.MaxRecordBytes)
        {
            var limits = $"{MaxPoints} points or {ReadContext.MaxRecordBytes} bytes";
            throw Fault("POINTS", $"is {points} of {offset} bytes each, past the limit of {limits}");
        }

        return new([.. fields], (int)points, Word("DATA", 0).ToLowerInvariant(), line);
    }

    /// <returns>Null at the end of the file. A last line that was not ended lacks its line feed.</returns>
    public static string? ReadLine(Stream stream, ReadContext context, int number)
    {
        var line = new StringBuilder();
        for (var next = stream.ReadByte(); next >= 0; next = stream.ReadByte())
        {
            if (line.Length == MaxLineLength)
            {
                throw new BadInputException(
                    context.Name,
                    $"line {number}",
                    $"it is longer than the limit of {MaxLineLength} characters"
                );
            }

            // A carriage return by itself ends a line too.
            if (line.Length > 0 && line[^1] == '\r' && next is not ('\n' or 0))
            {
                stream.Position--;
                return line.Append('\n').ToString();
            }

            // What is not ASCII is a byte-order mark or part of a comment, and a zero is half of a UTF-16 character.
            if (next != 0)
            {
                line.Append(char.IsAscii((char)next) ? (char)next : ' ');
            }

            if (next == '\n')
            {
                break;
            }
        }

        return line.Length > 0 ? line.ToString() : null;
    }

    public PcdField? Field(params string[] names) =>
        Fields.FirstOrDefault(field => field.Count > 0 && names.Contains(field.Name));
}

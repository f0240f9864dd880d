using System.Text.RegularExpressions;
using Tiller.Core.Text;

namespace Tiller.Core.Routes.Reading;

/// <summary>A text file as lines of cells, with where its numbers begin and a sample of them.</summary>
internal sealed partial class Table
{
    private const long MaxBytes = 100 << 20;
    private const int MaxLines = 4_000_000,
        MaxLineLength = 10_000,
        DialectLines = 200,
        SampleRows = 5000;

    private readonly string text;
    private readonly List<Range> lines = [];

    /// <summary>The columns that hold a number on most rows.</summary>
    private readonly int[] numeric;

    public Table(string path)
    {
        Path = path;
        text = Plain(TextFile.Read(path, MaxBytes));
        foreach (var line in text.AsSpan().Split('\n'))
        {
            lines.Add(line);
            if (lines.Count > MaxLines || text.AsSpan(line).Length > MaxLineLength)
            {
                throw Fault(
                    lines.Count - 1,
                    $"a route has one point a line, and at most {MaxLines:N0} lines of {MaxLineLength:N0} characters."
                );
            }
        }

        var filled = Enumerable.Range(0, LineCount).Where(i => Content(i).ContainsAnyInRange('0', '9')).ToArray();
        var spread = filled
            .Where((_, k) => k % (filled.Length / DialectLines + 1) == 0)
            .Select(i => Content(i).ToString())
            .ToArray();
        if (spread.Any(line => line.StartsWith("$G", StringComparison.Ordinal)))
        {
            throw new BadInputException(path, "is an NMEA log, not a route.");
        }

        Dialect = Dialect.Detect(spread);
        var rows = spread.Select(Dialect.Cells).Where(cells => cells.Count(Dialect.IsNumber) >= 2).ToArray();
        Width = rows.Length == 0 ? 0 : rows.CountBy(cells => cells.Length).MaxBy(group => (group.Value, group.Key)).Key;
        numeric =
        [
            .. Enumerable
                .Range(0, Width)
                .Where(c => 2 * rows.Count(cells => c < cells.Length && Dialect.IsNumber(cells[c])) > rows.Length),
        ];
        var data = numeric.Length < 2 ? [] : filled.Where(IsRow).Take(SampleRows).ToArray();
        if (data.Length == 0)
        {
            throw new BadInputException(
                path,
                text.AsSpan().IsWhiteSpace()
                    ? "is empty. A route needs at least two distinct points."
                    : "holds no points. A route is a table with two numbers or more on each line, such as \"12.5 -3.2\"."
            );
        }

        Sample = Array.ConvertAll(data, Numbers);

        // pandas numbers the columns that have no names.
        var numbered =
            data.Length > 1
            && Sample[0].Select((value, c) => value == c).All(same => same)
            && !Content(data[0]).Contains('.')
            && Content(data[1]).Contains('.')
            && Math.Abs(Sample[1][0]) + Math.Abs(Sample[1][1] - 1) > 10;
        (FirstRow, Sample) = numbered ? (data[1], Sample[1..]) : (data[0], Sample);
    }

    public string Path { get; }

    public Dialect Dialect { get; }

    public int LineCount => lines.Count;

    /// <summary>The usual number of cells on a row.</summary>
    public int Width { get; }

    public IReadOnlyList<int> NumericColumns => numeric;

    /// <summary>The index of the first line of numbers.</summary>
    public int FirstRow { get; }

    /// <summary>The first rows, with NaN where a cell is no number.</summary>
    public double[][] Sample { get; }

    public ReadOnlySpan<char> Line(int index) => text.AsSpan(lines[index]);

    /// <summary>A line without its comment, or the brackets of a printed list.</summary>
    public ReadOnlySpan<char> Content(int index)
    {
        var line = Line(index);
        line = line.TrimStart(' ') is ['%' or '#', ..] ? [] : line;
        line = line.IndexOf("//") is >= 0 and var slashes ? line[..slashes] : line;
        line =
            line.IndexOf('#') is > 0 and var hash
            && (hash + 1 == line.Length || line[hash + 1] == ' ' || line[hash - 1] == ' ')
                ? line[..hash]
                : line;
        return line.TrimStart(' ') is ['[' or '(', ..] ? line.TrimEnd(", ").Trim("[]() ") : line;
    }

    /// <summary>
    /// Whether a line looks like the file's rows: a title or a total has words where they have numbers.
    /// </summary>
    public bool IsRow(int index)
    {
        var cells = Dialect.Cells(Content(index).ToString());
        return numeric.Take(2).All(c => c < cells.Length && Dialect.IsNumber(cells[c]))
            && (
                cells.Length <= Width
                || !cells.Skip(Width).Any(cell => cell.Any(char.IsLetter))
                || cells.Take(Width).Any(cell => cell.Contains(Dialect.DecimalMark))
            );
    }

    public BadInputException Fault(int index, string cause) => new(Path, $"line {index + 1}", cause);

    public string Note(int index, string note) => $"{Path}, line {index + 1}: {note}";

    /// <summary>The start of a line, safe to print.</summary>
    public string Quote(int index)
    {
        var line = Line(index).Trim().ToString();
        return $"\"{string.Concat(line.Take(60).Select(c => char.IsControl(c) ? ' ' : c))}{(line.Length > 60 ? "..." : "")}\"";
    }

    /// <summary>
    /// Word processors and East Asian keyboards have their own minus signs, spaces, quotes and digits.
    /// </summary>
    private static string Plain(string text) =>
        Exotic()
            .Replace(text, match => match.Value[0] switch
                {
                    '\u2212' or '\u2013' or '\u2010' or '\u2011' => "-",
                    '\u201C' or '\u201D' => "\"",
                    '\u200B' or '\u200E' or '\u200F' => "",
                    >= '\uFF01' and var wide => ((char)(wide - 0xFEE0)).ToString(),
                    _ => " ",
                });

    [GeneratedRegex(@"[\u2212\u2013\u2010\u2011\u201C\u201D\u200B\u200E\u200F\uFF01-\uFF5E\u00A0\u202F\u2009\u3000]")]
    private static partial Regex Exotic();

    private double[] Numbers(int index)
    {
        var cells = Dialect.Cells(Content(index).ToString());
        return [.. Enumerable.Range(0, Width).Select(c => c < cells.Length ? Dialect.Number(cells[c]) : double.NaN)];
    }
}

using System.Text.RegularExpressions;
using Tiller.Core.Text;

namespace Tiller.Core.Routes.Reading;

/// <summary>A text file as lines of cells, with where its numbers begin and a sample of them.</summary>
internal sealed partial class TextTable
{
    /// <summary>A header is looked for within this many lines.</summary>
    public const int MaxHeaderLines = 50;

    // These limits bound the memory and the time that a wrong file can take.
    private const long MaxBytes = 100 << 20;
    private const int MaxLines = 4_000_000;
    private const int MaxLineLength = 10_000;

    /// <summary>The dialect is detected from at most this many lines, evenly spread over the file.</summary>
    private const int DialectLines = 200;

    /// <summary>The meaning of the columns is guessed from at most this many rows at the start.</summary>
    private const int SampleRows = 5000;

    /// <summary>
    /// A first row of 0, 1, 2... is a header if the next row is further from it than this, in metres.
    /// </summary>
    private const double MaxFirstStep = 10;

    /// <summary>A message shows at most this many characters of a line.</summary>
    private const int MaxQuoteLength = 60;

    /// <summary>From an ASCII character to its full-width form in Unicode.</summary>
    private const int FullWidthOffset = 0xFEE0;

    private readonly string text;
    private readonly List<Range> lines = [];
    private readonly int[] numericColumns;

    public TextTable(string path)
    {
        Path = path;
        text = ToPlainCharacters(TextFile.Read(path, MaxBytes));
        SplitLines();

        var linesWithDigits = Enumerable.Range(0, LineCount).Where(HasDigits).ToArray();
        var stride = linesWithDigits.Length / DialectLines + 1;
        var examples = linesWithDigits
            .Where((_, i) => i % stride == 0)
            .Select(line => Content(line).ToString())
            .ToArray();
        if (examples.Any(line => line.StartsWith("$G", StringComparison.Ordinal)))
        {
            throw new BadInputException(path, "is an NMEA log, not a route.");
        }

        Dialect = Dialect.Detect(examples);
        var exampleRows = Dialect.RowsOfNumbers(examples);
        Width = UsualWidth(exampleRows);
        numericColumns = [.. Enumerable.Range(0, Width).Where(column => IsMostlyNumbers(exampleRows, column))];

        var rows = numericColumns.Length < 2 ? [] : linesWithDigits.Where(IsRow).Take(SampleRows).ToArray();
        if (rows.Length == 0)
        {
            var cause = text.AsSpan().IsWhiteSpace()
                ? "is empty. A route needs at least two distinct points."
                : "holds no points. A route is a table with two numbers or more on each line, such as \"12.5 -3.2\".";
            throw new BadInputException(path, cause);
        }

        if (rows.Length > 1 && IsNumberedHeader(rows[0], rows[1]))
        {
            rows = rows[1..];
        }

        FirstRow = rows[0];
        Sample = Array.ConvertAll(rows, Numbers);
    }

    public string Path { get; }

    public Dialect Dialect { get; }

    public int LineCount => lines.Count;

    /// <summary>The usual number of cells on a row.</summary>
    public int Width { get; }

    /// <summary>The columns that hold a number on most rows.</summary>
    public IReadOnlyList<int> NumericColumns => numericColumns;

    /// <summary>The index of the first line of numbers.</summary>
    public int FirstRow { get; }

    /// <summary>The first rows, with NaN where a cell is no number.</summary>
    public double[][] Sample { get; }

    public ReadOnlySpan<char> Line(int index) => text.AsSpan(lines[index]);

    /// <summary>A line without its comment, or the brackets of a printed list.</summary>
    public ReadOnlySpan<char> Content(int index)
    {
        var line = Line(index);
        if (line.TrimStart(' ') is ['%' or '#', ..])
        {
            return [];
        }

        line = WithoutTrailingComment(line);
        var isPrintedList = line.TrimStart(' ') is ['[' or '(', ..];
        return isPrintedList ? line.TrimEnd(", ").Trim("[]() ") : line;
    }

    public string[] Cells(int index) => Dialect.Cells(Content(index).ToString());

    public bool HasDigits(int index) => Content(index).ContainsAnyInRange('0', '9');

    /// <summary>
    /// Whether a line looks like the file's rows: a title or a total has words where they have numbers.
    /// </summary>
    public bool IsRow(int index)
    {
        var cells = Cells(index);
        if (!numericColumns.Take(2).All(column => HasNumber(cells, column)))
        {
            return false;
        }

        // Integers with words after them, such as a date, are a title. Decimals with words after them are a point.
        var hasExtraWords = cells.Skip(Width).Any(cell => cell.Any(char.IsLetter));
        return !hasExtraWords || cells.Take(Width).Any(cell => cell.Contains(Dialect.DecimalMark));
    }

    public BadInputException Fault(int index, string cause) => new(Path, $"line {index + 1}", cause);

    public string Note(int index, string note) => $"{Path}, line {index + 1}: {note}";

    /// <summary>The start of a line, safe to print.</summary>
    public string Quote(int index)
    {
        var line = Line(index).Trim().ToString();
        var printable = string.Concat(line.Take(MaxQuoteLength).Select(c => char.IsControl(c) ? ' ' : c));
        var ellipsis = line.Length > MaxQuoteLength ? "..." : "";
        return $"\"{printable}{ellipsis}\"";
    }

    /// <summary>
    /// Word processors and East Asian keyboards have their own minus signs, spaces, quotes and digits.
    /// </summary>
    private static string ToPlainCharacters(string text) =>
        TypographicCharacter().Replace(text, match => PlainFormOf(match.Value[0]));

    private static string PlainFormOf(char character) =>
        character switch
        {
            '\u2212' or '\u2013' or '\u2010' or '\u2011' => "-",
            '\u201C' or '\u201D' => "\"",
            '\u200B' or '\u200E' or '\u200F' => "",
            >= '\uFF01' => ((char)(character - FullWidthOffset)).ToString(),
            _ => " ",
        };

    [GeneratedRegex(@"[\u2212\u2013\u2010\u2011\u201C\u201D\u200B\u200E\u200F\uFF01-\uFF5E\u00A0\u202F\u2009\u3000]")]
    private static partial Regex TypographicCharacter();

    private static ReadOnlySpan<char> WithoutTrailingComment(ReadOnlySpan<char> line)
    {
        var slashes = line.IndexOf("//");
        if (slashes >= 0)
        {
            line = line[..slashes];
        }

        // A # between other characters belongs to a cell, such as a spreadsheet's #N/A.
        var hash = line.IndexOf('#');
        var beginsComment = hash > 0 && (hash + 1 == line.Length || line[hash + 1] == ' ' || line[hash - 1] == ' ');
        return beginsComment ? line[..hash] : line;
    }

    /// <summary>The most frequent number of cells, and the larger of two that are equally frequent.</summary>
    private static int UsualWidth(string[][] rows) =>
        rows.Length == 0 ? 0 : rows.CountBy(cells => cells.Length).MaxBy(group => (group.Value, group.Key)).Key;

    private void SplitLines()
    {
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
    }

    private bool HasNumber(string[] cells, int column) => column < cells.Length && Dialect.IsNumber(cells[column]);

    private bool IsMostlyNumbers(string[][] rows, int column) =>
        2 * rows.Count(cells => HasNumber(cells, column)) > rows.Length;

    /// <summary>pandas gives columns without names the header 0, 1, 2...</summary>
    private bool IsNumberedHeader(int line, int nextLine)
    {
        var countsFromZero = Numbers(line).Index().All(cell => cell.Item == cell.Index);
        var onlyNextHasDecimals = !Content(line).Contains('.') && Content(nextLine).Contains('.');
        var next = Numbers(nextLine);
        var step = Math.Abs(next[0]) + Math.Abs(next[1] - 1);
        return countsFromZero && onlyNextHasDecimals && step > MaxFirstStep;
    }

    private double[] Numbers(int index)
    {
        var cells = Cells(index);
        double NumberIn(int column) => column < cells.Length ? Dialect.Number(cells[column]) : double.NaN;
        return [.. Enumerable.Range(0, Width).Select(NumberIn)];
    }
}

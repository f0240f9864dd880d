using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Tiller.Core.Routes.Reading;

/// <summary>How a table separates its cells and writes its numbers.</summary>
internal sealed partial class Dialect
{
    private const string Blanks = " \t";

    /// <summary>Of dialects that fit equally well, the earlier wins.</summary>
    private static readonly Dialect[] Known =
    [
        new(",", '.'),
        new(";", '.'),
        new(";", ','),
        new("\t", '.'),
        new("\t", ','),
        new("|", '.'),
        new("|", ','),
        new(Blanks, '.'),
        new(Blanks, ','),
        new(",", ','),
        new(Blanks + ",;", '.'),
    ];

    private readonly SearchValues<char> separators;
    private readonly bool mergesRuns;
    private readonly NumberFormatInfo format;

    private Dialect(string separators, char decimalMark)
    {
        this.separators = SearchValues.Create(separators);
        mergesRuns = separators.Length > 1;
        format = new() { NumberDecimalSeparator = decimalMark.ToString(), NumberGroupSeparator = "" };
    }

    /// <summary>Splits at every kind of separator.</summary>
    public static Dialect Loose => Known[^1];

    public char DecimalMark => format.NumberDecimalSeparator[0];

    /// <summary>The dialect in which the most lines hold two numbers, with the least left over.</summary>
    public static Dialect Detect(IReadOnlyList<string> lines) =>
        Known.MinBy(dialect =>
        {
            var rows = lines.Select(dialect.Cells).Where(cells => cells.Count(dialect.IsNumber) >= 2).ToArray();
            var cells = rows.SelectMany(row => row).Where(cell => cell.Length > 0).ToArray();
            return (
                Missed: -rows.Length,
                Garbled: cells.Count(cell => !dialect.IsNumber(cell) && !cell.Any(char.IsLetter)),
                Mixed: dialect == Loose,
                Ragged: rows.Length
                    - rows.CountBy(row => row.Length).Select(group => group.Value).DefaultIfEmpty().Max(),
                NotByTabs: dialect.mergesRuns || !dialect.separators.Contains('\t'),
                Grouped: cells.Count(cell =>
                    dialect.IsNumber(cell) && !double.TryParse(cell, NumberStyles.Float, dialect.format, out _)
                )
            );
        })!;

    public string[] Cells(string line)
    {
        List<Range> cells = [];
        Split(line, cells);
        return [.. cells.Select(cell => Bare(line.AsSpan(cell)).ToString())];
    }

    public void Split(ReadOnlySpan<char> line, List<Range> cells)
    {
        cells.Clear();
        for (var start = 0; start <= line.Length; )
        {
            var rest = line[start..];
            var opening = mergesRuns ? 0 : Math.Max(0, rest.IndexOfAnyExcept(' '));
            var quoted = rest[opening..] is ['"', .. var inside] ? opening + 1 + inside.IndexOf('"') + 1 : 0;
            var length = rest[quoted..].IndexOfAny(separators) is >= 0 and var found ? quoted + found : rest.Length;
            if (length > 0 || !mergesRuns)
            {
                cells.Add(start..(start + length));
            }

            start += length + 1;
        }
    }

    public bool IsNumber(string cell) => double.IsFinite(Number(cell));

    /// <returns>NaN for a cell that is no number.</returns>
    public double Number(ReadOnlySpan<char> cell)
    {
        cell = Bare(cell);
        if (double.TryParse(cell, NumberStyles.Float, format, out var value))
        {
            return value;
        }

        var match = Dressed().Match(cell.ToString());
        var (group, mark) = (match.Groups["group"].Value, match.Groups["mark"].Value);
        if (
            !match.Success
            || group == format.NumberDecimalSeparator
            || (mark.Length > 0 && mark != format.NumberDecimalSeparator)
        )
        {
            return double.NaN;
        }

        var digits = match.Groups["number"].Value;
        value = double.Parse(
            group.Length > 0 ? digits.Replace(group, "", StringComparison.Ordinal) : digits,
            NumberStyles.Float,
            format
        );
        return match.Groups["unit"].Value is "S" or "W" ? -Math.Abs(value) : value;
    }

    /// <summary>A cell without its padding, its quotes, or the = that makes a spreadsheet keep it as text.</summary>
    public static ReadOnlySpan<char> Bare(ReadOnlySpan<char> cell) => cell.TrimStart(" \t\"'=").TrimEnd(" \t\"'");

    /// <summary>A number with thousands separators or a unit, such as 1,234.5 or 37.24°N.</summary>
    [GeneratedRegex(
        @"^(?<number>[-+]?([1-9][0-9]{0,2}(?<group>[,. '’])[0-9]{3}(\k<group>[0-9]{3})*|[0-9]+)((?<mark>[.,])[0-9]+)?) ?(m|°? ?(?<unit>[NSEW])|°)?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Dressed();
}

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

    /// <summary>Several separators in a row count as one, as in columns that are aligned with spaces.</summary>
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
    public static Dialect Detect(IReadOnlyList<string> lines) => Known.MinBy(dialect => dialect.Misfit(lines))!;

    /// <summary>The cells of each line that holds two numbers or more.</summary>
    public string[][] RowsOfNumbers(IEnumerable<string> lines) =>
        [.. lines.Select(Cells).Where(cells => cells.Count(IsNumber) >= 2)];

    public string[] Cells(string line)
    {
        List<Range> cells = [];
        Split(line, cells);
        return [.. cells.Select(cell => Unquote(line.AsSpan(cell)).ToString())];
    }

    public void Split(ReadOnlySpan<char> line, List<Range> cells)
    {
        cells.Clear();
        var start = 0;
        while (start <= line.Length)
        {
            var length = LengthOfFirstCell(line[start..]);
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
        cell = Unquote(cell);
        if (double.TryParse(cell, NumberStyles.Float, format, out var value))
        {
            return value;
        }

        return DecoratedNumber(cell.ToString());
    }

    /// <summary>A cell without its padding, its quotes, or the = that makes a spreadsheet keep it as text.</summary>
    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell) => cell.TrimStart(" \t\"'=").TrimEnd(" \t\"'");

    [GeneratedRegex(
        @"^(?<number>[-+]?([1-9][0-9]{0,2}(?<group>[,. '’])[0-9]{3}(\k<group>[0-9]{3})*|[0-9]+)"
            + @"((?<mark>[.,])[0-9]+)?) ?(m|°? ?(?<unit>[NSEW])|°)?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex DecoratedNumberPattern();

    /// <summary>How badly this dialect fits. The parts are compared in order, and less is better.</summary>
    private (int FewRows, int Garbled, bool IsLoose, int Ragged, bool IsNotTabs, int Decorated) Misfit(
        IReadOnlyList<string> lines
    )
    {
        var rows = RowsOfNumbers(lines);
        var cells = rows.SelectMany(row => row).Where(cell => cell.Length > 0).ToArray();
        var rowsOfUsualWidth = rows.CountBy(row => row.Length).Select(group => group.Value).DefaultIfEmpty().Max();
        return (
            FewRows: -rows.Length,
            Garbled: cells.Count(cell => !IsNumber(cell) && !cell.Any(char.IsLetter)),
            IsLoose: this == Loose,
            Ragged: rows.Length - rowsOfUsualWidth,
            IsNotTabs: mergesRuns || !separators.Contains('\t'),
            Decorated: cells.Count(cell => IsNumber(cell) && !double.TryParse(cell, NumberStyles.Float, format, out _))
        );
    }

    /// <summary>A separator between quotes does not end a cell.</summary>
    private int LengthOfFirstCell(ReadOnlySpan<char> text)
    {
        var padding = mergesRuns ? 0 : Math.Max(0, text.IndexOfAnyExcept(' '));
        var searchFrom = 0;
        if (text[padding..] is ['"', .. var inside])
        {
            var afterOpeningQuote = padding + 1;
            searchFrom = afterOpeningQuote + inside.IndexOf('"') + 1;
        }

        var separator = text[searchFrom..].IndexOfAny(separators);
        return separator >= 0 ? searchFrom + separator : text.Length;
    }

    /// <summary>Reads a number with thousands separators or a unit, such as 1,234.5 or 37.24°N.</summary>
    private double DecoratedNumber(string cell)
    {
        var match = DecoratedNumberPattern().Match(cell);
        var thousandsSeparator = match.Groups["group"].Value;
        var mark = match.Groups["mark"].Value;
        var hasOtherMark = mark.Length > 0 && mark != format.NumberDecimalSeparator;
        if (!match.Success || thousandsSeparator == format.NumberDecimalSeparator || hasOtherMark)
        {
            return double.NaN;
        }

        var digits = match.Groups["number"].Value;
        if (thousandsSeparator.Length > 0)
        {
            digits = digits.Replace(thousandsSeparator, "", StringComparison.Ordinal);
        }

        var value = double.Parse(digits, NumberStyles.Float, format);
        var isSouthOrWest = match.Groups["unit"].Value is "S" or "W";
        return isSouthOrWest ? -Math.Abs(value) : value;
    }
}

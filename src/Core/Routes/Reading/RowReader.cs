using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Takes the points from a table, and warns of the lines that it leaves out although they hold digits.
/// </summary>
internal static class RowReader
{
    /// <summary>In metres. A larger value is in another unit, or is no width.</summary>
    private const double MaxWidth = 1000;

    /// <summary>
    /// More lines with digits below the points are not totals or notes, but points in another format.
    /// </summary>
    private const int MaxNotes = 5;

    /// <summary>The last line is compared with this many lines before it, to see whether it has lost digits.</summary>
    private const int ComparedLines = 8;

    /// <summary>A last number with this many decimals is exact to a millimetre, even if it was cut off.</summary>
    private const int EnoughDecimals = 3;

    public static RawRoute Read(TextTable table, ColumnLayout layout, Action<string> warn)
    {
        WarnOfPointLikeTitle(table, warn);
        var end = EndOfRows(table, layout, warn);
        List<Vec2> points = [];
        List<int> lineNumbers = [];
        List<int> linesWithoutPosition = [];
        List<double> left = [];
        List<double> right = [];
        List<Range> cells = [];
        for (var line = table.FirstRow; line < end; line++)
        {
            var content = table.Content(line);
            table.Dialect.Split(content, cells);
            var point = new Vec2(Number(content, layout.X), Number(content, layout.Y));
            if (point.IsFinite)
            {
                points.Add(point);
                lineNumbers.Add(line + 1);
                AddWidth(left, layout.Left, content, line);
                AddWidth(right, layout.Right, content, line);
            }
            else if (IsMissingValue(table, line, layout))
            {
                linesWithoutPosition.Add(line);
            }
            else if (table.HasDigits(line) && !RepeatsHeader(table, line))
            {
                var column = double.IsFinite(point.X) ? layout.Y : layout.X;
                throw table.Fault(
                    line,
                    $"{table.Quote(line)} has no number in column {column + 1}. "
                        + "Correct the line, or begin it with # to skip it."
                );
            }
        }

        if (linesWithoutPosition is [var first, ..])
        {
            var count = linesWithoutPosition.Count;
            warn(table.Note(first, $"{table.Quote(first)} has no position. Such rows were left out ({count} in all)."));
        }

        if (points.Count == 0)
        {
            throw table.Fault(
                table.FirstRow,
                $"{table.Quote(table.FirstRow)} has no position in columns {layout.X + 1} and {layout.Y + 1}."
            );
        }

        return new(
            table.Path,
            [.. points],
            [.. lineNumbers],
            layout.Left is null ? null : [.. left],
            layout.Right is null ? null : [.. right]
        );

        double Number(ReadOnlySpan<char> content, int column) =>
            column < cells.Count ? table.Dialect.Number(content[cells[column]]) : double.NaN;

        void AddWidth(List<double> widths, int? column, ReadOnlySpan<char> content, int line)
        {
            if (column is not { } index)
            {
                return;
            }

            var width = Number(content, index) * layout.WidthScale;
            if (width is not (>= 0 and <= MaxWidth))
            {
                throw table.Fault(
                    line,
                    $"{table.Quote(line)} needs a width from 0 to {MaxWidth} m in column {index + 1}."
                );
            }

            widths.Add(width);
        }
    }

    /// <summary>The line above the first row may be a damaged point.</summary>
    private static void WarnOfPointLikeTitle(TextTable table, Action<string> warn)
    {
        if (table.FirstRow == 0)
        {
            return;
        }

        var above = table.FirstRow - 1;
        var cells = table.Cells(above);
        var isHalfNumbers = cells.Length >= 2 && cells.Count(table.Dialect.IsNumber) * 2 >= cells.Length;
        if (isHalfNumbers && cells.Any(cell => cell.Contains(table.Dialect.DecimalMark)))
        {
            warn(NotAPoint(table, above));
        }
    }

    /// <summary>The first line of the totals, the notes or the cut-off line below the points.</summary>
    private static int EndOfRows(TextTable table, ColumnLayout layout, Action<string> warn)
    {
        var endOfNotes = table.LineCount;
        if (IsLastLineCutOff(table, layout))
        {
            endOfNotes--;
            warn(table.Note(endOfNotes, $"the last line, {table.Quote(endOfNotes)}, looks cut off and was left out."));
        }

        var end = endOfNotes;
        while (!table.IsRow(end - 1))
        {
            end--;
        }

        var notes = Enumerable.Range(end, endOfNotes - end).Where(table.HasDigits).ToArray();
        if (notes.Length > MaxNotes)
        {
            throw table.Fault(
                notes[0],
                $"{table.Quote(notes[0])} and the {notes.Length - 1} lines after it "
                    + "are not written like the points above. Correct or delete them."
            );
        }

        foreach (var line in notes)
        {
            warn(NotAPoint(table, line));
        }

        return end;
    }

    private static string NotAPoint(TextTable table, int line) =>
        table.Note(line, $"{table.Quote(line)} is not a point and was left out.");

    /// <summary>
    /// A recorder that is killed leaves no line break, and fewer cells or digits than on the lines before.
    /// </summary>
    private static bool IsLastLineCutOff(TextTable table, ColumnLayout layout)
    {
        var last = table.LineCount - 1;
        var cells = table.Cells(last);
        var column = layout.LastColumn;
        var goesOnAfterColumn = cells.Length > column + 1;
        if (last <= table.FirstRow || !table.IsRow(last) || goesOnAfterColumn)
        {
            return false;
        }

        if (cells.Length <= column || !table.Dialect.IsNumber(cells[column]))
        {
            return true;
        }

        var decimals = Decimals(table, last, column);
        var firstCompared = last - ComparedLines;
        if (firstCompared < table.FirstRow || decimals >= EnoughDecimals)
        {
            return false;
        }

        // One decimal less may be a zero that was not printed.
        return Enumerable.Range(firstCompared, ComparedLines).All(line => Decimals(table, line, column) > decimals + 1);
    }

    private static int Decimals(TextTable table, int line, int column)
    {
        var cell = table.Cells(line).ElementAtOrDefault(column) ?? "";
        var mark = cell.IndexOf(table.Dialect.DecimalMark);
        return mark < 0 ? 0 : cell.Length - mark - 1;
    }

    /// <summary>What a logger writes while it has no position.</summary>
    private static bool IsMissingValue(TextTable table, int line, ColumnLayout layout)
    {
        var cells = table.Cells(line);
        string?[] position = [cells.ElementAtOrDefault(layout.X), cells.ElementAtOrDefault(layout.Y)];
        return cells.Any(cell => cell.Length > 0)
            && position.All(cell =>
                cell?.ToUpperInvariant() is "" or "NAN" or "-NAN" or "NA" or "N/A" or "#N/A" or "NULL" or "NONE"
            );
    }

    /// <summary>Files that were joined have their headers among the points.</summary>
    private static bool RepeatsHeader(TextTable table, int line) =>
        Enumerable
            .Range(0, Math.Min(table.FirstRow, TextTable.MaxHeaderLines))
            .Any(above => table.Line(above).SequenceEqual(table.Line(line)));
}

using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>Takes the points from a table. Nothing that may have been a point is dropped without a word.</summary>
internal static class Rows
{
    private const double MaxWidth = 1000;

    public static RawRoute Read(Table table, Layout layout, Action<string> warn)
    {
        var (start, end) = Extent(table, layout, warn);
        List<Vec2> points = [];
        List<int> lines = [],
            gaps = [];
        List<double> left = [],
            right = [];
        List<Range> cells = [];
        for (var line = start; line < end; line++)
        {
            var content = table.Content(line);
            table.Dialect.Split(content, cells);
            var point = new Vec2(Number(table, content, cells, layout.X), Number(table, content, cells, layout.Y));
            if (point.IsFinite)
            {
                points.Add(point);
                lines.Add(line + 1);
                AddWidth(left, layout.Left, content, line);
                AddWidth(right, layout.Right, content, line);
            }
            else if (IsMissing(table, line, layout))
            {
                gaps.Add(line);
            }
            else if (content.ContainsAnyInRange('0', '9') && !RepeatsHeading(table, line))
            {
                var column = double.IsFinite(point.X) ? layout.Y : layout.X;
                throw table.Fault(
                    line,
                    $"{table.Quote(line)} has no number in column {column + 1}. Correct the line, or begin it with # to skip it."
                );
            }
        }

        if (gaps.Count > 0)
        {
            warn(
                table.Note(
                    gaps[0],
                    $"{table.Quote(gaps[0])} has no position. Such rows were left out ({gaps.Count} in all)."
                )
            );
        }

        return points.Count > 0
            ? new(
                table.Path,
                [.. points],
                [.. lines],
                layout.Left is null ? null : [.. left],
                layout.Right is null ? null : [.. right]
            )
            : throw table.Fault(
                start,
                $"{table.Quote(start)} has no position in columns {layout.X + 1} and {layout.Y + 1}."
            );

        void AddWidth(List<double> widths, int? column, ReadOnlySpan<char> content, int line)
        {
            if (column is { } index)
            {
                var width = Number(table, content, cells, index) * layout.WidthScale;
                widths.Add(
                    width is >= 0 and <= MaxWidth
                        ? width
                        : throw table.Fault(
                            line,
                            $"{table.Quote(line)} needs a width from 0 to {MaxWidth} m in column {index + 1}."
                        )
                );
            }
        }
    }

    private static double Number(Table table, ReadOnlySpan<char> content, List<Range> cells, int column) =>
        column < cells.Count ? table.Dialect.Number(content[cells[column]]) : double.NaN;

    /// <summary>The lines between the titles above and the totals, notes or cut-off line below.</summary>
    private static (int Start, int End) Extent(Table table, Layout layout, Action<string> warn)
    {
        var above = table.FirstRow - 1;
        if (
            above >= 0
            && Cells(table, above) is { Length: >= 2 } cells
            && cells.Count(table.Dialect.IsNumber) * 2 >= cells.Length
            && cells.Any(cell => cell.Contains(table.Dialect.DecimalMark))
        )
        {
            warn(table.Note(above, $"{table.Quote(above)} is not a point and was left out."));
        }

        var end = table.LineCount;
        if (IsCutOff(table, layout))
        {
            end--;
            warn(table.Note(end, $"the last line, {table.Quote(end)}, looks cut off and was left out."));
        }

        var below = end;
        while (!table.IsRow(end - 1))
        {
            end--;
        }

        var notes = Enumerable
            .Range(end, below - end)
            .Where(line => table.Content(line).ContainsAnyInRange('0', '9'))
            .ToArray();
        if (notes.Length > 5)
        {
            throw table.Fault(
                notes[0],
                $"{table.Quote(notes[0])} and the {notes.Length - 1} lines after it are not written like the points above. Correct or delete them."
            );
        }

        foreach (var line in notes)
        {
            warn(table.Note(line, $"{table.Quote(line)} is not a point and was left out."));
        }

        return (table.FirstRow, end);
    }

    /// <summary>
    /// A recorder that is killed leaves no line break, and fewer cells or digits than on the lines before.
    /// </summary>
    private static bool IsCutOff(Table table, Layout layout)
    {
        const int Compared = 8;
        var last = table.LineCount - 1;
        var cells = Cells(table, last);
        var needed = Math.Max(Math.Max(layout.X, layout.Y), Math.Max(layout.Left ?? 0, layout.Right ?? 0));
        if (last <= table.FirstRow || !table.IsRow(last) || cells.Length > needed + 1)
        {
            return false;
        }

        int Decimals(string[] row) =>
            needed < row.Length && row[needed].IndexOf(table.Dialect.DecimalMark) is >= 0 and var mark
                ? row[needed].Length - mark - 1
                : 0;
        return cells.Length <= needed
            || !table.Dialect.IsNumber(cells[needed])
            || (
                last - Compared >= table.FirstRow
                && Decimals(cells) < 3
                && Enumerable
                    .Range(last - Compared, Compared)
                    .All(line => Decimals(Cells(table, line)) > Decimals(cells) + 1)
            );
    }

    /// <summary>What a logger writes while it has no position.</summary>
    private static bool IsMissing(Table table, int line, Layout layout)
    {
        var cells = Cells(table, line);
        string?[] position = [cells.ElementAtOrDefault(layout.X), cells.ElementAtOrDefault(layout.Y)];
        return cells.Any(cell => cell.Length > 0)
            && position.All(cell =>
                cell?.ToUpperInvariant() is "" or "NAN" or "-NAN" or "NA" or "N/A" or "#N/A" or "NULL" or "NONE"
            );
    }

    /// <summary>Files that were joined bring their headers along.</summary>
    private static bool RepeatsHeading(Table table, int line) =>
        Enumerable
            .Range(0, Math.Min(table.FirstRow, 50))
            .Any(above => table.Line(above).SequenceEqual(table.Line(line)));

    private static string[] Cells(Table table, int line) => table.Dialect.Cells(table.Content(line).ToString());
}

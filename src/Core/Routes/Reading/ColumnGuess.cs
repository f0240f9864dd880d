namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Finds the position in a table without a header, by how its columns behave. Where two readings make sense, it
/// refuses.
/// </summary>
internal static class ColumnGuess
{
    // Values that could be the widths of a road, in metres.
    private const double MinWidth = 0.1;
    private const double MaxWidth = 20;

    /// <summary>The mean widths on the two sides of a road differ by less than this factor.</summary>
    private const double MaxWidthRatio = 2;

    // The digits after a decimal comma go up and down: they vary this many times more than the whole part does, and
    // cover their own range this many times.
    private const double MinFractionToWholeVariation = 2;
    private const double MinFractionTraversals = 2.5;

    public static ColumnLayout Guess(TextTable table, Action<string> warn)
    {
        if (IsSplitAtDecimalCommas(table))
        {
            throw LeadingColumn.Ambiguous(
                table,
                "numbers with decimal commas, which need semicolons between them, or whole metres",
                "x,y"
            );
        }

        var columns = ColumnSample.Of(table);
        while (
            columns is [var first, var second, var third, ..]
            && new LeadingColumn(table, first, second, third).IsLabel()
        )
        {
            columns = columns[1..];
        }

        var layout = new ColumnLayout(columns[0].Index, columns[1].Index, CoordinateKind.Unnamed);
        if (columns is not [_, _, var right, var left] || !CouldBeWidths(right) || !CouldBeWidths(left))
        {
            return layout;
        }

        // Height and speed can look like widths, and too wide a road is the worse mistake.
        if (!AreAlike(left, right))
        {
            var unused =
                "the last two columns were not used. "
                + $"If they are widths, set {ColumnLayout.Setting} to \"x,y,right,left\".";
            warn(table.Note(table.FirstRow, unused));
            return layout;
        }

        var used =
            "the last two columns were read as the widths to the right and left. "
            + $"If they are not, set {ColumnLayout.Setting} to \"x,y\".";
        warn(table.Note(table.FirstRow, used));
        return layout with { Right = right.Index, Left = left.Index };
    }

    public static bool StartsWithCounter(TextTable table) =>
        ColumnSample.Of(table) is [{ Index: 0, IsCounter: true }, _, _, ..];

    /// <summary>"12,5,3,25": integers only, of which every second one holds the digits after a decimal comma.</summary>
    public static bool IsSplitAtDecimalCommas(TextTable table)
    {
        var hasFourCells = table.Line(table.FirstRow).Count(',') >= 3;
        if (!hasFourCells || table.Dialect.DecimalMark != '.')
        {
            return false;
        }

        var columns = ColumnSample.Of(table);
        if (columns is not [var whole, var fraction, _, _, ..] || !columns.All(column => column.IsInteger))
        {
            return false;
        }

        return !whole.IsCounter
            && fraction.Values.All(value => value >= 0)
            && fraction.TotalVariation > MinFractionToWholeVariation * whole.TotalVariation
            && fraction.TotalVariation > MinFractionTraversals * fraction.Range;
    }

    private static bool CouldBeWidths(ColumnSample column) =>
        column.Values.All(width => width is > MinWidth and < MaxWidth);

    private static bool AreAlike(ColumnSample left, ColumnSample right)
    {
        var ratio = left.Values.Average() / right.Values.Average();
        var behaveAlike = (left.Varies && right.Varies) || left.Values.SequenceEqual(right.Values);
        return ratio is > 1 / MaxWidthRatio and < MaxWidthRatio && behaveAlike;
    }
}

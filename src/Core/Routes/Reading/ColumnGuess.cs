using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Finds the position in a table without a header, by how its columns behave. Where two readings make sense, it
/// refuses.
/// </summary>
internal static class ColumnGuess
{
    /// <summary>A column that changes by less than this share of another may be the height of a road.</summary>
    private const double Level = 0.15;

    private static readonly double[] ClockPeriods = [0.01, 0.02, 0.05, 0.1, 0.2];

    public static Layout Guess(Table table, Action<string> warn)
    {
        var columns = Columns(table);
        if (IsSplitAtDecimalCommas(table))
        {
            throw Ambiguous(
                table,
                "numbers with decimal commas, which need semicolons between them, or whole metres",
                "x,y"
            );
        }

        var first = 0;
        while (columns.Length - first >= 3 && IsLabel(table, columns[first], columns[first + 1], columns[first + 2]))
        {
            first++;
        }

        var layout = new Layout(columns[first].Index, columns[first + 1].Index, Layout.Kind.Unnamed);
        if (
            columns[(first + 2)..] is not [var right, var left]
            || !right.Values.Concat(left.Values).All(width => width is > 0.1 and < 20)
        )
        {
            return layout;
        }

        // Height and speed can look like widths, and too wide a road is the worse mistake.
        var alike =
            left.Values.Average() / right.Values.Average() is > 0.5 and < 2
            && ((left.Span > 0 && right.Span > 0) || left.Values.SequenceEqual(right.Values));
        warn(
            table.Note(
                table.FirstRow,
                alike
                    ? $"the last two columns were read as the widths to the right and left. If they are not, set {Layout.Setting} to \"x,y\"."
                    : $"the last two columns were not used. If they are widths, set {Layout.Setting} to \"x,y,right,left\"."
            )
        );
        return alike ? layout with { Right = right.Index, Left = left.Index } : layout;
    }

    public static bool StartsWithCounter(Table table) => Columns(table) is [{ Index: 0, IsCounter: true }, _, _, ..];

    /// <summary>"12,5,3,25": whole numbers only, of which every second one is a fraction and so leaps about.</summary>
    public static bool IsSplitAtDecimalCommas(Table table) =>
        table.Line(table.FirstRow).Count(',') >= 3
        && table.Dialect.DecimalMark == '.'
        && Columns(table) is [var x, var fraction, _, _, ..] all
        && all.All(column => column.IsWhole)
        && fraction.Values.All(value => value >= 0)
        && !x.IsCounter
        && fraction.Travel > 2 * x.Travel
        && fraction.Travel > 2.5 * fraction.Span;

    /// <summary>
    /// Whether <paramref name="a"/> merely labels the rows (an index, a time, a distance), rather than being x.
    /// </summary>
    private static bool IsLabel(Table table, Column a, Column b, Column c)
    {
        if (IsDegrees(a, b))
        {
            return false;
        }

        var steps = b.Steps.Zip(c.Steps, (x, y) => new Vec2(x, y)).ToArray();
        var moves = steps.Where(step => step != default).ToArray();
        var reversals = moves.Zip(moves.Skip(1), Polyline.Turn).Count(turn => Math.Abs(turn) > 2);
        var restIsPath = moves.Length > 0 && (c.Span > 0 ? reversals <= moves.Length / 5 : b.Travel <= b.Span * 1.001);
        var unixTime = a.IsRising && a.Values[0] > 1e9 && Math.Abs(b.Values[0]) < 1e8;
        var degrees = restIsPath && b.Span > 0 && c.Span > 0 && IsDegrees(b, c);
        var distance =
            a.IsRising
            && Math.Min(b.Span, c.Span) > Level * Math.Max(b.Span, c.Span)
            && a.Steps.Zip(steps).All(pair => Math.Abs(pair.First - pair.Second.Length) <= 0.005 * pair.First);
        if (unixTime || distance || (degrees && (a.IsEven || a.Span == 0)))
        {
            return true;
        }

        // A mission number holds still for long stretches and a row number counts, while a coordinate moves with the
        // other.
        var lastIsCode =
            c.IsWhole
            && !b.IsWhole
            && (c.Steps.Count(step => step != 0) <= steps.Length / 5 || (c.IsCounter && !a.IsCounter));
        if (a.IsCounter)
        {
            return IsIndex(table, b, c, restIsPath, lastIsCode);
        }

        if (restIsPath && b.Span > 0 && c.Span > 0 && !lastIsCode)
        {
            RefuseClockOrHeight(table, a, b, c, degrees);
        }

        return false;
    }

    /// <summary>
    /// A column that counts is an index, unless the route was generated with a point at every metre of x.
    /// </summary>
    private static bool IsIndex(Table table, Column b, Column c, bool restIsPath, bool lastIsCode)
    {
        var bothMove = b.Span > 0 && c.Span > 0;
        var farOut = Math.Max(Math.Abs(b.Values[0]), Math.Abs(c.Values[0])) > 1000;
        var mayBeYAndHeight = c.Span < Level * b.Span && b.Steps.Length >= 20 && !b.IsSteady;
        if (bothMove && !lastIsCode && (farOut || (restIsPath && !mayBeYAndHeight)))
        {
            return true;
        }

        return bothMove || (restIsPath && !mayBeYAndHeight)
            ? throw Ambiguous(table, "an index, x and y, or x, y and a third value", "index,x,y")
            : false;
    }

    private static void RefuseClockOrHeight(Table table, Column a, Column b, Column c, bool degrees)
    {
        var lastIsLevel = c.Span < Level * Math.Max(a.Span, b.Span);
        var ticks =
            a.Span < b.Span
            && Array.Exists(ClockPeriods, period => Math.Abs(a.Span / a.Steps.Length - period) < period / 200);
        var unlikeY = (a.IsWhole && !b.IsWhole) || (a.Values[0] == 0 && b.Values[0] != 0);
        if (degrees || (a.IsRising && unlikeY) || (a.IsEven && (!lastIsLevel || ticks)))
        {
            throw Ambiguous(table, "a time, x and y, or x, y and a third value", "time,x,y");
        }

        var lastIsTime = c.IsRising && c.Values[0] is >= 0 and < 1 or > 1e9;
        var lastIsFartherOut = a.Span < c.Span && Math.Abs(c.Values[0]) > Math.Max(100, 10 * Math.Abs(a.Values[0]));
        if (a.Span < 0.1 * b.Span && (!lastIsLevel || lastIsFartherOut) && !(lastIsTime && a.Span > 0))
        {
            throw Ambiguous(table, "a height, x and y, or x, y and a third value", "z,x,y");
        }
    }

    private static bool IsDegrees(Column first, Column second) =>
        Math.Min(Math.Abs(first.Values[^1]), Math.Abs(second.Values[^1])) > 1
        && Degrees.Resemble(first.Values.Zip(second.Values, (x, y) => new Vec2(x, y)));

    private static BadInputException Ambiguous(Table table, string readings, string columns) =>
        table.Fault(
            table.FirstRow,
            $"{table.Quote(table.FirstRow)} is ambiguous: it may be {readings}. Add a header line, or set {Layout.Setting} to \"{columns}\"{(columns == "x,y" ? "" : " or \"x,y\"")}."
        );

    private static Column[] Columns(Table table)
    {
        var rows = table.Sample.Where(row => table.NumericColumns.Take(3).All(c => double.IsFinite(row[c]))).ToArray();
        rows = rows.Length > 0 ? rows : table.Sample;
        return [.. table.NumericColumns.Select(c => new Column(c, Array.ConvertAll(rows, row => row[c])))];
    }

    private sealed record Column(int Index, double[] Values)
    {
        public double[] Steps { get; } = [.. Values.Zip(Values.Skip(1), (from, to) => to - from)];

        public double Span => Values.Max() - Values.Min();

        public double Travel => Steps.Sum(Math.Abs);

        public bool IsWhole => Values.All(value => double.IsInteger(value) || double.IsNaN(value));

        public bool IsRising => Span > 0 && Steps.All(step => step >= 0);

        /// <summary>Rises like a clock, though rows may have been dropped.</summary>
        public bool IsEven => IsRising && StepsWithin(0.1);

        public bool IsSteady => StepsWithin(0.3);

        /// <summary>
        /// Counts up or, in a reversed route, down, though rows may have been deleted or files joined.
        /// </summary>
        public bool IsCounter =>
            IsWhole
            && Steps.Length > 0
            && Math.Max(Steps.Count(step => step == 1), Steps.Count(step => step == -1)) >= 0.75 * Steps.Length;

        private bool StepsWithin(double share) =>
            Steps.Median() is var usual
            && Steps.Count(step => Math.Abs(step - usual) < share * Math.Abs(usual)) >= 0.8 * Steps.Length;
    }
}

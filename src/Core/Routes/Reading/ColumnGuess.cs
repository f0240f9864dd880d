using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>Finds the position in a table without a header, by how its columns behave. Where two readings make sense, it refuses.</summary>
internal static class ColumnGuess
{
    public static Layout Guess(Table table, Action<string> warn)
    {
        var columns = Columns(table);
        if (IsSplitAtDecimalCommas(table))
        {
            throw Ambiguous(table, "numbers with decimal commas, which need semicolons between them, or whole metres", "x,y");
        }

        var first = 0;
        while (columns.Length - first >= 3 && IsLabel(table, columns[first], columns[first + 1], columns[first + 2]))
        {
            first++;
        }

        var layout = new Layout(columns[first].Index, columns[first + 1].Index, Layout.Kind.Unnamed);
        if (columns[(first + 2)..] is not [var right, var left] || !right.Values.Concat(left.Values).All(width => width is > 0.1 and < 20))
        {
            return layout;
        }

        // Height and speed can look like widths, and too wide a road is the worse mistake.
        var alike = left.Values.Average() / right.Values.Average() is > 0.5 and < 2
            && ((left.Span > 0 && right.Span > 0) || left.Values.SequenceEqual(right.Values));
        warn(table.Note(table.FirstRow, alike
            ? $"the last two columns were read as the widths to the right and left. If they are not, set {Layout.Setting} to \"x,y\"."
            : $"the last two columns were not used. If they are widths, set {Layout.Setting} to \"x,y,right,left\"."));
        return alike ? layout with { Right = right.Index, Left = left.Index } : layout;
    }

    public static bool StartsWithCounter(Table table) => Columns(table) is [{ Index: 0, IsCounter: true }, _, _, ..];

    /// <summary>"12,5,3,25": whole numbers only, of which every second one is a fraction and so leaps about.</summary>
    public static bool IsSplitAtDecimalCommas(Table table) =>
        table.Line(table.FirstRow).Count(',') >= 3 && table.Dialect.DecimalMark == '.'
        && Columns(table) is [var x, var fraction, _, _, ..] all && all.All(column => column.IsWhole)
        && fraction.Values.All(value => value >= 0) && !x.IsCounter && fraction.Travel > 2 * x.Travel && fraction.Travel > 2.5 * fraction.Span;

    /// <summary>Whether <paramref name="a"/> merely labels the rows (an index, a time, a distance), rather than being x.</summary>
    private static bool IsLabel(Table table, Column a, Column b, Column c)
    {
        var rest = b.Values.Zip(c.Values, (x, y) => new Vec2(x, y)).ToArray();
        var steps = rest.Zip(rest.Skip(1), (from, to) => to - from).ToArray();
        var moves = steps.Where(step => step != default).ToArray();
        var reversals = moves.Zip(moves.Skip(1), Polyline.Turn).Count(turn => Math.Abs(turn) > 2);
        var restIsPath = moves.Length > 0 && (c.Span > 0 ? reversals <= moves.Length / 5 : b.Travel <= b.Span * 1.001);
        var unixTime = a.IsRising && a.Values[0] > 1e9 && Math.Abs(b.Values[0]) < 1e8;
        var distance = b.Span > 0 && c.Span > 0 && a.IsRising && a.Steps.Zip(steps).All(pair => Math.Abs(pair.First - pair.Second.Length) <= 0.005 * pair.First);
        var degrees = (a.IsRising || a.Span == 0 || a.Span > 1) && restIsPath && b.Span > 0 && c.Span > 0 && Degrees.Resemble(rest) && Math.Min(Math.Abs(rest[0].X), Math.Abs(rest[0].Y)) > 1;
        if (unixTime || (degrees && (a.IsEven || a.Span == 0)) || (distance && c.Span > 0.15 * b.Span && b.Span > 0.15 * c.Span))
        {
            return true;
        }

        // A mission number or a mode holds still for long stretches, while a coordinate moves with the other.
        var lastIsCode = c.IsWhole && !b.IsWhole && c.Steps.Count(step => step != 0) <= steps.Length / 5;
        if (a.IsCounter)
        {
            if (c.Span > 0 && b.Span > 0 && !lastIsCode && (restIsPath || rest[0].Length > 1000))
            {
                return true;
            }

            return restIsPath || (c.Span > 0 && b.Span > 0) ? throw Ambiguous(table, "an index, x and y, or x, y and a third value", "index,x,y") : false;
        }

        if (!restIsPath || c.Span == 0 || lastIsCode)
        {
            return false;
        }

        var lastIsLevel = c.Span < 0.15 * Math.Max(a.Span, b.Span);
        if (degrees || (b.Span > 0 && (a.IsEven || distance) && (!lastIsLevel || Math.Abs(a.Values[0]) < 1)))
        {
            throw Ambiguous(table, "a time, x and y, or x, y and a third value", "time,x,y");
        }

        return a.Span < 0.1 * b.Span && !lastIsLevel && !(c.IsEven && a.Span > 0)
            ? throw Ambiguous(table, "a height, x and y, or x, y and a third value", "z,x,y")
            : false;
    }

    private static BadInputException Ambiguous(Table table, string readings, string columns) => table.Fault(
        table.FirstRow,
        $"{table.Quote(table.FirstRow)} is ambiguous: it may be {readings}. Add a header line, or set {Layout.Setting} to \"{columns}\"{(columns == "x,y" ? "" : " or \"x,y\"")}.");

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
        public bool IsEven => IsRising && Steps.Median() is > 0 and var usual && Steps.Count(step => Math.Abs(step - usual) < usual / 10) >= 0.8 * Steps.Length;

        /// <summary>Counts up or, in a reversed route, down, though rows may have been deleted or files joined.</summary>
        public bool IsCounter => IsWhole && Steps.Length > 0 && Math.Max(Steps.Count(step => step == 1), Steps.Count(step => step == -1)) >= 0.75 * Steps.Length;
    }
}

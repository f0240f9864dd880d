namespace Tiller.Core.Routes.Reading;

/// <summary>The first values of one numeric column, and the features by which its meaning is guessed.</summary>
internal sealed record ColumnSample(int Index, double[] Values)
{
    /// <summary>The share by which a clock's steps may differ from their median.</summary>
    private const double ClockTolerance = 0.1;

    /// <summary>The same for a coordinate of a route that is driven at a steady speed.</summary>
    private const double SteadyTolerance = 0.3;

    /// <summary>The share of the steps that must be regular. Rows may have been dropped.</summary>
    private const double MinRegularShare = 0.8;

    /// <summary>The share of a counter's steps that must be one. Rows may have been deleted, or files joined.</summary>
    private const double MinCountingShare = 0.75;

    /// <summary>The change from each row to the next.</summary>
    public double[] Steps { get; } = [.. Values.Zip(Values.Skip(1), (from, to) => to - from)];

    public double Range => Values.Max() - Values.Min();

    public double TotalVariation => Steps.Sum(Math.Abs);

    public bool Varies => Range > 0;

    public bool IsInteger => Values.All(value => double.IsInteger(value) || double.IsNaN(value));

    public bool IsRising => Varies && Steps.All(step => step >= 0);

    public bool RisesLikeClock => IsRising && HasRegularSteps(ClockTolerance);

    public bool IsSteady => HasRegularSteps(SteadyTolerance);

    /// <summary>Counts up or, in a reversed route, down.</summary>
    public bool IsCounter
    {
        get
        {
            var countingSteps = Math.Max(Steps.Count(step => step == 1), Steps.Count(step => step == -1));
            return IsInteger && Steps.Length > 0 && countingSteps >= MinCountingShare * Steps.Length;
        }
    }

    /// <summary>The numeric columns, from the rows that have a number in each of the first three.</summary>
    public static ColumnSample[] Of(TextTable table)
    {
        bool IsComplete(double[] row) => table.NumericColumns.Take(3).All(column => double.IsFinite(row[column]));

        var complete = table.Sample.Where(IsComplete).ToArray();
        var rows = complete.Length > 0 ? complete : table.Sample;
        return
        [
            .. table.NumericColumns.Select(column => new ColumnSample(
                column,
                Array.ConvertAll(rows, row => row[column])
            )),
        ];
    }

    private bool HasRegularSteps(double tolerance)
    {
        var median = Steps.Median();
        var regular = Steps.Count(step => Math.Abs(step - median) < tolerance * Math.Abs(median));
        return regular >= MinRegularShare * Steps.Length;
    }
}

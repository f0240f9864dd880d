namespace Tiller.Control.Learning;

/// <summary>
/// A figure of which a <see cref="ModelBank"/> tries each value on a grid. Its prior is a Laplace distribution, so it
/// stays exactly at its start until the samples speak against that.
/// </summary>
internal sealed class GridAxis
{
    /// <summary>Keeps a value that lies on a bound from being lost to rounding, in steps.</summary>
    private const double RoundingTolerance = 1e-6;

    private readonly double costPerUnit;

    /// <param name="start">Its value until there are samples. The grid passes through it.</param>
    /// <param name="step">Between two values.</param>
    /// <param name="min">The least that is tried.</param>
    /// <param name="max">The most.</param>
    /// <param name="costPerStep">The chi-squared that each step away from the start must gain.</param>
    public GridAxis(double start, double step, double min, double max, double costPerStep)
    {
        var first = (int)Math.Min(0, Math.Ceiling((min - start) / step - RoundingTolerance));
        var last = (int)Math.Max(0, Math.Floor((max - start) / step + RoundingTolerance));
        Values = [.. Enumerable.Range(first, last - first + 1).Select(i => Math.Max(min, start + i * step))];
        costPerUnit = costPerStep / step;
        Value = start;
        Expected = start;
    }

    public double[] Values { get; }

    public double Value { get; set; }

    /// <summary>The prior's centre.</summary>
    public double Expected { get; set; }

    public bool IsMeasured { get; set; }

    public double CostOf(int index) => costPerUnit * Math.Abs(Values[index] - Expected);

    /// <summary>
    /// Moves the value and the prior to the nearest point of the grid, on a hint from outside the bank.
    /// </summary>
    public void Suggest(double value)
    {
        Value = Values.MinBy(each => Math.Abs(each - value));
        Expected = Value;
    }

    /// <summary>Moves the prior toward the present value by the share of the samples that is being forgotten.</summary>
    public void Remember(double share) => Expected = double.Lerp(Expected, Value, share);
}

using MathNet.Numerics.Statistics;

namespace Tiller.Core.Routes;

internal static class Statistics
{
    /// <returns>The lower median, or zero if there are no values. NaN counts as lower than any number.</returns>
    public static double Median(this IEnumerable<double> values)
    {
        var all = values.ToArray();
        if (all.Length == 0)
        {
            return 0;
        }

        // MathNet's selection cannot order NaN. It gives NaN for a rank below 1.
        var numbers = Array.FindAll(all, value => !double.IsNaN(value));
        var nanCount = all.Length - numbers.Length;
        return ArrayStatistics.OrderStatisticInplace(numbers, (all.Length + 1) / 2 - nanCount);
    }
}

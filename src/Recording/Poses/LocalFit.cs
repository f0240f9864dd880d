namespace Tiller.Recording.Poses;

/// <summary>
/// A least-squares parabola through the samples around one time: a Savitzky-Golay filter for uneven times. It looks
/// ahead as well as back, so it has no lag.
/// </summary>
/// <param name="Value">At that time.</param>
/// <param name="Rate">Its first derivative.</param>
/// <param name="Acceleration">Its second.</param>
internal readonly record struct LocalFit(double Value, double Rate, double Acceleration)
{
    private const int MinSamples = 3;

    /// <param name="times">Two or more, strictly rising.</param>
    /// <param name="values">One for each time.</param>
    /// <param name="time">Where to evaluate the parabola.</param>
    /// <param name="reach">Seconds to each side. At an end of the samples the window moves inward.</param>
    public static LocalFit At(double[] times, double[] values, double time, double reach)
    {
        var (first, count) = Window(times, time, reach);
        var t = times.AsSpan(first, count);
        var y = values.AsSpan(first, count);

        // The basis 1, u and u² - skew u - variance is orthogonal over the samples, so each term is fitted alone.
        var centre = MeanOffset(t) + t[0];
        var mean = MeanOffset(y) + y[0];
        var sumOfSquares = 0.0;
        var sumOfCubes = 0.0;
        var slopeSum = 0.0;
        for (var i = 0; i < count; i++)
        {
            var u = t[i] - centre;
            sumOfSquares += u * u;
            sumOfCubes += u * u * u;
            slopeSum += u * (y[i] - mean);
        }

        var skew = sumOfCubes / sumOfSquares;
        var variance = sumOfSquares / count;
        double Quadratic(double u) => u * u - skew * u - variance;

        var bendSum = 0.0;
        var bendNorm = 0.0;
        for (var i = 0; i < count; i++)
        {
            var term = Quadratic(t[i] - centre);
            bendSum += term * (y[i] - mean);
            bendNorm += term * term;
        }

        var slope = slopeSum / sumOfSquares;
        var bend = count < MinSamples ? 0 : bendSum / bendNorm;
        var at = time - centre;
        return new(mean + slope * at + bend * Quadratic(at), slope + bend * (2 * at - skew), 2 * bend);
    }

    /// <summary>The first index whose time is not before this one; the length if there is none.</summary>
    public static int IndexFrom(double[] times, double time)
    {
        var found = Array.BinarySearch(times, time);
        return found >= 0 ? found : ~found;
    }

    private static (int First, int Count) Window(double[] times, double time, double reach)
    {
        var from = Math.Max(times[0], Math.Min(time - reach, times[^1] - 2 * reach));
        var first = IndexFrom(times, from);
        var end = IndexFrom(times, from + 2 * reach);
        while (end - first < Math.Min(MinSamples, times.Length))
        {
            first = Math.Max(0, first - 1);
            end = Math.Min(times.Length, end + 1);
        }

        return (first, end - first);
    }

    /// <summary>From the first value, so that large values lose no digits.</summary>
    private static double MeanOffset(ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        foreach (var value in values)
        {
            sum += value - values[0];
        }

        return sum / values.Length;
    }
}

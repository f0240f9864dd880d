namespace Tiller.Core.Routes;

internal static class Statistics
{
    /// <returns>The lower median, or zero if there are no values.</returns>
    public static double Median(this IEnumerable<double> values)
    {
        var all = values.ToArray();
        return all.Length == 0 ? 0 : all.Order().ElementAt((all.Length - 1) / 2);
    }
}

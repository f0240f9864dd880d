namespace Tiller.Runtime.Telemetry;

internal static class Rounding
{
    /// <summary>
    /// Adding zero turns the negative zero that rounding can leave, which prints as "-0", into a plain one.
    /// </summary>
    public static double To(int decimals, double value) => Math.Round(value, decimals) + 0.0;
}

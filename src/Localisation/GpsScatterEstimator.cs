using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// Estimates the noise of the fixes, whatever the receiver states. It takes their second differences against dead
/// reckoning, in which a steady error of speed or heading cancels. A jump affects only two of those, and is left out.
/// </summary>
internal struct GpsScatterEstimator()
{
    /// <summary>Over twice the four samples that a short jump affects, so that their median is not affected.</summary>
    private const int WindowLength = 9;

    /// <summary>The long average's memory, in samples: five seconds at 10 Hz.</summary>
    private const double Memory = 50;

    /// <summary>A second difference has six times the variance of a fix, along each of two axes.</summary>
    private const double VarianceGain = 12;

    /// <summary>A sample above this many times the typical variance is a jump. Noise gives one in 60,000.</summary>
    private const double JumpRatio = 16;

    /// <summary>
    /// Recent and long averages that differ by this ratio of variances show that the noise has changed.
    /// </summary>
    private const double ChangeRatio = 9;

    private Window window;
    private Vec2 lastStep = new(double.NaN, double.NaN);
    private double variance;
    private double samples;

    /// <summary>Metres along each axis; zero until there have been three fixes.</summary>
    public readonly double Sigma => Math.Sqrt(variance);

    /// <summary>The last sample was far above the scatter so far: a jump, or the first of a new noise.</summary>
    public bool IsErratic { get; private set; }

    /// <summary>After a gap in the fixes, dead reckoning is too inexact to compare with the next one.</summary>
    public void Interrupt() => lastStep = new(double.NaN, double.NaN);

    /// <param name="step">How far the fix moved since the one before, less the move by dead reckoning.</param>
    public void Add(Vec2 step)
    {
        var sample = (step - lastStep).LengthSquared / VarianceGain;
        lastStep = step;
        if (!double.IsFinite(sample))
        {
            return;
        }

        Span<double> newestFirst = window;
        newestFirst[..^1].CopyTo(newestFirst[1..]);
        newestFirst[0] = sample;
        samples++;
        IsErratic = sample > JumpRatio * variance;

        var recent = MeanWithoutJumps(newestFirst[..(int)Math.Min(samples, WindowLength)]);
        var hasChanged = recent > ChangeRatio * variance || recent < variance / ChangeRatio;
        if (samples <= WindowLength || hasChanged)
        {
            variance = recent;
            samples = Math.Min(samples, WindowLength);
        }
        else if (!IsErratic)
        {
            variance += (sample - variance) / Math.Min(samples, Memory);
        }
    }

    private static double MeanWithoutJumps(ReadOnlySpan<double> values)
    {
        Span<double> sorted = stackalloc double[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        var limit = JumpRatio * sorted[sorted.Length / 2];
        var sum = 0.0;
        var count = 0;
        while (count < sorted.Length && sorted[count] <= limit)
        {
            sum += sorted[count];
            count++;
        }

        return sum / count;
    }

    [InlineArray(WindowLength)]
    private struct Window
    {
        private double element;
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// Measures a sensor's noise from the second differences of its readings, in which smooth motion all but cancels.
/// </summary>
internal struct NoiseMeter(double initial, double least, double most)
{
    /// <summary>About a second's memory at 50 Hz.</summary>
    private const double Gain = 0.02;

    /// <summary>
    /// A sensor that turns noisy must lose the filter's trust before it has spoilt the biases, and regain it soon
    /// after.
    /// </summary>
    private const double FastGain = 0.3;

    private double variance = initial * initial,
        last = double.NaN,
        lastChange = double.NaN;

    public readonly double Sigma => Math.Max(Math.Sqrt(variance), least);

    /// <summary>The noise is no more than a working sensor has.</summary>
    public readonly bool Sound => Sigma <= most;

    /// <returns>False if the reading is too erratic to be noise.</returns>
    public bool Add(double reading, bool isAngle = false)
    {
        var change = isAngle ? Angle.Wrap(reading - last) : reading - last;
        var noise = Math.Abs(change - lastChange) / Math.Sqrt(6);
        (last, lastChange) = (reading, change);
        if (double.IsNaN(noise))
        {
            return true;
        }

        variance +=
            (noise > 4 * Sigma || (!Sound && noise < Sigma / 10) ? FastGain : Gain) * (noise * noise - variance);
        return noise <= 3 * most;
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// Estimates a sensor's noise from the second differences of its readings, in which smooth motion nearly cancels. The
/// variance is an exponential moving average. All sigmas are in the sensor's unit.
/// </summary>
/// <param name="initialSigma">Assumed until there are readings.</param>
/// <param name="minSigma">The least that is reported, so that the filter never takes a reading as exact.</param>
/// <param name="maxSigma">The most that a working sensor has.</param>
internal struct NoiseEstimator(double initialSigma, double minSigma, double maxSigma)
{
    /// <summary>About a second's memory at 50 Hz.</summary>
    private const double Gain = 0.02;

    /// <summary>
    /// A sensor that turns noisy must lose its weight before it has corrupted the biases, and regain it soon after.
    /// </summary>
    private const double FastGain = 0.3;

    /// <summary>A sample above this many sigmas shows that the noise has risen.</summary>
    private const double RiseRatio = 4;

    /// <summary>A sample this many times below the sigma of a faulty sensor shows that it has recovered.</summary>
    private const double RecoveryRatio = 10;

    /// <summary>A sample above this many times the largest sigma is not noise.</summary>
    private const double ErraticRatio = 3;

    /// <summary>A second difference has 1 + 4 + 1 times the variance of one reading.</summary>
    private const double SecondDifferenceGain = 6;

    private double variance = initialSigma * initialSigma;
    private double lastReading = double.NaN;
    private double lastChange = double.NaN;

    public readonly double Sigma => Math.Max(Math.Sqrt(variance), minSigma);

    public readonly bool IsHealthy => Sigma <= maxSigma;

    /// <returns>False if the reading is too erratic to be noise.</returns>
    public bool Add(double reading, bool isAngle = false)
    {
        var change = isAngle ? Angle.Wrap(reading - lastReading) : reading - lastReading;
        var sample = Math.Abs(change - lastChange) / Math.Sqrt(SecondDifferenceGain);
        lastReading = reading;
        lastChange = change;
        if (double.IsNaN(sample))
        {
            return true;
        }

        var hasRisen = sample > RiseRatio * Sigma;
        var hasRecovered = !IsHealthy && sample < Sigma / RecoveryRatio;
        var gain = hasRisen || hasRecovered ? FastGain : Gain;
        variance += gain * (sample * sample - variance);
        return sample <= ErraticRatio * maxSigma;
    }
}

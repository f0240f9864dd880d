using Tiller.Core.Geometry;

namespace Tiller.Sensors.Localisation;

/// <summary>Measures a sensor's noise from the second differences of its readings, in which smooth motion all but cancels.</summary>
internal struct NoiseMeter(double initial, double least, double most)
{
    /// <summary>About a second's memory at 50 Hz.</summary>
    private const double Gain = 0.02;

    private double variance = initial * initial, last = double.NaN, lastChange = double.NaN;

    public readonly double Sigma => Math.Clamp(Math.Sqrt(variance), least, most);

    /// <returns>False if the reading is too erratic to be noise.</returns>
    public bool Add(double reading, bool isAngle = false)
    {
        var change = isAngle ? Angle.Wrap(reading - last) : reading - last;
        var noise = Math.Abs(change - lastChange) / Math.Sqrt(6);
        (last, lastChange) = (reading, change);
        if (noise <= 3 * most)
        {
            var clipped = Math.Min(noise, 4 * Sigma);
            variance += Gain * (clipped * clipped - variance);
        }

        return double.IsNaN(noise) || noise <= 3 * most;
    }
}

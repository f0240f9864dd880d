using Tiller.Core.Geometry;

namespace Tiller.Host.Linking;

/// <param name="Sigma">The standard deviation of a standing car's fixes along each axis, in metres.</param>
/// <param name="AssumedSigma">The error that localisation is given, by the configuration or by the receiver.</param>
/// <param name="Fixes">How many were measured.</param>
/// <param name="Repeats">Fixes that were sent twice, and counted once.</param>
internal sealed record GpsFinding(double Sigma, double AssumedSigma, int Fixes, long Repeats);

/// <summary>
/// Measures the scatter of a standing car's fixes. MORAI's noise option does not show in its sentences.
/// </summary>
internal static class GpsNoiseCheck
{
    /// <summary>With these, the estimate is good to about a fifth.</summary>
    private const int MinFixes = 8;

    /// <summary>Above this many times the assumed error, localisation uses the noise that it measures.</summary>
    private const double UnderstatedRatio = 1.5;

    /// <returns>Null with too few fixes.</returns>
    public static GpsFinding? Measure(IReadOnlyList<Vec2> positions, double assumedSigma, long repeats)
    {
        if (positions.Count < MinFixes)
        {
            return null;
        }

        var mean = positions.Aggregate((sum, position) => sum + position) / positions.Count;
        var squares = positions.Sum(position => (position - mean).LengthSquared);
        var degreesOfFreedom = 2 * (positions.Count - 1);
        return new(Math.Sqrt(squares / degreesOfFreedom), assumedSigma, positions.Count, repeats);
    }

    public static string Describe(GpsFinding? finding)
    {
        if (finding is null)
        {
            return $"The GPS noise was not measured. That needs {MinFixes} fixes of a car that stands still.";
        }

        var repeats = finding.Repeats > 0 ? $" ({finding.Repeats} repeats left out)" : "";
        var text = $"The GPS noise is {finding.Sigma:0.00} m along each axis, over {finding.Fixes} fixes{repeats}.";
        if (finding.Sigma <= UnderstatedRatio * finding.AssumedSigma)
        {
            return text;
        }

        return $"{text} That is more than the {finding.AssumedSigma:0.00} m that Tiller assumes at the start of a "
            + $"drive. Remove the noise, or set tiller.localisation.gps-sigma = {finding.Sigma:0.00}.";
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Far away, a few lost returns break one beam's trace on a vehicle, and each scan shows another part of it. That looks
/// like a swerve. So as far as its width changes, the sideways displacement is not believed.
/// </summary>
internal static class BrokenTraceCheck
{
    /// <summary>In metres. Nearer than this, a cluster spans the gap that lost returns leave.</summary>
    private const double MinRange = 30;

    /// <summary>
    /// In metres. Further away, one lost return is enough, so a car may never yet have shown its width.
    /// </summary>
    private const double WholeTraceRange = 45;

    /// <summary>In metres.</summary>
    private const double CarWidth = 1.7;

    /// <summary>In m/s, along the line of sight. What is slower may be a pedestrian, whose width does change.</summary>
    private const double MinRangeRate = 4;

    /// <summary>About cos 30°. A vehicle that travels more across the line of sight is crossing.</summary>
    private const double EndOnCosine = 0.87;

    /// <summary>In metres: two firings. The width of an unbroken trace changes by less.</summary>
    private const double WidthNoise = 0.35;

    /// <param name="window">Consecutive detections of one object, oldest first.</param>
    /// <param name="measured">Its velocity over them.</param>
    /// <param name="before">Its velocity so far; zero if it has none.</param>
    /// <param name="widest">The greatest width that it has lately shown, in metres.</param>
    /// <returns>The velocity nearest to the expected one that the detections allow.</returns>
    public static Vec2 Correct(ReadOnlySpan<Detection> window, Vec2 measured, Vec2 before, double widest)
    {
        var first = window[0];
        var last = window[^1];
        var fullWidth = last.Range > WholeTraceRange ? Math.Max(widest, CarWidth) : widest;
        var missingWidth = fullWidth - Math.Min(first.Width, last.Width);
        var rangeRate = measured.Dot(last.LineOfSight);
        var isEndOn = Math.Abs(rangeRate) > Math.Max(MinRangeRate, EndOnCosine * measured.Length);
        if (!last.IsFlat || last.Range < MinRange || !isEndOn || missingWidth < WidthNoise)
        {
            return measured;
        }

        // Without a velocity so far, it is expected to travel along the car's own line.
        var sensorTravel = last.Viewpoint - first.Viewpoint;
        var ownLine = sensorTravel == default ? last.LineOfSight : sensorTravel / sensorTravel.Length;
        var expected = before == default ? ownLine * measured.Dot(ownLine) : before;
        var across = last.LineOfSight.Left;
        var maxError = missingWidth / (last.Time - first.Time);
        return measured + across * Math.Clamp((expected - measured).Dot(across), -maxError, maxError);
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Far away, a few lost returns break one beam's trace on a vehicle, and each scan shows another part of it. That looks
/// like a swerve. So the sideways displacement is not believed as long as all the parts fit on one vehicle that keeps
/// its course.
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
    /// <param name="history">All its recent detections, which end with the window.</param>
    /// <returns>The velocity nearest to the expected one that the detections allow.</returns>
    public static Vec2 Correct(ReadOnlySpan<Detection> window, Vec2 measured, Vec2 before, List<Detection> history)
    {
        var first = window[0];
        var last = window[^1];
        var widest = history.Max(earlier => earlier.Width);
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
        if (WidthOfAll(history, expected, across) > fullWidth + WidthNoise)
        {
            return measured;
        }

        var maxError = missingWidth / (last.Time - first.Time);
        return measured + across * Math.Clamp((expected - measured).Dot(across), -maxError, maxError);
    }

    /// <summary>How wide an object with that velocity must be to have given all these detections, in metres.</summary>
    private static double WidthOfAll(List<Detection> history, Vec2 velocity, Vec2 across)
    {
        var now = history[^1].Time;
        double OffsetNow(Vec2 edge, double time) => (edge + velocity * (now - time)).Dot(across);
        return history.Max(seen => OffsetNow(seen.LeftEdge, seen.Time))
            - history.Min(seen => OffsetNow(seen.RightEdge, seen.Time));
    }
}

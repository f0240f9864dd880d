namespace Tiller.Perception.Segmentation;

/// <summary>
/// The ground close to the sensor, in the sensor's frame: z = Z + SlopeX x + SlopeY y. It is fitted by iterated least
/// squares, and each iteration takes its inliers from a narrower band around the last plane.
/// </summary>
internal readonly record struct GroundPlane(double Z, double SlopeX, double SlopeY)
{
    /// <summary>Damping of the height, as a number of points. It keeps the step defined when there are none.</summary>
    private const double UnknownHeightDamping = 1;

    /// <summary>The same when the sensor's height is configured: only many points may move the plane from it.</summary>
    private const double KnownHeightDamping = 1000;

    /// <summary>Damping of the slopes, in m². It keeps the step defined when the points lie on one line.</summary>
    private const double SlopeDamping = 50;

    /// <summary>For each iteration, how far an inlier may be from the last plane, in metres.</summary>
    private static readonly double[] InlierThresholds = [0.6, 0.3, 0.15, 0.08];

    /// <summary>Fits the plane that most of the points lie on. With few points it stays level.</summary>
    /// <param name="sensorHeight">In metres. Estimated when null.</param>
    public static GroundPlane Fit(ReadOnlySpan<(float X, float Y, float Z)> points, double? sensorHeight)
    {
        var initialZ = sensorHeight is { } height ? -height : LowerTercileOfZ(points);
        var heightDamping = sensorHeight is null ? UnknownHeightDamping : KnownHeightDamping;
        var plane = new GroundPlane(initialZ, 0, 0);
        foreach (var threshold in InlierThresholds)
        {
            plane = plane.Refined(points, threshold, heightDamping);
        }

        return plane;
    }

    /// <summary>
    /// The z that a third of the points lie below. Reflections lie below the ground and objects above it. Objects are
    /// far more common, so the median would be too high.
    /// </summary>
    private static double LowerTercileOfZ(ReadOnlySpan<(float X, float Y, float Z)> points)
    {
        Span<float> heights = stackalloc float[points.Length];
        for (var i = 0; i < points.Length; i++)
        {
            heights[i] = points[i].Z;
        }

        heights.Sort();
        return heights.IsEmpty ? 0 : heights[heights.Length / 3];
    }

    /// <summary>One step of damped least squares on the inliers' residuals, by the normal equations.</summary>
    private GroundPlane Refined(
        ReadOnlySpan<(float X, float Y, float Z)> points,
        double inlierThreshold,
        double heightDamping
    )
    {
        // The sums of the normal equations, where R is the residual. The damping starts on their diagonal.
        var weight = heightDamping;
        var sumX = 0.0;
        var sumY = 0.0;
        var sumR = 0.0;
        var sumXX = SlopeDamping;
        var sumXY = 0.0;
        var sumYY = SlopeDamping;
        var sumXR = 0.0;
        var sumYR = 0.0;
        foreach (var (x, y, z) in points)
        {
            var residual = z - (Z + SlopeX * x + SlopeY * y);
            if (Math.Abs(residual) < inlierThreshold)
            {
                weight += 1;
                sumX += x;
                sumY += y;
                sumR += residual;
                sumXX += x * x;
                sumXY += x * y;
                sumYY += y * y;
                sumXR += x * residual;
                sumYR += y * residual;
            }
        }

        // Centring the sums eliminates the height. Cramer's rule then solves for the two slopes.
        var xx = sumXX - sumX * sumX / weight;
        var xy = sumXY - sumX * sumY / weight;
        var yy = sumYY - sumY * sumY / weight;
        var xr = sumXR - sumX * sumR / weight;
        var yr = sumYR - sumY * sumR / weight;
        var determinant = xx * yy - xy * xy;
        var slopeXStep = (xr * yy - yr * xy) / determinant;
        var slopeYStep = (yr * xx - xr * xy) / determinant;
        var zStep = (sumR - slopeXStep * sumX - slopeYStep * sumY) / weight;
        return new(Z + zStep, SlopeX + slopeXStep, SlopeY + slopeYStep);
    }
}

namespace Tiller.Perception.Segmentation;

/// <summary>
/// The ground close to the sensor: z = <paramref name="Z"/> + <paramref name="SlopeX"/> x + <paramref name="SlopeY"/>
/// y.
/// </summary>
internal readonly record struct GroundPlane(double Z, double SlopeX, double SlopeY)
{
    /// <summary>Each round of the fit takes the points within this many metres of the last round's plane.</summary>
    private static readonly double[] Bands = [0.6, 0.3, 0.15, 0.08];

    /// <summary>Fits the plane that most of the points lie on. With few points it stays level.</summary>
    /// <param name="sensorHeight">Estimated when null.</param>
    public static GroundPlane Fit(ReadOnlySpan<(float X, float Y, float Z)> points, double? sensorHeight)
    {
        var plane = new GroundPlane(-sensorHeight ?? LowerThird(points), 0, 0);
        foreach (var band in Bands)
        {
            plane = plane.Refined(points, band, heightWeight: sensorHeight is null ? 1 : 1000);
        }

        return plane;
    }

    /// <summary>
    /// Reflections lie below the ground and objects above it, and objects are by far the more common.
    /// </summary>
    private static double LowerThird(ReadOnlySpan<(float X, float Y, float Z)> points)
    {
        Span<float> heights = stackalloc float[points.Length];
        for (var i = 0; i < points.Length; i++)
        {
            heights[i] = points[i].Z;
        }

        heights.Sort();
        return heights.IsEmpty ? 0 : heights[heights.Length / 3];
    }

    /// <summary>One step of least squares, damped so that it is always well posed.</summary>
    private GroundPlane Refined(ReadOnlySpan<(float X, float Y, float Z)> points, double band, double heightWeight)
    {
        const double SlopeWeight = 50;
        double n = heightWeight,
            sx = 0,
            sy = 0,
            se = 0,
            xx = SlopeWeight,
            xy = 0,
            yy = SlopeWeight,
            xe = 0,
            ye = 0;
        foreach (var (x, y, z) in points)
        {
            var error = z - (Z + SlopeX * x + SlopeY * y);
            if (Math.Abs(error) < band)
            {
                (n, sx, sy, se) = (n + 1, sx + x, sy + y, se + error);
                (xx, xy, yy, xe, ye) = (xx + x * x, xy + x * y, yy + y * y, xe + x * error, ye + y * error);
            }
        }

        (xx, xy, yy, xe, ye) = (
            xx - sx * sx / n,
            xy - sx * sy / n,
            yy - sy * sy / n,
            xe - sx * se / n,
            ye - sy * se / n
        );
        var determinant = xx * yy - xy * xy;
        double alongX = (xe * yy - ye * xy) / determinant,
            alongY = (ye * xx - xe * xy) / determinant;
        return new(Z + (se - alongX * sx - alongY * sy) / n, SlopeX + alongX, SlopeY + alongY);
    }
}

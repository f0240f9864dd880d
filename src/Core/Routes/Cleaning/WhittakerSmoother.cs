using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Whittaker's smoother on an evenly spaced line. It minimises Σ w |z − y|² + λ Σ |Δ³z|², for given points y with
/// weights w. The third difference is the change of curvature, so jitter goes while an arc keeps its radius.
/// </summary>
/// <remarks>λ is given as a scale in metres: λ = (scale / spacing)⁶. Waves shorter than about six scales go.</remarks>
internal static class WhittakerSmoother
{
    /// <summary>The usual scale, in turning radii. It removes waves shorter than about 2.5 turning radii.</summary>
    private const double ScaleRadii = 0.4;

    /// <summary>The usual scale is enough while it is this many times the median jitter.</summary>
    private const double ScalePerJitter = 500;

    /// <summary>Jitter in the curvature falls as the scale to the power of 2.5. This is the inverse of that.</summary>
    private const double JitterExponent = 0.4;

    /// <summary>A noisy line gets at most this many times the usual scale, so that real bends stay.</summary>
    private const double MaxWidening = 5;

    // A lane step is wider than the turning radius divided by the first, and than the jitter times the second.
    private const double MaxRadiusPerLaneStep = 10;
    private const double MinLaneStepPerJitter = 15;

    /// <summary>The fit that evens out chords has this many times the usual scale.</summary>
    private const double ChordScaleFactor = 2.5;

    /// <summary>
    /// The turning radius is at least this many times that fit's tolerance, for small vehicles' sake.
    /// </summary>
    private const double MinRadiusPerTolerance = 40;

    /// <summary>That fit is repeated with new weights at most this often.</summary>
    private const int MaxReweightings = 6;

    /// <summary>A line is at least this many scales long, so that a short one keeps its shape.</summary>
    private const double MinScalesPerLine = 16;

    /// <summary>The largest scale, in spacings. It keeps λ, and so the system's condition number, bounded.</summary>
    private const double MaxScaleSpacings = 50;

    /// <param name="line">Evenly spaced.</param>
    /// <param name="minRadius">The vehicle's turning radius, in metres.</param>
    /// <param name="slack">Metres that the line may move to even out chords; zero for none.</param>
    public static Polyline Smooth(Polyline line, double minRadius, double slack)
    {
        var weights = UnitWeights(line);
        var scale = ScaleRadii * minRadius;
        var smooth = Fit(line, weights, scale);

        var jitter = MedianLateralDistance(line, smooth);
        var widening = Math.Clamp(Math.Pow(jitter / (scale / ScalePerJitter), JitterExponent), 1, MaxWidening);
        var minLaneStep = Math.Max(minRadius / MaxRadiusPerLaneStep, MinLaneStepPerJitter * jitter);
        var laneSteps = new LaneStepFinder(line, minRadius).ZeroWeightsAroundSteps(weights, minLaneStep);
        if (widening > 1 || laneSteps > 0)
        {
            smooth = Fit(line, weights, scale * widening);
        }

        var tolerance = Math.Min(slack, minRadius / MinRadiusPerTolerance);
        return slack > 0 ? EvenOutChords(smooth, ChordScaleFactor * scale, tolerance) : smooth;
    }

    private static double[] UnitWeights(Polyline line) => Array.ConvertAll(line.Points, _ => 1.0);

    private static double MedianLateralDistance(Polyline line, Polyline smooth) =>
        Enumerable
            .Range(0, line.Points.Length)
            .Select(i => Math.Abs((smooth[i] - line[i]).Dot(smooth.NormalAt(i))))
            .Median();

    /// <summary>
    /// Map tools draw a bend as chords of ten metres and more, which makes the steering oscillate. This fits on a
    /// larger scale, and raises the weights wherever the fit leaves the line by more than the tolerance.
    /// </summary>
    private static Polyline EvenOutChords(Polyline line, double scale, double tolerance)
    {
        var weights = UnitWeights(line);
        var fitted = Fit(line, weights, scale);
        for (var round = 0; round < MaxReweightings; round++)
        {
            var isWithinTolerance = true;
            for (var i = 0; i < weights.Length; i++)
            {
                var excess = fitted[i].DistanceTo(line[i]) / tolerance;
                if (excess > 1)
                {
                    // The weight at least doubles, so that a point just outside the tolerance moves too.
                    weights[i] = weights[i] * 2 * excess * excess;
                    isWithinTolerance = false;
                }
            }

            if (isWithinTolerance)
            {
                break;
            }

            fitted = Fit(line, weights, scale);
        }

        return fitted;
    }

    /// <summary>The unknowns are the moves z − y, in x and in y. The ends of an open line stay.</summary>
    private static Polyline Fit(Polyline line, double[] weights, double scale)
    {
        var count = line.Points.Length;
        var scaleInSpacings = Math.Min(scale, line.Length / MinScalesPerLine) / line.MeanSpacing;
        var lambda = Math.Pow(Math.Min(scaleInSpacings, MaxScaleSpacings), 6);
        var system = new BandedLeastSquares(count, span: 4, line.Closed, problems: 2);
        for (var i = 0; i < count; i++)
        {
            system.Add(i, [1], [0, 0], line.IsEnd(i) ? BandedLeastSquares.ConstraintWeight : weights[i]);
            if (line.Closed || i + 3 < count)
            {
                var thirdDifference = line.Leg(i) - line.Leg(i + 1) * 2 + line.Leg(i + 2);
                system.Add(i, [1, -3, 3, -1], [thirdDifference.X, thirdDifference.Y], lambda);
            }
        }

        var moves = system.Solve();
        return new([.. line.Points.Select((point, i) => point + new Vec2(moves[0][i], moves[1][i]))], line.Closed);
    }
}

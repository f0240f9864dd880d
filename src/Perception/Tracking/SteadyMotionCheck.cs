using Tiller.Core.Geometry;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Tests whether a displacement is larger than the noise, and fits a constant velocity. A jump of the pose, or a sudden
/// change of view, does not. The gates are ellipses along and across the line of sight, because errors of angle grow
/// with range.
/// </summary>
internal static class SteadyMotionCheck
{
    /// <summary>In metres. The noise of the pose and of the ranges can move an outline by less.</summary>
    public const double MinDisplacement = 0.12;

    /// <summary>In radians. How far the estimated heading may wander in <see cref="HeadingWanderTime"/>.</summary>
    private const double HeadingWander = 0.011;

    /// <summary>In seconds. Over a shorter time the wander is that of a random walk.</summary>
    private const double HeadingWanderTime = 0.5;

    /// <summary>In metres. From a new angle, other parts of a post are visible, so its outline moves.</summary>
    private const double PostRadius = 0.25;

    /// <summary>In metres. How far noise may put any detection off the constant-velocity line.</summary>
    private const double ResidualNoise = MinDisplacement * 0.75;

    /// <summary>The share of the displacement that is allowed in addition, as real motion is not quite even.</summary>
    private const double ResidualShare = 0.07;

    /// <summary>
    /// The share of the displacement by which the middle detection may be ahead or behind, with no allowance for noise.
    /// A single jump puts it off by about a half.
    /// </summary>
    private const double MiddleResidualShare = 0.27;

    /// <param name="window">Consecutive detections of one object, oldest first.</param>
    /// <param name="displacement">From the first of them to the last.</param>
    /// <param name="knownVelocity">The velocity so far, which is used for what a detection cannot show.</param>
    public static bool IsSteady(ReadOnlySpan<Detection> window, Vec2 displacement, Vec2 knownVelocity)
    {
        var first = window[0];
        var last = window[^1];
        if (!IsAboveNoise(first, last, displacement))
        {
            return false;
        }

        var duration = last.Time - first.Time;
        var radialLimit = ResidualNoise + ResidualShare * displacement.Length;
        var lateralLimit = radialLimit + LidarResolution.Azimuth * last.Range;
        for (var i = 1; i < window.Length - 1; i++)
        {
            var elapsed = window[i].Time - first.Time;
            var measured = DisplacementEstimator.Between(first, window[i], knownVelocity * elapsed);
            var residual = measured - displacement * (elapsed / duration);
            if (IsOutsideGate(residual, last.LineOfSight, radialLimit, lateralLimit))
            {
                return false;
            }

            var isMiddle = i == window.Length / 2;
            if (isMiddle && Math.Abs(residual.Dot(displacement)) > MiddleResidualShare * displacement.LengthSquared)
            {
                return false;
            }
        }

        return true;
    }

    public static bool IsAboveNoise(Detection first, Detection last, Vec2 displacement)
    {
        var wanderShare = Math.Sqrt(Math.Min(1, (last.Time - first.Time) / HeadingWanderTime));
        var headingNoise = HeadingWander * last.Range * wanderShare;
        var viewAngleSine = Math.Abs(first.LineOfSight.Cross(last.LineOfSight));
        var radialLimit = MinDisplacement + PostRadius * viewAngleSine;
        return IsOutsideGate(displacement, last.LineOfSight, radialLimit, Math.Max(radialLimit, headingNoise));
    }

    /// <summary>Whether a vector ends outside an ellipse with these half-axes, in metres.</summary>
    public static bool IsOutsideGate(Vec2 vector, Vec2 lineOfSight, double radialLimit, double lateralLimit) =>
        new Vec2(lineOfSight.Dot(vector) / radialLimit, lineOfSight.Cross(vector) / lateralLimit).Length > 1;
}

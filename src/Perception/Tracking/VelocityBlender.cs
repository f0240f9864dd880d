using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Blends a track's velocity over a long window with its velocity over a short one. The first is accurate but lags, so
/// the second counts as far as the two differ by more than noise.
/// </summary>
internal sealed class VelocityBlender
{
    /// <summary>In m/s. How much the two velocities differ from noise alone.</summary>
    private const double Noise = 0.4;

    /// <summary>In m/s for each metre of range. Errors of angle add this much across the line of sight.</summary>
    private const double LateralNoisePerMetre = 0.013;

    /// <summary>A difference of this share of the noise is real if it appears in two consecutive scans.</summary>
    private const double PersistentShare = 0.75;

    /// <summary>Under steady braking the short window lags too, by about this share of the difference.</summary>
    private const double BrakingLagShare = 0.7;

    /// <summary>The last difference, along and across the line of sight, in units of the noise.</summary>
    private Vec2 lastChange;

    public Vec2 Update(Vec2 longVelocity, Vec2 shortVelocity, Detection latest)
    {
        var lineOfSight = latest.LineOfSight;
        var lateralNoise = Noise + LateralNoisePerMetre * latest.Range;
        var difference = (shortVelocity - longVelocity).Along(lineOfSight);
        var change = new Vec2(difference.X / Noise, difference.Y / lateralNoise);
        var persists = change.Length > PersistentShare && lastChange.Dot(change) / change.Length > PersistentShare;
        lastChange = change;
        if (!persists)
        {
            var radialCorrection = lineOfSight * (Shrink(change.X) * Noise);
            var lateralCorrection = lineOfSight.Left * (Shrink(change.Y) * lateralNoise);
            return longVelocity + radialCorrection + lateralCorrection;
        }

        // Only braking is extrapolated, and no further than to a standstill.
        var speedLoss = longVelocity.Length - shortVelocity.Length;
        var isBraking = shortVelocity.Dot(longVelocity) > 0 && speedLoss > 0;
        return isBraking
            ? shortVelocity * Math.Max(0, 1 - BrakingLagShare * speedLoss / shortVelocity.Length)
            : shortVelocity;
    }

    public void Reset() => lastChange = default;

    /// <summary>A continuous threshold: zero within the noise, and close to the whole change far beyond it.</summary>
    private static double Shrink(double change) => Math.Abs(change) > 1 ? change - 1 / change : 0;
}

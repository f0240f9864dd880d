using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Chooses between a track's steady velocity, from a long window, and its quick one, from a short window. The steady
/// one is exact but late, so it gives way as far as the two differ by more than noise.
/// </summary>
internal sealed class VelocityBlender
{
    /// <summary>How far noise sets the two apart, in m/s.</summary>
    private const double Noise = 0.4;

    /// <summary>What each metre of range adds to that, across the line of sight.</summary>
    private const double CrossNoise = 0.013;

    /// <summary>A difference of this share of the noise is real if it shows in two sweeps running.</summary>
    private const double LastingShare = 0.75;

    /// <summary>
    /// Under steady braking the quick velocity is itself late, by about this share of the difference.
    /// </summary>
    private const double Lead = 0.7;

    /// <summary>The last difference, along and across the line of sight, in units of the noise.</summary>
    private Vec2 lastChange;

    public Vec2 Next(Vec2 steady, Vec2 quick, Detection latest)
    {
        var sight = latest.LineOfSight;
        var crossNoise = Noise + CrossNoise * latest.Range;
        var difference = (quick - steady).Along(sight);
        var change = new Vec2(difference.X / Noise, difference.Y / crossNoise);
        var lasts = change.Length > LastingShare && lastChange.Dot(change) / change.Length > LastingShare;
        lastChange = change;
        if (!lasts)
        {
            return steady + sight * (Significant(change.X) * Noise) + sight.Left * (Significant(change.Y) * crossNoise);
        }

        // Only slowing is carried forward, and no further than to rest.
        var slowing = quick.Dot(steady) > 0 ? Math.Max(0, steady.Length - quick.Length) : 0;
        return slowing > 0 ? quick * Math.Max(0, 1 - Lead * slowing / quick.Length) : quick;
    }

    public void Forget() => lastChange = default;

    private static double Significant(double change) => Math.Abs(change) > 1 ? change - 1 / change : 0;
}

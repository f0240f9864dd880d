using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Tracking;
using Tiller.Perception.Weather;

namespace Tiller.Perception.LoneReturns;

/// <summary>Picks the returns of static objects out of those that were too lone to form a cluster.</summary>
internal sealed class LoneReturnRecovery
{
    private readonly LoneReturnCollector collector = new();
    private readonly ThinObjectDetector thinObjects = new();
    private readonly WallTracer walls = new();
    private readonly List<LoneReturn> found = [];

    /// <param name="sweep">In the level frame, and segmented.</param>
    /// <param name="tracks">Already updated with this scan.</param>
    /// <returns>Valid until the next call. A return may be listed twice.</returns>
    public IReadOnlyList<LoneReturn> Find(
        Sweep sweep,
        ScanSegmenter segmenter,
        IReadOnlyList<Particle> particles,
        IReadOnlyList<Track> tracks,
        MotionCompensator motion
    )
    {
        var returns = collector.Collect(sweep, segmenter, particles, tracks, motion);
        found.Clear();
        thinObjects.Find(returns, motion.Origin, found);
        walls.Find(returns, tracks, motion.Time, found);
        return found;
    }

    public void Clear() => thinObjects.Clear();
}

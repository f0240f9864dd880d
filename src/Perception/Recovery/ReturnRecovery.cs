using Tiller.Core.Messages;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;
using Tiller.Perception.Weather;

namespace Tiller.Perception.Recovery;

/// <summary>
/// Finds the returns of static objects that the segmentation of one scan has lost: those that were too lone to form a
/// cluster, and those that passed for ground.
/// </summary>
/// <param name="groundTolerance">In metres. What is no higher is ground.</param>
internal sealed class ReturnRecovery(double groundTolerance)
{
    private readonly LoneReturnCollector collector = new();
    private readonly ThinObjectDetector thinObjects = new();
    private readonly WallTracer walls = new();
    private readonly LowFaceDetector lowFaces = new(groundTolerance);
    private readonly MovingObjectMask moving = new();
    private readonly List<RecoveredReturn> found = [];

    /// <param name="sweep">In the level frame, and segmented.</param>
    /// <param name="tracks">Already updated with this scan.</param>
    /// <returns>Valid until the next call. A return may be listed twice.</returns>
    public IReadOnlyList<RecoveredReturn> Find(
        Sweep sweep,
        ScanSegmenter segmenter,
        IReadOnlyList<Particle> particles,
        IReadOnlyList<Track> tracks,
        RangeImage image
    )
    {
        var motion = image.Motion;
        var lone = collector.Collect(sweep, segmenter, particles, motion);
        found.Clear();
        thinObjects.Find(lone, motion.Origin, found);
        walls.Find(lone, tracks, motion.Time, found);
        lowFaces.Find(sweep, segmenter, image, found);
        moving.Update(tracks, motion.Time);
        found.RemoveAll(hit => moving.Covers(hit.Position));
        return found;
    }

    public void Clear()
    {
        thinObjects.Clear();
        lowFaces.Clear();
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Weather;

namespace Tiller.Perception.Recovery;

/// <summary>Gathers what clustering and the weather filter have left out of a scan, ahead of the car.</summary>
internal sealed class LoneReturnCollector
{
    /// <summary>In metres. Nearer than this even a wire forms a cluster, and particles are everywhere.</summary>
    private const float MinRange = 7;

    /// <summary>In metres. Further away, a small error of the heading moves a roadside post into the lane.</summary>
    private const float MaxRange = 50;

    private readonly List<LoneReturn> returns = [];

    /// <param name="sweep">In the level frame, and segmented.</param>
    /// <returns>Nearest first. Valid until the next call.</returns>
    public List<LoneReturn> Collect(
        Sweep sweep,
        ScanSegmenter segmenter,
        IReadOnlyList<Particle> particles,
        MotionCompensator motion
    )
    {
        returns.Clear();
        var labels = segmenter.Labels;
        foreach (var i in segmenter.ObstaclePoints)
        {
            if (labels[i] == Dbscan.Noise)
            {
                Add(new(sweep.X[i], sweep.Y[i]), segmenter.Heights[i], isAmongParticles: false, motion);
            }
        }

        foreach (var particle in particles)
        {
            var level = motion.Deskew(particle.Position, particle.TimeOffset);
            if (segmenter.ObstacleHeightOf(level) is { } height)
            {
                Add(new(level.X, level.Y), height, isAmongParticles: true, motion);
            }
        }

        returns.Sort((a, b) => a.Range.CompareTo(b.Range));
        return returns;
    }

    private void Add(Vec2 level, float height, bool isAmongParticles, MotionCompensator motion)
    {
        var range = (float)level.Length;
        if (level.X > 0 && range is >= MinRange and <= MaxRange)
        {
            returns.Add(new(motion.ToMap(level), height, range, isAmongParticles));
        }
    }
}

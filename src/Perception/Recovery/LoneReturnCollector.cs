using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Tracking;
using Tiller.Perception.Weather;

namespace Tiller.Perception.Recovery;

/// <summary>Gathers what clustering and the weather filter have left out of a scan, ahead of the car.</summary>
internal sealed class LoneReturnCollector
{
    /// <summary>In metres. Nearer than this even a wire forms a cluster, and particles are everywhere.</summary>
    private const float MinRange = 7;

    /// <summary>In metres. Further away, a small error of the heading moves a roadside post into the lane.</summary>
    private const float MaxRange = 50;

    /// <summary>In metres. Returns this near to a moving object are from its side or its roof.</summary>
    private const double MovingObjectMargin = 1;

    private readonly List<LoneReturn> returns = [];
    private readonly List<Track> movingTracks = [];

    /// <param name="sweep">In the level frame, and segmented.</param>
    /// <returns>Nearest first. Valid until the next call.</returns>
    public List<LoneReturn> Collect(
        Sweep sweep,
        ScanSegmenter segmenter,
        IReadOnlyList<Particle> particles,
        IReadOnlyList<Track> tracks,
        MotionCompensator motion
    )
    {
        returns.Clear();
        movingTracks.Clear();
        movingTracks.AddRange(tracks.Where(track => track.IsMoving));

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
        var position = motion.ToMap(level);
        if (level.X > 0 && range is >= MinRange and <= MaxRange && !IsOnMovingObject(position, motion.Time))
        {
            returns.Add(new(position, height, range, isAmongParticles));
        }
    }

    private bool IsOnMovingObject(Vec2 position, double time)
    {
        foreach (var track in movingTracks)
        {
            var asLastSeen = position - track.DisplacementAt(time);
            var mayBeNear = asLastSeen.DistanceTo(track.Bounds.Centre) < track.Bounds.Diagonal + MovingObjectMargin;
            if (mayBeNear && Polygon.Distance(track.Outline, asLastSeen) < MovingObjectMargin)
            {
                return true;
            }
        }

        return false;
    }
}

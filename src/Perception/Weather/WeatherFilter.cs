using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Weather;

/// <summary>
/// Removes the returns of rain, snow and dust from a scan. A surface stops the beams next to each other at one range,
/// while a particle stops one or two and lets the others pass. So a return is kept if it has enough neighbours at its
/// range, if it continues a surface that is seen at a grazing angle, or if it comes back to the same place in scan
/// after scan. Intensity only helps: a bright return needs fewer neighbours, and a faint one is never removed for being
/// faint. Where the air is clear, nothing is removed.
/// </summary>
/// <param name="sensorHeight">In metres above the road.</param>
internal sealed class WeatherFilter(BeamTable beams, double sensorHeight)
{
    /// <summary>
    /// In metres. Farther particles give too few returns to form a cluster, and real objects have few too.
    /// </summary>
    private const float MaxRange = 30;

    /// <summary>On the scale of 0 to 255. Particles fill only a part of the beam, so they return less.</summary>
    private const float BrightIntensity = 30;

    /// <summary>In metres. How much the ranges of adjacent returns from one surface differ, noise included.</summary>
    private const float SurfaceTolerance = 0.12f;

    /// <summary>In metres. The same for a bright return, which may be on a wall at a grazing angle.</summary>
    private const float BrightTolerance = 0.3f;

    /// <summary>In metres. Within this range one snowflake can be in the way of three firings.</summary>
    private const float FlakeRange = 18;

    /// <summary>
    /// In metres. Within this range particles are so dense in the image that chance gives them neighbours.
    /// </summary>
    private const float CrowdedRange = 8;

    /// <summary>
    /// Further out, a neighbour in another beam counts this much, as no particle is in the way of two.
    /// </summary>
    private const float UprightWeight = 1.5f;

    /// <summary>In metres. A lone return with no surface this near floats in the air.</summary>
    private const float FloatingDistance = 0.7f;

    /// <summary>Along a surface at a grazing angle, each return is at most this share further than the last.</summary>
    private const float MaxGrazingStep = 0.15f;

    /// <summary>In sensor heights. The ground within this range shows how dense the scan is.</summary>
    private const double GroundSampleRange = 7;

    /// <summary>In sensor heights. A return that is further below the sensor is taken for ground.</summary>
    private const double GroundSampleDepth = 0.85;

    /// <summary>
    /// If more than this share of the ground's returns would be removed, the scan was thinned out before it got here.
    /// Solid things then lack neighbours too, and nothing is removed.
    /// </summary>
    private const double MaxLoneGroundShare = 0.2;

    /// <summary>One ground return in this many is tested. A prime, so that the sample takes in every beam.</summary>
    private const int GroundSampleStride = 13;

    private readonly ReturnImage image = new(beams);
    private readonly ParticleDensity particles = new();
    private readonly ReturnHistory history = new();
    private readonly List<(float Range, int Point)> lone = [];
    private readonly List<Particle> removed = [];
    private readonly ScratchBuffer<float> rangeBuffer = new();
    private readonly ScratchBuffer<float> bearingBuffer = new();

    /// <summary>What was removed from the newest scan. If there is any, more may have passed the filter.</summary>
    public IReadOnlyList<Particle> Removed => removed;

    /// <summary>Sets the x of each removed return to NaN.</summary>
    /// <param name="sweep">Still in the sensor's frame.</param>
    public void Apply(Sweep sweep, MotionCompensator motion)
    {
        var x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        var ranges = rangeBuffer.Resize(sweep.Count);
        var bearings = bearingBuffer.Resize(sweep.Count);
        Polar.Convert(x, y, ranges, bearings);
        image.Fill(ranges, bearings, sweep.Z);
        history.BeginScan();
        particles.BeginScan();
        removed.Clear();
        if (IsThinned(ranges, sweep.Z))
        {
            return;
        }

        TakeOutLoneReturns(ranges, sweep.Intensity);
        PutBackEdgesOfSurfaces();
        foreach (var (range, i) in lone)
        {
            if (!image.HasAnyWithin(i, range, FloatingDistance) && !motion.IsOnBody(x[i], y[i]))
            {
                particles.AddFloating(new(x[i], y[i]));
            }
        }

        foreach (var (_, i) in lone)
        {
            var position = new Vec2(x[i], y[i]);
            var mayBeParticle = particles.IsSolitary(position) || particles.HasParticlesAt(position);
            if (mayBeParticle && !motion.IsOnBody(x[i], y[i]) && !Repeats(position, sweep.TimeOffset[i], motion))
            {
                removed.Add(new(new(x[i], y[i], sweep.Z[i]), sweep.TimeOffset[i]));
                x[i] = float.NaN;
            }
        }
    }

    private static float NeighboursNeeded(float range) =>
        range switch
        {
            < CrowdedRange => 4,
            < FlakeRange => 1 + UprightWeight,
            _ => 2,
        };

    /// <summary>Lists them nearest first, so that a surface can be followed away from the sensor.</summary>
    private void TakeOutLoneReturns(ReadOnlySpan<float> ranges, ReadOnlySpan<float> intensities)
    {
        lone.Clear();
        for (var i = 0; i < ranges.Length; i++)
        {
            if (ranges[i] < MaxRange && image.IsNearest(i, ranges[i]) && !IsOnSurface(i, ranges[i], intensities[i]))
            {
                lone.Add((ranges[i], i));
            }
        }

        lone.Sort();
        foreach (var (_, point) in lone)
        {
            image.Remove(point);
        }
    }

    private void PutBackEdgesOfSurfaces()
    {
        var kept = 0;
        for (var i = 0; i < lone.Count; i++)
        {
            var (range, point) = lone[i];
            if (ContinuesSurface(point, range))
            {
                image.PutBack(point, range);
            }
            else
            {
                lone[kept] = lone[i];
                kept++;
            }
        }

        lone.RemoveRange(kept, lone.Count - kept);
    }

    private bool ContinuesSurface(int point, float range)
    {
        // Among many particles, some are always straight above a ring on the ground, or just behind an edge.
        var isCrowded = range < CrowdedRange;
        var maxStep = isCrowded ? BrightTolerance : MaxGrazingStep * range;
        return image.HasAdjacent(point, range - maxStep, range + SurfaceTolerance)
            || image.HasUpright(point, range, SurfaceTolerance, alsoBelow: !isCrowded);
    }

    /// <summary>Close to the sensor, dust is in every cell in most scans, and even a wire has neighbours.</summary>
    private bool Repeats(Vec2 local, float timeOffset, MotionCompensator motion) =>
        local.Length >= CrowdedRange && history.AddAndRepeats(motion.ToMap(motion.FromSensor(local, timeOffset)));

    private bool IsOnSurface(int point, float range, float intensity) =>
        intensity > BrightIntensity
            ? image.HasNeighbours(point, BrightTolerance, enough: 1)
            : image.HasNeighbours(
                point,
                SurfaceTolerance,
                NeighboursNeeded(range),
                range < CrowdedRange ? 1 : UprightWeight
            );

    private bool IsThinned(ReadOnlySpan<float> ranges, ReadOnlySpan<float> z)
    {
        var samples = 0;
        var loneSamples = 0;
        for (var i = 0; i < ranges.Length; i += GroundSampleStride)
        {
            var isNearGround = ranges[i] < GroundSampleRange * sensorHeight && z[i] < -GroundSampleDepth * sensorHeight;
            if (isNearGround && image.IsNearest(i, ranges[i]))
            {
                samples++;
                loneSamples += IsOnSurface(i, ranges[i], intensity: 0) ? 0 : 1;
            }
        }

        return loneSamples > MaxLoneGroundShare * samples;
    }
}

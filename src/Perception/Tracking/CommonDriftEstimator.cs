using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Estimates the map's drift in one scan as the median displacement of the objects, after the pose's corrections are
/// removed. It has two degrees of freedom: a rotation about the sensor, from a drifting heading, and a translation
/// along the car's heading, from a wrong time stamp.
/// </summary>
internal sealed class CommonDriftEstimator
{
    /// <summary>Fewer objects may really be moving together.</summary>
    private const int MinObjects = 5;

    /// <summary>In metres. Objects whose ranges have a smaller interquartile range may be one moving crowd.</summary>
    private const double MinRangeSpread = 6;

    /// <summary>In rad/s. The fastest that the estimated heading is assumed to drift.</summary>
    private const double MaxHeadingDriftRate = 0.05;

    /// <summary>In seconds. The most by which the error of a time stamp changes between scans.</summary>
    private const double MaxStampJitter = 0.05;

    private readonly List<(Vec2 FromSensor, Vec2 Displacement, bool WasStatic)> objects = [];
    private readonly List<double> samples = [];
    private readonly List<double> sampleRanges = [];

    public MapDrift Estimate(
        List<(Track Track, Detection Detection)> matches,
        MotionCompensator previous,
        MotionCompensator current
    )
    {
        objects.Clear();
        foreach (var (track, detection) in matches)
        {
            if (!track.IsMoving && track.LastSeen == previous.Time)
            {
                var position = detection.Bounds.Centre;
                var correction = (detection.Drift.FromCorrections - track.Latest.Drift.FromCorrections).At(position);
                var displacement = DisplacementEstimator.Between(track.Latest, detection, correction) - correction;
                objects.Add((position - current.Origin, displacement, track.WasStatic));
            }
        }

        // Traffic also shares a displacement along the road, so only static objects count for the translation.
        var heading = Vec2.Toward(current.Pose.Yaw);
        foreach (var (fromSensor, displacement, wasStatic) in objects)
        {
            if (wasStatic)
            {
                AddSample(displacement.Dot(heading), fromSensor);
            }
        }

        var translation = heading * TakeMedian(limit: MaxStampJitter * Math.Abs(current.Speed));
        foreach (var (fromSensor, displacement, _) in objects)
        {
            AddSample(fromSensor.Cross(displacement - translation) / fromSensor.LengthSquared, fromSensor);
        }

        var rotation = TakeMedian(limit: MaxHeadingDriftRate * (current.Time - previous.Time));
        return MapDrift.About(current.Origin, translation, rotation);
    }

    private void AddSample(double value, Vec2 fromSensor)
    {
        if (double.IsFinite(value))
        {
            samples.Add(value);
            sampleRanges.Add(fromSensor.Length);
        }
    }

    /// <summary>Clears the samples, and gives their median. Zero if they are too few, or too close together.</summary>
    private double TakeMedian(double limit)
    {
        samples.Sort();
        sampleRanges.Sort();
        var count = samples.Count;
        var quarter = count / 4;
        var median = 0.0;
        if (count >= MinObjects && sampleRanges[count - 1 - quarter] - sampleRanges[quarter] > MinRangeSpread)
        {
            median = Math.Clamp((samples[count / 2] + samples[(count - 1) / 2]) / 2, -limit, limit);
        }

        samples.Clear();
        sampleRanges.Clear();
        return median;
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;

namespace Tiller.Perception.Tracking;

/// <summary>Three estimates of the slip so far. Any of them may be wrong, so none is applied to the map.</summary>
/// <param name="Corrected">From the corrections of the pose.</param>
/// <param name="Stamped">From those, and from stamps that are out of step with the LiDAR's even turning.</param>
/// <param name="Shared">From those corrections, and from the shift that most objects share beyond them.</param>
internal readonly record struct DriftEstimates(MapDrift Corrected, MapDrift Stamped, MapDrift Shared);

/// <summary>Adds up, sweep by sweep, how far errors of the pose and of the stamps may have shifted the map.</summary>
internal sealed class DriftEstimator
{
    /// <summary>The LiDAR's period is the mean of about this many intervals, which averages their jitter out.</summary>
    private const int PeriodSmoothing = 50;

    private readonly CommonDriftEstimator shared = new();
    private MotionCompensator? last;
    private DriftEstimates total;
    private double period;
    private int intervals;

    /// <summary>Takes in a sweep, and tells each of its sightings the slips up to its own time.</summary>
    /// <param name="matches">The tracks that it shows, before they are given their sightings.</param>
    public void Measure(
        MotionCompensator path,
        List<Detection> sightings,
        List<(Track Track, Detection Sighting)> matches
    )
    {
        var correction = last is null ? default : MapDrift.OfCorrection(last.Ego, path.Ego);
        var jitter = last is null ? default : OfLateness(path.Ego, Lateness(path.Time - last.Time));
        total = new(total.Corrected + correction, total.Stamped + correction + jitter, total.Shared + correction);
        Tell(sightings, path);
        if (last is not null)
        {
            total = total with { Shared = total.Shared + shared.Find(matches, last, path) };
            Tell(sightings, path);
        }

        last = path;
    }

    public void Clear() => (last, total, intervals) = (null, default, 0);

    /// <summary>A sweep that is stamped late is placed where the car was only later.</summary>
    private static MapDrift OfLateness(EgoState ego, double lateness) =>
        MapDrift.About(ego.Pose.Position, Vec2.Toward(ego.Pose.Yaw) * ego.Speed, ego.YawRate) * lateness;

    private void Tell(List<Detection> sightings, MotionCompensator path)
    {
        foreach (var sighting in sightings)
        {
            var toCome = path.CorrectionSince(sighting.Time);
            sighting.Slips = new(total.Corrected - toCome, total.Stamped - toCome, total.Shared - toCome);
        }
    }

    /// <summary>By how many seconds an interval is longer than a whole number of the LiDAR's turns.</summary>
    private double Lateness(double interval)
    {
        var turns = intervals == 0 ? 1 : Math.Max(1, Math.Round(interval / period));
        intervals = Math.Min(intervals + 1, PeriodSmoothing);
        period += (interval / turns - period) / intervals;
        return interval - turns * period;
    }
}

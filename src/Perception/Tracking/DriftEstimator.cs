using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;

namespace Tiller.Perception.Tracking;

/// <summary>Adds up, scan by scan, how far errors of the pose and of the time stamps may have moved the map.</summary>
internal sealed class DriftEstimator
{
    /// <summary>
    /// The LiDAR's period is a running mean of about this many intervals, which removes their jitter.
    /// </summary>
    private const int PeriodSmoothing = 50;

    private readonly CommonDriftEstimator commonDrift = new();
    private MotionCompensator? previous;
    private DriftEstimates total;
    private double scanPeriod;
    private int intervalCount;

    /// <summary>Takes a scan, and gives each of its detections the drift up to its own time.</summary>
    /// <param name="matches">The tracks that the scan shows, before they are updated with their detections.</param>
    public void Update(
        MotionCompensator motion,
        List<Detection> detections,
        List<(Track Track, Detection Detection)> matches
    )
    {
        if (previous is not null)
        {
            var correction = MapDrift.OfPoseCorrection(previous.Ego, motion.Ego);
            var stampDelay = UpdatePeriod(motion.Time - previous.Time);
            total = new(
                total.FromCorrections + correction,
                total.WithStampJitter + correction + DriftOfLateStamp(motion.Ego, stampDelay),
                total.WithCommonMotion + correction
            );

            // The common drift is measured after the corrections are removed, so the detections need those first.
            AssignDrift(detections, motion);
            var common = commonDrift.Estimate(matches, previous, motion);
            total = total with { WithCommonMotion = total.WithCommonMotion + common };
        }

        AssignDrift(detections, motion);
        previous = motion;
    }

    public void Clear()
    {
        previous = null;
        total = default;
        intervalCount = 0;
    }

    /// <summary>A scan with a late time stamp is placed at a pose that the car reached only later.</summary>
    private static MapDrift DriftOfLateStamp(EgoState ego, double delay) =>
        MapDrift.About(ego.Pose.Position, Vec2.Toward(ego.Pose.Yaw) * ego.Speed, ego.YawRate) * delay;

    private void AssignDrift(List<Detection> detections, MotionCompensator motion)
    {
        foreach (var detection in detections)
        {
            var later = motion.PoseCorrectionSince(detection.Time);
            detection.Drift = new(
                total.FromCorrections - later,
                total.WithStampJitter - later,
                total.WithCommonMotion - later
            );
        }
    }

    /// <returns>By how many seconds the interval is longer than a whole number of the LiDAR's periods.</returns>
    private double UpdatePeriod(double interval)
    {
        var periods = intervalCount == 0 ? 1 : Math.Max(1, Math.Round(interval / scanPeriod));
        intervalCount = Math.Min(intervalCount + 1, PeriodSmoothing);
        scanPeriod += (interval / periods - scanPeriod) / intervalCount;
        return interval - periods * scanPeriod;
    }
}

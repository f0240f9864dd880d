using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Calibration;

/// <summary>
/// Estimates how late the LiDAR's scans are stamped, and the yaw of its mount, from how static objects seem to move. A
/// late scan shifts them whenever the speed or the yaw rate changes. A wrong yaw shifts them sideways as the car
/// drives. A wrong wheel speed shifts them along its way, so the Kalman filter has that as a third state.
/// </summary>
internal sealed class AlignmentEstimator(LidarMount configured)
{
    /// <summary>In seconds. By this age, an object that moves has been found to move.</summary>
    private const double MinTrackAge = 0.9;

    /// <summary>In seconds. Over a shorter time a displacement is mostly noise.</summary>
    private const double MinWindow = 0.3;

    /// <summary>In metres. Farther objects have too few returns for a steady outline.</summary>
    private const double MaxRange = 50;

    /// <summary>In metres. A larger displacement is not caused by any error that is estimated here.</summary>
    private const double MaxDisplacement = 1.2;

    /// <summary>In metres. The noise of a displacement, before the part that grows with the range.</summary>
    private const double DisplacementSigma = 0.04;

    /// <summary>Successive windows overlap, so each scan brings only this share of a new measurement.</summary>
    private const double NewShareOfWindow = 0.25;

    /// <summary>The objects of one scan share the errors of its pose, so more than this many add nothing.</summary>
    private const double IndependentObjects = 4;

    /// <summary>
    /// In standard deviations. The weight of a measurement that is this far off is halved (Cauchy's loss).
    /// </summary>
    private const double OutlierScale = 1.5;

    /// <summary>An estimate counts as known once its standard deviation is this share of the first.</summary>
    private const float KnownShare = 0.25f;

    /// <summary>
    /// The standard deviations at the start: of the delay in seconds, the yaw in radians, and the scale.
    /// </summary>
    private static readonly Vector3 PriorSigma = new(0.06f, 0.012f, 0.015f);

    /// <summary>How much each may change in a second, as a random walk.</summary>
    private static readonly Vector3 DriftSigma = new(0.001f, 0.0002f, 0.001f);

    /// <summary>How far each may be from its configured value. A mount that is further off must be measured.</summary>
    private static readonly Vector3 MaxError = new(0.3f, 0.07f, 0.1f);

    /// <summary>The covariance of <see cref="error"/>, by rows.</summary>
    private readonly Vector3[] covariance =
    [
        Vector3.UnitX * PriorSigma * PriorSigma,
        Vector3.UnitY * PriorSigma * PriorSigma,
        Vector3.UnitZ * PriorSigma * PriorSigma,
    ];

    /// <summary>The true delay and yaw less the configured ones, and the relative error of the wheel speed.</summary>
    private Vector3 error;

    public (double Error, double Sigma) Delay => (error.X, Math.Sqrt(covariance[0].X));

    public (double Error, double Sigma) Yaw => (error.Y, Math.Sqrt(covariance[1].Y));

    public bool IsDelayKnown => Delay.Sigma < KnownShare * PriorSigma.X;

    public bool IsYawKnown => Yaw.Sigma < KnownShare * PriorSigma.Y;

    /// <param name="applied">The mount with which the recent scans were placed.</param>
    /// <param name="now">The newest scan's time.</param>
    /// <param name="interval">Seconds since the scan before.</param>
    public void Update(IReadOnlyList<Track> tracks, PoseHistory poses, LidarMount applied, double now, double interval)
    {
        for (var i = 0; i < covariance.Length; i++)
        {
            covariance[i][i] += DriftSigma[i] * DriftSigma[i] * (float)interval;
        }

        var count = 0;
        foreach (var track in tracks)
        {
            count += IsLandmark(track, now) ? 1 : 0;
        }

        var weight = NewShareOfWindow * Math.Min(1, IndependentObjects / count);
        foreach (var track in tracks)
        {
            if (IsLandmark(track, now))
            {
                Measure(track.Oldest, track.Latest, poses, applied, weight);
            }
        }
    }

    public void Restore(LidarTilt learnt)
    {
        Restore(0, learnt.Delay - configured.Delay);
        Restore(1, learnt.Yaw - configured.Yaw);
    }

    private static bool IsLandmark(Track track, double now) =>
        track.LastSeen == now
        && track is { IsMoving: false, LastMoved: null, Oldest.IsReliable: true, Latest.IsReliable: true }
        && now - track.FirstSeen >= MinTrackAge
        && track.Latest.Time - track.Oldest.Time >= MinWindow
        && track.Latest.Range < MaxRange;

    /// <summary>The velocity of a point that is fixed to the car.</summary>
    private static Vec2 CarriedVelocity(EgoState ego, Vec2 point) =>
        Vec2.Toward(ego.Pose.Yaw) * ego.Speed + (point - ego.Pose.Position).Left * ego.YawRate;

    private void Restore(int state, double? learntError)
    {
        if (learntError is { } known)
        {
            var sigma = KnownShare / 2 * PriorSigma[state];
            error[state] = (float)known;
            covariance[state][state] = sigma * sigma;
        }
    }

    private void Measure(Detection first, Detection last, PoseHistory poses, LidarMount applied, double weight)
    {
        var position = last.Bounds.Centre;
        var correction = (last.Drift.FromCorrections - first.Drift.FromCorrections).At(position);
        var displacement = DisplacementEstimator.Between(first, last, correction) - correction;
        var isPlausible = displacement.Length < MaxDisplacement;
        if (!isPlausible)
        {
            return;
        }

        var before = MotionCompensator.StateFor(first.Time, poses, applied);
        var after = MotionCompensator.StateFor(last.Time, poses, applied);
        var perDelay = CarriedVelocity(after, position) - CarriedVelocity(before, position);
        var travel = last.Viewpoint - first.Viewpoint;
        var removed = new Vector3((float)(applied.Delay - configured.Delay), (float)(applied.Yaw - configured.Yaw), 0);
        void MeasureAlong(Vec2 axis, double sigma)
        {
            var jacobian = new Vector3(
                (float)axis.Dot(perDelay),
                (float)axis.Dot(travel.Left),
                (float)axis.Dot(travel)
            );
            var innovation = axis.Dot(displacement) - Vector3.Dot(jacobian, error - removed);
            Correct(jacobian, innovation, sigma * sigma, weight);
        }

        MeasureAlong(last.LineOfSight, DisplacementSigma);
        MeasureAlong(last.LineOfSight.Left, DisplacementSigma + LidarResolution.Azimuth * last.Range / 2);
    }

    private void Correct(Vector3 jacobian, double innovation, double variance, double weight)
    {
        var shared = covariance[0] * jacobian.X + covariance[1] * jacobian.Y + covariance[2] * jacobian.Z;
        var predictedVariance = Vector3.Dot(jacobian, shared);
        var misfit = innovation * innovation / (predictedVariance + variance);
        var robustVariance = variance / weight * (1 + misfit / (OutlierScale * OutlierScale));
        var gain = shared / (float)(predictedVariance + robustVariance);
        if (!double.IsFinite(innovation + gain.Length()))
        {
            return;
        }

        error = Vector3.Clamp(error + gain * (float)innovation, -MaxError, MaxError);
        for (var i = 0; i < covariance.Length; i++)
        {
            covariance[i] -= shared * gain[i];
        }
    }
}

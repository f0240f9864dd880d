using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Calibration;

/// <summary>
/// The LiDAR's mount as perception uses it: the configured one, corrected by what driving has shown. An error that is
/// small or uncertain is left alone, so a well-measured mount stays as it was given.
/// </summary>
internal sealed class MountCalibration(LidarMount configured)
{
    /// <summary>In radians. The shape of a road alone can make the tilt seem wrong by this much.</summary>
    private const double NegligibleTilt = 0.005;

    /// <summary>In radians: 6 cm at 30 m.</summary>
    private const double NegligibleYaw = 0.002;

    /// <summary>In seconds: 12 cm at 30 km/h. The lag of the estimated speed alone can seem like this much.</summary>
    private const double NegligibleDelay = 0.015;

    /// <summary>An error is corrected only as far as it exceeds this many of its standard deviations.</summary>
    private const double Significance = 1.5;

    /// <summary>In rad/s. A faster change of an angle would make static objects seem to move.</summary>
    private const double MaxAngleRate = 0.004;

    /// <summary>The same for the delay, in seconds a second.</summary>
    private const double MaxDelayRate = 0.04;

    /// <summary>In seconds. After a longer gap between scans, the car's travel is not known well.</summary>
    private const double MaxInterval = 0.5;

    private readonly LidarMount configured = configured;
    private readonly TiltEstimator tilt = new(configured);
    private readonly AlignmentEstimator alignment = new(configured);

    public LidarMount Mount { get; private set; } = configured;

    /// <summary>Null until the car has driven far enough, and for a sensor that sees no ground.</summary>
    public LidarTilt? Learnt =>
        tilt.IsKnown
            ? new(tilt.Roll, tilt.Pitch)
            {
                Yaw = alignment.IsYawKnown ? configured.Yaw + alignment.Yaw.Error : null,
                Delay = alignment.IsDelayKnown ? configured.Delay + alignment.Delay.Error : null,
            }
            : null;

    /// <param name="segmenter">Holds the ground of the newest scan.</param>
    /// <param name="interval">Seconds since the scan before.</param>
    public void Update(
        ScanSegmenter segmenter,
        IReadOnlyList<Track> tracks,
        MotionCompensator motion,
        PoseHistory poses,
        double interval
    )
    {
        if (interval is not (> 0 and < MaxInterval))
        {
            return;
        }

        if (segmenter.Plane is { } plane)
        {
            tilt.Update(
                TiltEstimator.SlopeUnderCar(plane, segmenter.Surface),
                motion.Ego,
                Mount,
                Math.Abs(motion.Speed) * interval
            );
        }

        alignment.Update(tracks, poses, Mount, motion.Time, interval);
        Approach(interval);
    }

    public void Restore(LidarTilt? learnt)
    {
        if (learnt is not null)
        {
            tilt.Restore(learnt);
            alignment.Restore(learnt);
            Approach(double.PositiveInfinity);
        }
    }

    /// <summary>Soft thresholding: the part of an error that is beyond a margin.</summary>
    private static double Beyond(double error, double margin) => error - Math.Clamp(error, -margin, margin);

    private static double Significant((double Error, double Sigma) estimate, double negligible) =>
        Beyond(estimate.Error, Math.Max(negligible, Significance * estimate.Sigma));

    private static double Toward(double value, double target, double maxStep) =>
        value + Math.Clamp(target - value, -maxStep, maxStep);

    private void Approach(double seconds)
    {
        var roll = configured.Roll + (tilt.IsKnown ? Beyond(tilt.Roll - configured.Roll, NegligibleTilt) : 0);
        var pitch = configured.Pitch + (tilt.IsKnown ? Beyond(tilt.Pitch - configured.Pitch, NegligibleTilt) : 0);
        var yaw = configured.Yaw + Significant(alignment.Yaw, NegligibleYaw);
        var delay = configured.Delay + Significant(alignment.Delay, NegligibleDelay);
        Mount = Mount with
        {
            Roll = Toward(Mount.Roll, roll, MaxAngleRate * seconds),
            Pitch = Toward(Mount.Pitch, pitch, MaxAngleRate * seconds),
            Yaw = Toward(Mount.Yaw, yaw, MaxAngleRate * seconds),
            Delay = Toward(Mount.Delay, delay, MaxDelayRate * seconds),
        };
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// Feeds the filter with the gyro and the heading, each behind its own gate, and keeps roll and pitch.
/// </summary>
internal struct ImuFusion()
{
    /// <summary>
    /// Seconds of steady disagreement before the IMU is believed. Steering and GPS carry the car meanwhile.
    /// </summary>
    private const double Patience = 4;

    /// <summary>A heading within this many radians is accepted, however sure the filter is.</summary>
    private const double HeadingSlack = 0.02;

    /// <summary>
    /// Roll and pitch change no faster than this, in rad/s, beyond <see cref="TiltSlack"/> radians of noise.
    /// </summary>
    private const double MaxTiltRate = 1,
        TiltSlack = 0.05;

    /// <summary>Seconds for which roll and pitch stand. After that, level ground is the better guess.</summary>
    private const double TiltLife = 1;

    /// <summary>In rad/s.</summary>
    private const double LeastTurn = 0.005;

    private NoiseMeter gyroNoise = new(0.005, 0.0005, 0.025),
        headingNoise = new(0.003, 0.0002, 0.03);
    private (double, double, double, double) lastReading;
    private OutlierGate gyroGate,
        headingGate;
    private double gyroAge = Estimate.Never,
        tiltAge = Estimate.Never;

    /// <summary>Seconds since the last sample that was not frozen.</summary>
    public double Age { get; private set; } = Estimate.Never;

    public double Roll { get; private set; }

    public double Pitch { get; private set; }

    /// <summary>The latest heading, from true east.</summary>
    public double TrueYaw { get; private set; } = double.NaN;

    public readonly double HeadingSigma => headingNoise.Sigma;

    /// <summary>Whether a reading was accepted lately; a gyro as slow as 10 Hz counts.</summary>
    public readonly bool HasGyro => gyroAge < 0.11;

    public void Pass(double dt)
    {
        Age += dt;
        gyroAge += dt;
        tiltAge += dt;
        if (tiltAge > TiltLife)
        {
            Roll = 0;
            Pitch = 0;
        }
    }

    /// <param name="lateness">Seconds by which the sample is older than the filter.</param>
    /// <param name="gps">Places the heading on the map, once there is a pose.</param>
    public void Fuse(
        ref MotionFilter filter,
        ImuSample sample,
        double lateness,
        double steeredYawRate,
        in GpsFusion gps
    )
    {
        if (!double.IsFinite(sample.YawRate + sample.Roll + sample.Pitch + (sample.TrueYaw ?? 0)))
        {
            return;
        }

        // A frozen IMU agrees with itself, so no gate would stop it. A sound one repeats itself only while nothing
        // turns.
        var reading = (sample.YawRate, sample.TrueYaw ?? 0, sample.Roll, sample.Pitch);
        var turning =
            Math.Abs(steeredYawRate) > LeastTurn || Math.Abs(sample.YawRate - filter[State.GyroBias]) > LeastTurn;
        if (reading == lastReading && turning && gps.Placed)
        {
            return;
        }

        lastReading = reading;
        var sound = FuseGyro(ref filter, sample.YawRate);
        TrueYaw = double.NaN;
        if (sample.TrueYaw is { } yaw)
        {
            var steady = headingNoise.Add(yaw, isAngle: true);
            sound &= steady && headingNoise.Sound;
            TrueYaw = steady ? yaw + filter[State.YawRate] * lateness : double.NaN;
            if (gps.Placed)
            {
                FuseHeading(
                    ref filter,
                    yaw + filter[State.YawRate] * lateness + gps.Convergence,
                    steady,
                    gps.ConfirmsYaw
                );
            }
        }

        if (sound && double.Hypot(sample.Roll - Roll, sample.Pitch - Pitch) <= TiltSlack + MaxTiltRate * tiltAge)
        {
            (Roll, Pitch, tiltAge) = (sample.Roll, sample.Pitch, 0);
        }

        Age = 0;
    }

    private bool FuseGyro(ref MotionFilter filter, double yawRate)
    {
        ReadOnlySpan<Term> gradient = [new(State.YawRate), new(State.GyroBias)];
        var steady = gyroNoise.Add(yawRate);
        var residual = yawRate - filter[State.YawRate] - filter[State.GyroBias];
        var verdict = gyroGate.Judge(filter.Expects(residual, gyroNoise.Sigma, gradient), steady, Age, Patience);
        if (verdict == Verdict.Reject || !gyroNoise.Sound)
        {
            return false;
        }

        if (verdict == Verdict.Yield)
        {
            // Either the steering misled the filter or the gyro's bias has changed; the heading and GPS will tell
            // which.
            filter.Loosen(residual * residual, [new(State.YawRate)]);
            filter.Loosen(residual * residual, [new(State.GyroBias)]);
        }

        filter.Correct(residual, gyroNoise.Sigma, gradient);
        gyroAge = 0;
        return true;
    }

    private void FuseHeading(ref MotionFilter filter, double mapYaw, bool steady, bool yawConfirmed)
    {
        ReadOnlySpan<Term> gradient = [new(State.Yaw), new(State.HeadingOffset)];
        var residual = Angle.Wrap(mapYaw - filter[State.Yaw] - filter[State.HeadingOffset]);
        var expected = filter.Expects(residual, HeadingSigma, gradient);
        var verdict = headingGate.Judge(expected || Math.Abs(residual) < HeadingSlack, steady, Age, Patience);
        if (verdict == Verdict.Accept && !expected)
        {
            // Too small for a fault and too large for noise: the gyro is drifting faster than was thought.
            filter.Loosen(residual * residual, [new(State.Yaw)]);
            filter.Loosen(residual * residual, [new(State.GyroBias)]);
        }

        if (verdict == Verdict.Yield)
        {
            // If the track bears the yaw out, it is the IMU's north that has moved.
            filter.Loosen(Math.PI * Math.PI, [new(yawConfirmed ? State.HeadingOffset : State.Yaw)]);
        }

        if (verdict == Verdict.Yield || (verdict == Verdict.Accept && steady))
        {
            filter.Correct(residual, HeadingSigma, gradient);
        }
    }
}

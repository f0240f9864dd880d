using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// Corrects the filter with the gyro and the heading, each behind its own Mahalanobis gate, and keeps roll and pitch.
/// </summary>
internal struct ImuFusion()
{
    /// <summary>
    /// Seconds of steady disagreement before the IMU is accepted anyway. Steering and GPS give the yaw meanwhile.
    /// </summary>
    private const double OutlierTimeout = 4;

    /// <summary>A heading within this many radians is accepted, however small the filter's variance is.</summary>
    private const double HeadingTolerance = 0.02;

    // Roll and pitch change no faster than this many rad/s, beyond this many radians of noise.
    private const double MaxTiltRate = 1;
    private const double TiltTolerance = 0.05;

    /// <summary>Seconds for which roll and pitch stay valid. After that, level ground is the better estimate.</summary>
    private const double MaxTiltAge = 1;

    /// <summary>Seconds for which a gyro's reading counts. A gyro as slow as 10 Hz is then always present.</summary>
    private const double MaxGyroAge = 0.11;

    /// <summary>Above this yaw rate, in rad/s, a working IMU does not repeat a reading.</summary>
    private const double MinTurningRate = 0.005;

    // The gyro's noise in rad/s: what is assumed at first, the least, and the most for a working sensor.
    private const double InitialGyroSigma = 0.005;
    private const double MinGyroSigma = 0.0005;
    private const double MaxGyroSigma = 0.025;

    // The same for the heading, in radians.
    private const double InitialHeadingSigma = 0.003;
    private const double MinHeadingSigma = 0.0002;
    private const double MaxHeadingSigma = 0.03;

    /// <summary>In rad²: an angle that could be anything.</summary>
    private const double UnknownAngleVariance = Math.PI * Math.PI;

    private NoiseEstimator gyroNoise = new(InitialGyroSigma, MinGyroSigma, MaxGyroSigma);
    private NoiseEstimator headingNoise = new(InitialHeadingSigma, MinHeadingSigma, MaxHeadingSigma);
    private (double YawRate, double Yaw, double Roll, double Pitch) lastReading;
    private OutlierGate gyroGate;
    private OutlierGate headingGate;
    private double gyroAge = Estimate.Never;
    private double tiltAge = Estimate.Never;

    /// <summary>Seconds since the last sample that was not frozen.</summary>
    public double Age { get; private set; } = Estimate.Never;

    public double Roll { get; private set; }

    public double Pitch { get; private set; }

    /// <summary>The latest heading, from true east; NaN if there is none, or it was erratic.</summary>
    public double TrueYaw { get; private set; } = double.NaN;

    public readonly double HeadingSigma => headingNoise.Sigma;

    /// <summary>Whether a reading of the gyro was accepted lately.</summary>
    public readonly bool HasGyro => gyroAge < MaxGyroAge;

    public void Advance(double dt)
    {
        Age += dt;
        gyroAge += dt;
        tiltAge += dt;
        if (tiltAge > MaxTiltAge)
        {
            Roll = 0;
            Pitch = 0;
        }
    }

    /// <param name="lateness">Seconds by which the sample is older than the filter.</param>
    /// <param name="gps">Turns the heading into the map frame, once there is a pose.</param>
    public void Fuse(ref Ekf filter, ImuSample sample, double lateness, double steeredYawRate, in GpsFusion gps)
    {
        if (!double.IsFinite(sample.YawRate + sample.Roll + sample.Pitch + (sample.TrueYaw ?? 0)))
        {
            return;
        }

        // A frozen IMU agrees with itself, so no gate would reject it.
        var reading = (sample.YawRate, sample.TrueYaw ?? 0, sample.Roll, sample.Pitch);
        var gyroYawRate = sample.YawRate - filter[State.GyroBias];
        var isTurning = Math.Abs(steeredYawRate) > MinTurningRate || Math.Abs(gyroYawRate) > MinTurningRate;
        var isFrozen = reading == lastReading && isTurning;
        if (isFrozen && gps.IsInitialised)
        {
            return;
        }

        lastReading = reading;
        var isHealthy = FuseGyro(ref filter, sample.YawRate);
        TrueYaw = double.NaN;
        if (sample.TrueYaw is { } measuredYaw)
        {
            var isSteady = headingNoise.Add(measuredYaw, isAngle: true);
            isHealthy &= isSteady && headingNoise.IsHealthy;
            var presentYaw = measuredYaw + filter[State.YawRate] * lateness;
            TrueYaw = isSteady ? presentYaw : double.NaN;
            if (gps.IsInitialised)
            {
                FuseHeading(ref filter, presentYaw + gps.Convergence, isSteady, gps.ConfirmsYaw);
            }
        }

        if (isHealthy)
        {
            UpdateTilt(sample);
        }

        Age = 0;
    }

    private void UpdateTilt(ImuSample sample)
    {
        var change = double.Hypot(sample.Roll - Roll, sample.Pitch - Pitch);
        if (change <= TiltTolerance + MaxTiltRate * tiltAge)
        {
            Roll = sample.Roll;
            Pitch = sample.Pitch;
            tiltAge = 0;
        }
    }

    /// <returns>Whether the reading was used.</returns>
    private bool FuseGyro(ref Ekf filter, double yawRate)
    {
        ReadOnlySpan<Term> jacobian = [new(State.YawRate), new(State.GyroBias)];
        var isSteady = gyroNoise.Add(yawRate);
        var innovation = yawRate - filter[State.YawRate] - filter[State.GyroBias];
        var isWithinGate = filter.IsWithinGate(innovation, gyroNoise.Sigma, jacobian);
        var decision = gyroGate.Decide(isWithinGate, isSteady, Age, OutlierTimeout);
        if (decision == GateDecision.Reject || !gyroNoise.IsHealthy)
        {
            return false;
        }

        if (decision == GateDecision.ForceAccept)
        {
            // Either the steering misled the filter or the gyro's bias has changed; the heading and GPS will tell
            // which.
            filter.AddProcessNoise(innovation * innovation, [new(State.YawRate)]);
            filter.AddProcessNoise(innovation * innovation, [new(State.GyroBias)]);
        }

        filter.Correct(innovation, gyroNoise.Sigma, jacobian);
        gyroAge = 0;
        return true;
    }

    private void FuseHeading(ref Ekf filter, double mapYaw, bool isSteady, bool yawConfirmed)
    {
        ReadOnlySpan<Term> jacobian = [new(State.Yaw), new(State.HeadingOffset)];
        var innovation = Angle.Wrap(mapYaw - filter[State.Yaw] - filter[State.HeadingOffset]);
        var isWithinGate = filter.IsWithinGate(innovation, HeadingSigma, jacobian);
        var fits = isWithinGate || Math.Abs(innovation) < HeadingTolerance;
        var decision = headingGate.Decide(fits, isSteady, Age, OutlierTimeout);
        if (decision == GateDecision.Accept && !isWithinGate)
        {
            // Too small for a fault and too large for noise: the gyro is drifting faster than was thought.
            filter.AddProcessNoise(innovation * innovation, [new(State.Yaw)]);
            filter.AddProcessNoise(innovation * innovation, [new(State.GyroBias)]);
        }

        if (decision == GateDecision.ForceAccept)
        {
            // If the GPS positions confirm the yaw, it is the IMU's north that has moved.
            filter.AddProcessNoise(UnknownAngleVariance, [new(yawConfirmed ? State.HeadingOffset : State.Yaw)]);
        }

        if (decision == GateDecision.ForceAccept || (decision == GateDecision.Accept && isSteady))
        {
            filter.Correct(innovation, HeadingSigma, jacobian);
        }
    }
}

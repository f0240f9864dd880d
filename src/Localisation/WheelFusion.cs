using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

/// <summary>
/// Corrects the filter with the wheels' speed, with zero-velocity updates at rest, and with the yaw rate that the
/// steering implies.
/// </summary>
internal struct WheelFusion()
{
    /// <summary>A higher reading is not a car's speed, in m/s.</summary>
    private const double MaxSpeed = 100;

    /// <summary>The wheels count as missing after this many seconds without a sample.</summary>
    private const double MaxAge = 0.25;

    // The noise of the speed in m/s: what is assumed at first, the least, and the most for a working sensor.
    private const double InitialSigma = 0.02;
    private const double MinSigma = 0.001;
    private const double MaxSigma = 0.2;

    /// <summary>However noisy the sensor is, a rest does not begin above this smoothed speed, in m/s.</summary>
    private const double MaxCreepSpeed = 0.03;

    /// <summary>
    /// Hysteresis: a rest ends at this many times the speed at which it begins, so noise cannot toggle it.
    /// </summary>
    private const double RestHysteresis = 1.5;

    /// <summary>One reading above this many times the limit ends a rest, before the smoothed speed shows it.</summary>
    private const double RestOutlierRatio = 3;

    /// <summary>Of the smoothed speed's moving average: a memory of about five samples.</summary>
    private const double SmoothingGain = 0.2;

    /// <summary>Of a zero-velocity update, in m/s and rad/s.</summary>
    private const double RestSigma = 1e-4;

    // The noise of the yaw rate from the steering: this many rad/s, plus this share of the rate.
    private const double SteeredYawRateSigma = 0.005;
    private const double SteeredYawRateShare = 0.05;

    /// <summary>
    /// Beside a gyro that noise is taken this many times larger. The steering then has too little weight to turn the
    /// car, and is only calibrated for when the gyro fails.
    /// </summary>
    private const double SigmaFactorWithGyro = 8;

    /// <summary>In (rad/s)²: so large that the filter forgets its yaw rate.</summary>
    private const double UnknownYawRateVariance = 100;

    /// <summary>
    /// A reading that seems stuck counts as missing for up to this many seconds. After that it is taken as it comes,
    /// and the check against GPS decides.
    /// </summary>
    private const double MaxStuckTime = 0.35;

    /// <summary>A sensor with finer steps than this, in m/s, does not repeat a reading while the car moves.</summary>
    private const double FineResolution = 1e-3;

    private double lastSpeed = double.NaN;

    /// <summary>Seconds since the reading last changed.</summary>
    private double unchangedFor;

    /// <summary>The smallest change of the reading so far, in m/s.</summary>
    private double resolution = MaxSpeed;
    private NoiseEstimator noise = new(InitialSigma, MinSigma, MaxSigma);
    private double smoothedSpeed;

    /// <summary>Seconds since the last sample.</summary>
    public double Age { get; private set; } = Estimate.Never;

    public double Steer { get; private set; }

    public Gear Gear { get; private set; }

    public bool Manual { get; private set; }

    public readonly bool IsPresent => Age < MaxAge;

    public readonly bool IsAtRest => LastSampleShowedRest && IsPresent;

    /// <summary>The speed that noise could hide at rest, in m/s.</summary>
    public readonly double CreepSpeed => Math.Min(noise.Sigma, MaxCreepSpeed);

    private bool LastSampleShowedRest { get; set; }

    private bool LastSpeedWasRejected { get; set; }

    public void Advance(double dt)
    {
        Age += dt;
        unchangedFor += dt;
    }

    /// <summary>By the kinematic bicycle model, with the steering's learnt scale and centre.</summary>
    public readonly double SteeredYawRate(in Ekf filter, VehicleSpec vehicle) =>
        filter.Speed * (filter[State.CurvatureScale] * vehicle.CurvatureAt(Steer) + filter[State.CurvatureOffset]);

    public void Fuse(ref Ekf filter, WheelSample sample, VehicleSpec vehicle, bool hasGyro)
    {
        var isPlausible = Math.Abs(sample.Speed) <= MaxSpeed && Math.Abs(sample.Steer) < Math.PI / 2;
        if (!isPlausible)
        {
            return;
        }

        var restLimit = LastSampleShowedRest ? RestHysteresis * CreepSpeed : CreepSpeed;
        Steer = sample.Steer;
        Gear = sample.Gear;
        Manual = sample.Manual;
        LastSampleShowedRest = false;
        if (SeemsStuck(sample.Speed))
        {
            return;
        }

        Age = 0;

        // This gate needs no time-out. While readings are rejected the speed's variance grows, and so the gate widens,
        // unless GPS shows them to be wrong.
        var innovation = sample.Speed - filter[State.WheelSpeed];
        LastSpeedWasRejected = !filter.IsWithinGate(innovation, noise.Sigma, [new(State.WheelSpeed)]);
        if (LastSpeedWasRejected)
        {
            return;
        }

        // Exactly zero is a sensor's report of rest, and says nothing about its noise.
        if (sample.Speed == 0)
        {
            smoothedSpeed = 0;
        }
        else
        {
            noise.Add(sample.Speed);
            smoothedSpeed += SmoothingGain * (sample.Speed - smoothedSpeed);
        }

        LastSampleShowedRest =
            Math.Abs(smoothedSpeed) <= restLimit && Math.Abs(sample.Speed) <= RestOutlierRatio * restLimit;
        if (LastSampleShowedRest)
        {
            filter.Correct(-filter[State.WheelSpeed], RestSigma, [new(State.WheelSpeed)]);
            filter.Correct(-filter[State.YawRate], RestSigma, [new(State.YawRate)]);
            return;
        }

        filter.Correct(innovation, noise.Sigma, [new(State.WheelSpeed)]);
        FuseSteering(ref filter, vehicle, hasGyro);
    }

    /// <summary>
    /// Whether the reading repeats one that was rejected, such as a sudden zero, or repeats at all where it should not.
    /// The widening gate would soon let the first through, and the second would pass for a steady speed.
    /// </summary>
    private bool SeemsStuck(double speed)
    {
        if (speed != lastSpeed)
        {
            resolution = double.MinNumber(resolution, Math.Abs(speed - lastSpeed));
            lastSpeed = speed;
            unchangedFor = 0;
            return false;
        }

        var shouldHaveChanged = resolution < FineResolution && Math.Abs(speed) > MaxCreepSpeed;
        return unchangedFor < MaxStuckTime && (LastSpeedWasRejected || shouldHaveChanged);
    }

    /// <summary>A pseudo-measurement: the yaw rate less the steered yaw rate is zero.</summary>
    private readonly void FuseSteering(ref Ekf filter, VehicleSpec vehicle, bool hasGyro)
    {
        var yawRate = SteeredYawRate(filter, vehicle);
        var sigma = SteeredYawRateSigma + SteeredYawRateShare * Math.Abs(yawRate);
        if (hasGyro)
        {
            sigma *= SigmaFactorWithGyro;
        }
        else
        {
            // Only GPS may then correct the steering's scale. Compared with the last yaw rate, every quick turn of the
            // wheel would shrink it.
            filter.AddProcessNoise(UnknownYawRateVariance, [new(State.YawRate)]);
        }

        ReadOnlySpan<Term> jacobian =
        [
            new(State.YawRate),
            new(State.CurvatureScale, -filter.Speed * vehicle.CurvatureAt(Steer)),
            new(State.CurvatureOffset, -filter.Speed),
        ];
        filter.Correct(yawRate - filter[State.YawRate], sigma, jacobian);
    }
}

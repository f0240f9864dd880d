using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

/// <summary>
/// Feeds the filter with the wheels' speed, tells standstill, and stands in for a missing gyro with the steering.
/// </summary>
internal struct WheelFusion()
{
    private const double MaxSpeed = 100;

    /// <summary>No speed above this is taken for noise at rest.</summary>
    private const double MaxRestingSpeed = 0.03;

    /// <summary>How exactly a car at rest has no speed and no yaw rate.</summary>
    private const double RestSigma = 1e-4;

    private NoiseMeter noise = new(0.02, 0.001, 0.2);
    private double smoothed;

    /// <summary>Seconds since the last sample.</summary>
    public double Age { get; set; } = Estimate.Never;

    public double Steer { get; private set; }

    public Gear Gear { get; private set; }

    public bool Manual { get; private set; }

    public readonly bool Present => Age < 0.25;

    public readonly bool Still => Resting && Present;

    /// <summary>The speed that could pass for standing still.</summary>
    public readonly double Creep => Math.Min(noise.Sigma, MaxRestingSpeed);

    private bool Resting { get; set; }

    public readonly double SteeredYawRate(in MotionFilter filter, VehicleSpec vehicle) =>
        filter.Speed * (filter[State.CurvatureScale] * vehicle.CurvatureAt(Steer) + filter[State.CurvatureOffset]);

    public void Fuse(ref MotionFilter filter, WheelSample sample, VehicleSpec vehicle, bool hasGyro)
    {
        if (!(Math.Abs(sample.Speed) <= MaxSpeed && Math.Abs(sample.Steer) < Math.PI / 2))
        {
            return;
        }

        // It takes more to end a rest than to begin one, or noise would make it flicker.
        var restLimit = Resting ? 1.5 * Creep : Creep;
        (Age, Steer, Gear, Manual, Resting) = (0, sample.Steer, sample.Gear, sample.Manual, false);

        // No lock-out is possible: while readings are rejected the speed grows uncertain, unless GPS shows them to be
        // wrong.
        var residual = sample.Speed - filter[State.WheelSpeed];
        if (!filter.Expects(residual, noise.Sigma, [new(State.WheelSpeed)]))
        {
            return;
        }

        if (sample.Speed != 0)
        {
            noise.Add(sample.Speed);
        }

        smoothed = sample.Speed == 0 ? 0 : smoothed + 0.2 * (sample.Speed - smoothed);
        Resting = Math.Abs(smoothed) <= restLimit && Math.Abs(sample.Speed) <= 3 * restLimit;
        if (Resting)
        {
            filter.Correct(-filter[State.WheelSpeed], RestSigma, [new(State.WheelSpeed)]);
            filter.Correct(-filter[State.YawRate], RestSigma, [new(State.YawRate)]);
            return;
        }

        filter.Correct(residual, noise.Sigma, [new(State.WheelSpeed)]);
        FuseSteering(ref filter, vehicle, hasGyro);
    }

    /// <summary>
    /// Beside a gyro the steering has too little weight to turn the car, and only calibrates itself for when the gyro
    /// fails.
    /// </summary>
    private readonly void FuseSteering(ref MotionFilter filter, VehicleSpec vehicle, bool hasGyro)
    {
        var yawRate = SteeredYawRate(filter, vehicle);
        var sigma = (hasGyro ? 8 : 1) * (0.005 + 0.05 * Math.Abs(yawRate));
        if (!hasGyro)
        {
            // Only GPS may then judge the scale. Held against the last yaw rate, every quick turn of the wheel would
            // shrink it.
            filter.Loosen(100, [new(State.YawRate)]);
        }

        filter.Correct(
            yawRate - filter[State.YawRate],
            sigma,
            [
                new(State.YawRate),
                new(State.CurvatureScale, -filter.Speed * vehicle.CurvatureAt(Steer)),
                new(State.CurvatureOffset, -filter.Speed),
            ]
        );
    }
}

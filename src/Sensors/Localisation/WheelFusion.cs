using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Sensors.Localisation;

/// <summary>Feeds the filter with the wheels' speed, tells standstill, and stands in for a missing gyro with the steering.</summary>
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

    public readonly bool Still => Resting && Age < 0.25;

    /// <summary>The speed that could pass for standing still.</summary>
    public readonly double Creep => Math.Min(noise.Sigma, MaxRestingSpeed);

    private bool Resting { get; set; }

    public void Fuse(ref MotionFilter filter, WheelSample sample, VehicleSpec vehicle, bool hasGyro)
    {
        if (!(Math.Abs(sample.Speed) <= MaxSpeed && Math.Abs(sample.Steer) < Math.PI / 2))
        {
            return;
        }

        (Age, Steer, Gear, Manual, Resting) = (0, sample.Steer, sample.Gear, sample.Manual, false);
        if (sample.Speed != 0)
        {
            noise.Add(sample.Speed);
        }

        // No lock-out is possible: while readings are rejected the speed grows uncertain, unless GPS shows them to be wrong.
        var residual = sample.Speed - filter[State.WheelSpeed];
        if (!filter.Expects(residual, noise.Sigma, [new(State.WheelSpeed)]))
        {
            return;
        }

        smoothed = sample.Speed == 0 ? 0 : smoothed + 0.2 * (sample.Speed - smoothed);
        Resting = Math.Abs(smoothed) <= Creep && Math.Abs(sample.Speed) <= 4 * Creep;
        if (Resting)
        {
            filter.Correct(-filter[State.WheelSpeed], RestSigma, [new(State.WheelSpeed)]);
            filter.Correct(-filter[State.YawRate], RestSigma, [new(State.YawRate)]);
            return;
        }

        filter.Correct(residual, noise.Sigma, [new(State.WheelSpeed)]);
        if (!hasGyro)
        {
            var yawRate = filter.Speed * vehicle.CurvatureAt(Steer);
            filter.Correct(yawRate - filter[State.YawRate], 0.005 + 0.05 * Math.Abs(yawRate), [new(State.YawRate)]);
        }
    }
}

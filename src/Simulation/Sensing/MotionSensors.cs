using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// The IMU and the vehicle's report of its wheels. A scenario without GPS and yaw noise gets perfect ones.
/// </summary>
internal sealed class MotionSensors
{
    /// <summary>The noise of roll and pitch, in radians.</summary>
    private const double TiltSigma = 0.001;

    /// <summary>The noise of the yaw rate, in rad/s.</summary>
    private const double GyroSigma = 0.002;

    /// <summary>In rad/s. Each drive draws one constant bias within this, for localisation to estimate.</summary>
    private const double MaxGyroBias = 0.002;

    /// <summary>The noise of the wheel speed, in m/s.</summary>
    private const double SpeedSigma = 0.01;

    /// <summary>
    /// Each drive draws one relative error of the wheel speed within this, as from a wrong tyre radius.
    /// </summary>
    private const double MaxSpeedScaleError = 0.01;

    /// <summary>The noise of the steering angle, in radians.</summary>
    private const double SteerSigma = 0.0005;

    private readonly VehicleSpec vehicle;
    private readonly SimulatorSettings settings;
    private readonly RandomStream imu;
    private readonly RandomStream wheels;
    private readonly double yawSigma;
    private readonly double errorScale;
    private readonly double gyroBias;
    private readonly double headingDrift;
    private readonly double speedScale;

    public MotionSensors(
        VehicleSpec vehicle,
        SimulatorSettings settings,
        SensorNoise noise,
        Conditions conditions,
        int seed
    )
    {
        headingDrift = conditions.GyroBias;
        this.vehicle = vehicle;
        this.settings = settings;
        yawSigma = noise.Yaw;
        imu = new(seed, RandomUse.Imu);
        wheels = new(seed, RandomUse.Wheels);
        errorScale = noise is { Gps: 0, Yaw: 0 } ? 0 : 1;
        gyroBias = errorScale * MaxGyroBias * (2 * imu.Uniform() - 1) + conditions.GyroBias;
        speedScale = (conditions.WheelScale ?? 1) + errorScale * MaxSpeedScaleError * (2 * wheels.Uniform() - 1);
    }

    public ImuSample Imu(long tick, VehicleState state, double trueYaw) =>
        new(
            SimulatedClock.Seconds(tick),
            tick,
            Roll: errorScale * TiltSigma * imu.Normal() + state.Attitude.Roll,
            Pitch: errorScale * TiltSigma * imu.Normal() - Math.Atan(settings.Grade) + state.Attitude.Pitch,
            Angle.Wrap(trueYaw + yawSigma * imu.Normal() + headingDrift * SimulatedClock.Seconds(tick)),
            state.Speed * vehicle.CurvatureAt(state.Steer)
                + state.SlipYawRate
                + gyroBias
                + errorScale * GyroSigma * imu.Normal()
        );

    public WheelSample Wheels(long tick, VehicleState state, double reportedSteer, Gear gear)
    {
        // An encoder that does not turn counts nothing.
        var speedNoise = errorScale * SpeedSigma * wheels.Normal();
        var speed = state.Speed == 0 ? 0 : state.Speed * speedScale + speedNoise;
        return new(
            SimulatedClock.Seconds(tick),
            tick,
            speed,
            reportedSteer + errorScale * SteerSigma * wheels.Normal(),
            gear
        );
    }
}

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
    private const double TiltSigma = 0.001,
        GyroSigma = 0.002,
        MaxGyroBias = 0.002;
    private const double SpeedSigma = 0.01,
        MaxSpeedScaleError = 0.01,
        SteerSigma = 0.0005;

    private readonly VehicleSpec vehicle;
    private readonly SimulatorSettings settings;
    private readonly RandomStream imu,
        wheels;
    private readonly double yawSigma,
        flaws,
        gyroBias,
        speedScale;

    public MotionSensors(VehicleSpec vehicle, SimulatorSettings settings, SensorNoise noise, int seed)
    {
        (this.vehicle, this.settings, yawSigma) = (vehicle, settings, noise.Yaw);
        (imu, wheels) = (new(seed, RandomUse.Imu), new(seed, RandomUse.Wheels));
        flaws = noise is { Gps: 0, Yaw: 0 } ? 0 : 1;
        gyroBias = flaws * MaxGyroBias * (2 * imu.Uniform() - 1);
        speedScale = 1 + flaws * MaxSpeedScaleError * (2 * wheels.Uniform() - 1);
    }

    public ImuSample Imu(long tick, VehicleState state, double trueYaw) =>
        new(
            SimulatedClock.Seconds(tick),
            tick,
            Roll: flaws * TiltSigma * imu.Normal(),
            Pitch: flaws * TiltSigma * imu.Normal() - Math.Atan(settings.Grade),
            Angle.Wrap(trueYaw + yawSigma * imu.Normal()),
            state.Speed * vehicle.CurvatureAt(state.Steer) + gyroBias + flaws * GyroSigma * imu.Normal()
        );

    public WheelSample Wheels(long tick, VehicleState state, Gear gear)
    {
        // An encoder that does not turn counts nothing.
        var speedNoise = flaws * SpeedSigma * wheels.Normal();
        var speed = state.Speed == 0 ? 0 : state.Speed * speedScale + speedNoise;
        return new(
            SimulatedClock.Seconds(tick),
            tick,
            speed,
            state.Steer / settings.SteerScale + flaws * SteerSigma * wheels.Normal(),
            gear
        );
    }
}

using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

/// <summary>
/// Runs the filter's prediction with its process noise Q: how far the car and the sensors' errors may depart from the
/// model in one step. A random walk is given as the standard deviation that it reaches after one second (per √s) or one
/// metre (per √m).
/// </summary>
internal sealed class MotionModel(VehicleSpec vehicle)
{
    /// <summary>The least acceleration that is allowed for, in m/s², even for a vehicle with weak pedals.</summary>
    private const double MinAcceleration = 4;

    /// <summary>The random walk of the position as the tyres roll, in m per √m.</summary>
    private const double TyreWalk = 0.004;

    /// <summary>The same from lateral slip, in m per √s for each unit of speed times lateral acceleration.</summary>
    private const double SlipWalk = 0.002;

    /// <summary>
    /// A car at rest may creep unnoticed. This is how long such a speed is taken to last, in seconds.
    /// </summary>
    private const double CreepCorrelationTime = 0.1;

    /// <summary>The random walk of the yaw with a gyro, in rad per √s.</summary>
    private const double GyroYawWalk = 0.0001;

    /// <summary>A gyro's scale is good to about this share.</summary>
    private const double GyroScaleError = 0.005;

    /// <summary>The steering's scale, once it is learnt, is good to about this share.</summary>
    private const double SteeringScaleError = 0.06;

    /// <summary>The steering's centre is good to about a fifth of a degree. In radians.</summary>
    private const double SteeringCentreError = 0.003;

    /// <summary>What noise alone can put between the gyro and the steering, in rad/s.</summary>
    private const double YawRateTolerance = 0.01;

    /// <summary>In rad/s per √s.</summary>
    private const double GyroBiasWalk = 5e-5;

    /// <summary>Per √m.</summary>
    private const double WheelScaleWalk = 5e-5;

    /// <summary>In rad per √s.</summary>
    private const double HeadingOffsetWalk = 1e-4;

    /// <summary>The drift of an IMU's heading changes as fast as a gyro's bias.</summary>
    private const double HeadingDriftWalk = GyroBiasWalk;

    /// <summary>Per √m.</summary>
    private const double CurvatureScaleWalk = 1e-3;

    /// <summary>In 1/m per √m.</summary>
    private const double CurvatureOffsetWalk = 1e-5;

    /// <summary>In s per √s: a receiver's delay changes a little with the satellites that it tracks.</summary>
    private const double GpsDelayWalk = 2e-4;

    /// <summary>The filter's prediction step, with all of its noise.</summary>
    /// <param name="estimate">Its filter is moved on.</param>
    /// <param name="dt">Seconds.</param>
    /// <param name="unmeasuredFor">Seconds for which the speed has suddenly had no measurement; usually zero.</param>
    public void Predict(ref Estimate estimate, double dt, double unmeasuredFor)
    {
        ref var filter = ref estimate.Filter;
        var speed = Math.Abs(filter.Speed);
        var yawRate = Math.Abs(filter[State.YawRate]);
        filter.Predict(dt, SpeedVariance(dt, unmeasuredFor), YawRateVariance(dt, speed));

        filter.AddPositionNoise(PositionVarianceRate(estimate.Wheels, speed, yawRate) * dt);
        filter.AddProcessNoise(Squared(YawWalk(estimate, speed, yawRate)) * dt, [new(State.Yaw)]);
        filter.AddProcessNoise(Squared(GyroBiasWalk) * dt, [new(State.GyroBias)]);
        filter.AddProcessNoise(Squared(WheelScaleWalk) * speed * dt, [new(State.WheelScale)]);
        filter.AddProcessNoise(Squared(HeadingOffsetWalk) * dt, [new(State.HeadingOffset)]);
        filter.AddProcessNoise(Squared(HeadingDriftWalk) * dt, [new(State.HeadingDrift)]);
        filter.AddProcessNoise(Squared(CurvatureScaleWalk) * speed * dt, [new(State.CurvatureScale)]);
        filter.AddProcessNoise(Squared(CurvatureOffsetWalk) * speed * dt, [new(State.CurvatureOffset)]);
        filter.AddProcessNoise(Squared(GpsDelayWalk) * dt, [new(State.ExtraGpsDelay)]);
    }

    private double MaxAcceleration => Math.Max(vehicle.MaxAcceleration, vehicle.MaxBraking);

    private static double Squared(double value) => value * value;

    /// <summary>In m²/s.</summary>
    private static double PositionVarianceRate(in WheelFusion wheels, double speed, double yawRate)
    {
        if (wheels.IsAtRest)
        {
            return CreepCorrelationTime * Squared(wheels.CreepSpeed);
        }

        return Squared(TyreWalk) * speed + Squared(SlipWalk * speed * speed * yawRate);
    }

    /// <summary>
    /// An unknown acceleration is usually taken to last for one tick. When the wheels and the fixes fall silent
    /// together, as in a freeze, the gate brakes throughout. The variance must then grow as (a t)², whose rate is 2 a²
    /// t.
    /// </summary>
    private double SpeedVariance(double dt, double unmeasuredFor)
    {
        var correlationTime = Math.Max(Tick.Period, 2 * unmeasuredFor);
        return Squared(Math.Max(MaxAcceleration, MinAcceleration)) * correlationTime * dt;
    }

    /// <summary>The largest yaw acceleration, from steering and from the pedals, is taken as two sigmas.</summary>
    private double YawRateVariance(double dt, double speed)
    {
        var bySteering = speed * vehicle.MaxSteerRate / vehicle.Wheelbase;
        var byPedals = MaxAcceleration * vehicle.MaxCurvature;
        return Squared((bySteering + byPedals) / 2) * Tick.Period * dt;
    }

    /// <summary>In rad per √s.</summary>
    private double YawWalk(in Estimate estimate, double speed, double yawRate)
    {
        var steeringError = SteeringCentreError * speed / vehicle.Wheelbase + SteeringScaleError * yawRate;
        if (!estimate.Imu.HasGyro)
        {
            return steeringError;
        }

        // Where gyro and steering differ by more than their errors, the car is skidding or one of them is wrong.
        var difference = estimate.Wheels.IsPresent
            ? Math.Abs(estimate.Wheels.SteeredYawRate(estimate.Filter, vehicle) - estimate.Filter[State.YawRate])
            : 0;
        var unexplained = Math.Max(0, difference - steeringError - YawRateTolerance);
        return GyroYawWalk + GyroScaleError * yawRate + unexplained / 2;
    }
}

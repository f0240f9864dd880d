using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>
/// Estimates what gravity adds to the car's acceleration. It takes the IMU's pitch, and reduces it where a disturbance
/// observer on the wheel speed contradicts it.
/// </summary>
internal sealed class SlopeEstimator
{
    /// <summary>A larger pitch is not taken for a road's slope, in radians.</summary>
    private const double MaxSlope = 0.3;

    /// <summary>The error that drag and an inexact pedal can explain, in m/s².</summary>
    private const double Tolerance = 0.6;

    /// <summary>Of the error's low-pass filter, in seconds: long compared with the lag of the pedals.</summary>
    private const double TimeConstant = 1.5;

    /// <summary>Below this speed, in m/s, the car's response says little about the slope.</summary>
    private const double MinSpeed = 0.3;

    /// <summary>Above this share of full braking, the car's response says little about the slope.</summary>
    private const double MaxBrake = 0.2;

    /// <summary>States further apart than this many seconds are not compared.</summary>
    private const double MaxInterval = 0.2;

    private EgoState? previous;

    /// <summary>The forward acceleration that the wheels show, less what pedals and pitch predict, in m/s².</summary>
    public double Error { get; set; }

    /// <summary>Forwards, in m/s². The wheels can reduce what the pitch gives, but never add to it.</summary>
    public double Acceleration(EgoState ego)
    {
        var fromPitch = AccelerationFromPitch(ego);
        var unexplained = Error - Math.Clamp(Error, -Tolerance, Tolerance);
        return Math.Clamp(fromPitch + unexplained, Math.Min(0, fromPitch), Math.Max(0, fromPitch));
    }

    /// <param name="ego">The newest state, which may be the same as in the call before.</param>
    /// <param name="command">What the pedals have been doing.</param>
    /// <param name="car">Says what that should give.</param>
    public void Observe(EgoState ego, Command command, VehicleModel car)
    {
        if (previous is not null)
        {
            UpdateError(previous, ego, command, car);
        }

        previous = ego;
    }

    private static double AccelerationFromPitch(EgoState ego) =>
        VehicleModel.Gravity * Math.Sin(Math.Clamp(ego.Pitch, -MaxSlope, MaxSlope));

    private void UpdateError(EgoState before, EgoState ego, Command command, VehicleModel car)
    {
        var dt = ego.CaptureTime - before.CaptureTime;
        var isInformative = dt is > 0 and <= MaxInterval && Math.Abs(ego.Speed) > MinSpeed && command.Brake <= MaxBrake;
        if (!isInformative)
        {
            return;
        }

        var measured = (ego.Speed - before.Speed) / dt;
        var fromPedals = car.AccelerationOf(command);
        var error = measured - Math.Sign(ego.Speed) * fromPedals - AccelerationFromPitch(ego);
        if (double.IsFinite(error))
        {
            Error += (error - Error) * dt / TimeConstant;
        }
    }
}

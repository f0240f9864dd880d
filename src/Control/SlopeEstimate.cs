using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>
/// What gravity adds to the car's acceleration, from the IMU's pitch as far as the wheels bear that out.
/// </summary>
internal sealed class SlopeEstimate(VehicleSpec vehicle)
{
    private const double Gravity = 9.81;

    /// <summary>No road is steeper, in radians.</summary>
    private const double MaxSlope = 0.3;

    /// <summary>What drag and an inexact pedal can explain, in m/s².</summary>
    private const double Tolerance = 0.6;

    /// <summary>In seconds: long beside the lag of the pedals.</summary>
    private const double TimeConstant = 1.5;

    /// <summary>
    /// Below this speed, in m/s, and above this share of braking, the pedals say little about the slope.
    /// </summary>
    private const double LeastSpeed = 0.3,
        MaxBrake = 0.2;

    /// <summary>States further apart than this many seconds are not compared.</summary>
    private const double MaxInterval = 0.2;

    private EgoState? before;

    /// <summary>The forward acceleration that the wheels show, less what pedals and pitch predict, in m/s².</summary>
    public double Error { get; set; }

    /// <summary>Forwards, in m/s². The wheels can take away from the pitch, but never add to it.</summary>
    public double Acceleration(EgoState ego)
    {
        var byPitch = ByPitch(ego);
        var unexplained = Error - Math.Clamp(Error, -Tolerance, Tolerance);
        return Math.Clamp(byPitch + unexplained, Math.Min(0, byPitch), Math.Max(0, byPitch));
    }

    /// <param name="ego">The newest state, which may be the same as in the call before.</param>
    /// <param name="command">What the pedals have been doing.</param>
    public void Observe(EgoState ego, Command command)
    {
        var dt = ego.CaptureTime - before?.CaptureTime ?? 0;
        if (dt is > 0 and <= MaxInterval && Math.Abs(ego.Speed) > LeastSpeed && command.Brake <= MaxBrake)
        {
            var pedals = command.Throttle * vehicle.MaxAcceleration - command.Brake * vehicle.MaxBraking;
            var error = (ego.Speed - before!.Speed) / dt - Math.Sign(ego.Speed) * pedals - ByPitch(ego);
            Error += double.IsFinite(error) ? (error - Error) * dt / TimeConstant : 0;
        }

        before = ego;
    }

    private static double ByPitch(EgoState ego) => Gravity * Math.Sin(Math.Clamp(ego.Pitch, -MaxSlope, MaxSlope));
}

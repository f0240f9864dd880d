using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// All that localisation remembers. It holds no references and no absolute times, so a successor carries on from a
/// plain copy, on any clock.
/// </summary>
internal struct Estimate
{
    /// <summary>The age of a sensor that has not been heard. Finite, so that it can be written as JSON.</summary>
    public const double Never = 1e6;

    /// <summary>
    /// The saved state is this type's memory. Raise this whenever a field of it, or of a type inside it, is added,
    /// removed or moved, or changes its meaning.
    /// </summary>
    private const double Version = 4;

    // The initial standard deviations follow. Speed (m/s) and yaw rate (rad/s) are unknown: the car may be moving.
    private const double SpeedSigma = 20;
    private const double YawRateSigma = 1;

    /// <summary>In rad/s.</summary>
    private const double GyroBiasSigma = 0.01;

    /// <summary>The wheels' speed is expected to be right to this share.</summary>
    private const double WheelScaleSigma = 0.02;

    /// <summary>The curvature that the steering implies is expected to be right to this share.</summary>
    private const double CurvatureScaleSigma = 0.15;

    /// <summary>The curvature that an error of the steering's centre causes, in 1/m.</summary>
    private const double CurvatureOffsetSigma = 0.005;

    /// <summary>How fast an IMU's heading is expected to drift, in rad/s: the bias of a low-cost gyro.</summary>
    private const double HeadingDriftSigma = 0.002;

    public Ekf Filter;
    public WheelFusion Wheels = new();
    public ImuFusion Imu = new();
    public GpsFusion Gps = new();
    public WheelSpeedCheck WheelCheck = new();
    public GpsDelayCorrection GpsDelay;

    /// <summary>The part of the fixes' corrections that has not reached the output yet, in metres.</summary>
    public Vec2 PendingCorrection;

    /// <summary>Seconds since the filter was initialised.</summary>
    public double Uptime;

    public Estimate()
    {
        Filter.Set(State.WheelSpeed, 0, SpeedSigma);
        Filter.Set(State.YawRate, 0, YawRateSigma);
        Filter.Set(State.GyroBias, 0, GyroBiasSigma);
        Filter.Set(State.WheelScale, 1, WheelScaleSigma);
        Filter.Set(State.CurvatureScale, 1, CurvatureScaleSigma);
        Filter.Set(State.CurvatureOffset, 0, CurvatureOffsetSigma);
        Filter.Set(State.HeadingDrift, 0, HeadingDriftSigma);
    }

    /// <summary>The filter without what is held back of the correction for late fixes.</summary>
    public readonly Ekf Released => GpsDelay.AppliedTo(Filter);

    /// <returns>Null for what another version saved.</returns>
    public static Estimate? Load(double[] saved)
    {
        if (saved is not [Version, ..])
        {
            return null;
        }

        var bytes = MemoryMarshal.AsBytes(saved.AsSpan(1));
        return bytes.Length == Unsafe.SizeOf<Estimate>() ? MemoryMarshal.Read<Estimate>(bytes) : null;
    }

    public readonly double[] Save() =>
        [Version, .. MemoryMarshal.Cast<Estimate, double>(new ReadOnlySpan<Estimate>(in this))];
}

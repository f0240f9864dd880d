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

    /// <summary>Raise this whenever a field of this type, or of one inside it, changes.</summary>
    private const double Version = 3;

    /// <summary>How fast an IMU's heading is expected to drift, in rad/s: the bias of a low-cost gyro.</summary>
    private const double HeadingDriftSigma = 0.002;

    public MotionFilter Filter;
    public WheelFusion Wheels = new();
    public ImuFusion Imu = new();
    public GpsFusion Gps = new();
    public TrackCheck Track = new();

    /// <summary>The part of the fixes' corrections that the output has yet to show.</summary>
    public Vec2 Withheld;

    /// <summary>Seconds since the filter was placed.</summary>
    public double Uptime;

    public Estimate()
    {
        Filter.Set(State.WheelSpeed, 0, 20);
        Filter.Set(State.YawRate, 0, 1);
        Filter.Set(State.GyroBias, 0, 0.01);
        Filter.Set(State.WheelScale, 1, 0.02);
        Filter.Set(State.CurvatureScale, 1, 0.15);
        Filter.Set(State.CurvatureOffset, 0, 0.005);
        Filter.Set(State.HeadingDrift, 0, HeadingDriftSigma);
    }

    /// <returns>Null for what another version saved.</returns>
    public static Estimate? Load(double[] saved) =>
        saved is [Version, ..] && (saved.Length - 1) * sizeof(double) == Unsafe.SizeOf<Estimate>()
            ? MemoryMarshal.Read<Estimate>(MemoryMarshal.AsBytes(saved.AsSpan(1)))
            : null;

    public readonly double[] Save() =>
        [Version, .. MemoryMarshal.Cast<Estimate, double>(new ReadOnlySpan<Estimate>(in this))];
}

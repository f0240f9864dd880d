using System.Numerics;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Poses;

/// <summary>
/// How a vehicle turned and leant, from an IMU's samples. The mean acceleration shows which way is up, so the turn is
/// right however the IMU is mounted.
/// </summary>
internal sealed class ImuTrack
{
    /// <summary>About cos 25°. An IMU whose z is nearer to up than this is taken to have its x forwards.</summary>
    private const float UprightCosine = 0.9f;

    /// <summary>In seconds. A rate is not integrated over a longer gap.</summary>
    private const double MaxGap = 0.5;

    private readonly double[] times;
    private readonly double[] turns;
    private readonly Vector3[] ups;

    private ImuTrack(ImuEntry[] samples)
    {
        var gravity = samples.Aggregate(Vector3.Zero, (sum, sample) => sum + ToVector(sample.Acceleration));
        var up = gravity.Length() > 0 ? Vector3.Normalize(gravity) : Vector3.UnitZ;
        times = Array.ConvertAll(samples, sample => sample.Time);
        turns = new double[samples.Length];
        for (var i = 1; i < samples.Length; i++)
        {
            var rate = (ToVector(samples[i - 1].AngularVelocity) + ToVector(samples[i].AngularVelocity)) / 2;
            turns[i] = turns[i - 1] + Vector3.Dot(rate, up) * Math.Min(MaxGap, times[i] - times[i - 1]);
        }

        // The mean lean is the mount's, and not the vehicle's.
        ups = Array.ConvertAll(samples, sample => up.Z > UprightCosine ? UpOf(sample) : Vector3.UnitZ);
        var meanUp = ups.Aggregate(Vector3.Add) / ups.Length;
        ups = Array.ConvertAll(ups, each => each - meanUp);
    }

    /// <returns>Null if fewer than two samples have a rate of turn.</returns>
    public static ImuTrack? Of(IEnumerable<ImuEntry> samples)
    {
        var usable = samples.Where(sample => sample.AngularVelocity is not null).DistinctBy(sample => sample.Time);
        return usable.OrderBy(sample => sample.Time).ToArray() is [_, _, ..] ordered ? new(ordered) : null;
    }

    /// <summary>Radians to the left since the first sample, unwrapped. It drifts with the gyro's bias.</summary>
    public double TurnAt(double time)
    {
        var after = IndexAfter(time);
        var fraction = (time - times[after - 1]) / (times[after] - times[after - 1]);
        return double.Lerp(turns[after - 1], turns[after], Math.Clamp(fraction, 0, 1));
    }

    /// <summary>Small angles about their means. Both are zero for an IMU that is not upright.</summary>
    public (double Roll, double Pitch) TiltAt(double time)
    {
        var up = ups[IndexAfter(time)];
        return (up.Y, -up.X);
    }

    private static Vector3 ToVector((double X, double Y, double Z)? vector) =>
        vector is var (x, y, z) ? new((float)x, (float)y, (float)z) : Vector3.Zero;

    /// <summary>In the IMU's frame.</summary>
    private static Vector3 UpOf(ImuEntry sample)
    {
        if (sample.Orientation is not var (x, y, z, w))
        {
            return Vector3.UnitZ;
        }

        var toWorld = Quaternion.Normalize(new((float)x, (float)y, (float)z, (float)w));
        return Vector3.Transform(Vector3.UnitZ, Quaternion.Conjugate(toWorld));
    }

    private int IndexAfter(double time) => Math.Clamp(LocalFit.IndexFrom(times, time), 1, times.Length - 1);
}

namespace Tiller.Perception.Segmentation;

/// <summary>How sharply the ground of one scan bends away from the plane under the car.</summary>
internal sealed class CurvatureSamples
{
    /// <summary>In metres. Nearer ground is what the plane was fitted to.</summary>
    private const float MinRange = 12;

    /// <summary>In metres. Farther away, an object is too easily taken for ground.</summary>
    private const float MaxRange = 45;

    /// <summary>In metres. A road that is flat still has bumps of this height.</summary>
    private const float Roughness = 0.06f;

    /// <summary>A hill bends the ground in most directions, and objects that pass for ground do so in few.</summary>
    private const double Quantile = 0.7;

    private const int MinSamples = 16;

    private readonly List<float> samples = [];

    /// <summary>In 1/m. Zero if too little ground is seen.</summary>
    public double Curvature
    {
        get
        {
            samples.Sort();
            return samples.Count < MinSamples ? 0 : samples[(int)(Quantile * samples.Count)];
        }
    }

    public static bool Covers(float range) => range is >= MinRange and <= MaxRange;

    public void Clear() => samples.Clear();

    /// <summary>Takes one ground return of a sector, with its height above the plane.</summary>
    public void Add(float range, float abovePlane) =>
        samples.Add(2 * Math.Max(0, Math.Abs(abovePlane) - Roughness) / (range * range));
}

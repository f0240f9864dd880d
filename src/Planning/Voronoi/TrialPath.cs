namespace Tiller.Planning.Voronoi;

/// <summary>A path that was tried, as far as it is free.</summary>
/// <param name="Samples">From the car on; never empty.</param>
/// <param name="Collision">Where it first collides, if it does.</param>
/// <param name="IsSteerable">False if it ends because the car cannot steer it.</param>
internal sealed record TrialPath(List<PathSample> Samples, PathSample? Collision, bool IsSteerable)
{
    public double EndStation => Samples[^1].Station;

    /// <summary>
    /// How much longer it is than the same stretch of the route, so that paths with different ends compare.
    /// </summary>
    public double ExtraLength { get; } = ExtraLengthOf(Samples);

    private static double ExtraLengthOf(List<PathSample> samples)
    {
        var length = 0.0;
        for (var i = 1; i < samples.Count; i++)
        {
            length += samples[i].Frenet.Position.DistanceTo(samples[i - 1].Frenet.Position);
        }

        return length - (samples[^1].Station - samples[0].Station);
    }
}

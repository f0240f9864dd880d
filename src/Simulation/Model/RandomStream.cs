namespace Tiller.Simulation.Model;

/// <summary>
/// Each user of randomness has a stream to itself, so that a change to one sensor leaves the others' noise as it was.
/// </summary>
internal enum RandomUse
{
    Lidar,
    Gps,
    Imu,
    Wheels,
    Faults,
    Script,
    Conditions,
    Scenery,
    Beams,
    GpsErrors,
    WheelFaults,
    Network,
}

/// <summary>
/// The SplitMix64 generator. Unlike <see cref="Random"/>, its sequence cannot change with the runtime.
/// </summary>
internal sealed class RandomStream(int seed, RandomUse use)
{
    private ulong state = Mix((ulong)(uint)seed << 8 | (uint)use);

    /// <summary>Mixes a name in, so that one seed does not give every scenario the same numbers.</summary>
    public static RandomStream For(string name, int seed, RandomUse use)
    {
        // The usual multiplier of a polynomial string hash. The runtime's own hash differs from run to run.
        const int HashMultiplier = 31;
        return new(name.Aggregate(seed, (hash, c) => unchecked(hash * HashMultiplier + c)), use);
    }

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double Uniform() => (Next() >> 11) * (1.0 / (1UL << 53));

    public double Between(double least, double most) => least + (most - least) * Uniform();

    public bool Chance(double probability) => Uniform() < probability;

    public double Exponential(double mean) => -mean * Math.Log(1 - Uniform());

    public int Below(int limit) => (int)(Uniform() * limit);

    /// <summary>A standard normal number, by the Box-Muller transform.</summary>
    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Math.Tau * Uniform());

    /// <summary>
    /// The sum of four uniform numbers: unit variance, no tail beyond 3.5, and cheap enough for every laser firing.
    /// </summary>
    public double RoughNormal()
    {
        const double Sqrt3 = 1.7320508075688772;
        const double Mean = 2 * ushort.MaxValue;
        const double InverseSigma = Sqrt3 / (ushort.MaxValue + 1);
        var bits = Next();
        var sum = (int)((bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48));
        return (sum - Mean) * InverseSigma;
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        return bits ^ bits >> 31;
    }

    private ulong Next()
    {
        state += 0x9E3779B97F4A7C15;
        return Mix(state);
    }
}

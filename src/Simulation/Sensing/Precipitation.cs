using Tiller.Simulation.Model;

namespace Tiller.Simulation.Sensing;

/// <summary>Rain and snow, which return a beam early, and wet surfaces, which lose it.</summary>
internal sealed class Precipitation(Conditions conditions, RandomStream random)
{
    /// <summary>Metres. A drop returns enough light only near the sensor, but not from within this.</summary>
    private const double NearestDrop = 0.8;

    /// <summary>Metres beyond that, on average.</summary>
    private const double MeanDropRange = 3;

    /// <summary>The same for a flake, which is larger and brighter.</summary>
    private const double MeanFlakeRange = 4.5;

    private const int MaxDropReflectivity = 6;
    private const int MaxFlakeReflectivity = 20;

    /// <summary>The chance that a flake is also in the way of the laser's next firing.</summary>
    private const double FlakePersistence = 0.3;

    private const int MaxLasers = 32;

    private readonly Echo?[] lastFlake = new Echo?[MaxLasers];

    /// <summary>What a laser measures when this lies behind the weather.</summary>
    public Echo Through(Echo behind, int laser)
    {
        var seen = conditions.Dropout > 0 && random.Chance(conditions.Dropout) ? Echo.None : behind;
        var particle = Flake(laser) ?? Drop();
        return particle is { } met && met.Range < behind.Range ? met : seen;
    }

    private Echo? Drop() =>
        conditions.Rain > 0 && random.Chance(conditions.Rain) ? Particle(MeanDropRange, MaxDropReflectivity) : null;

    private Echo? Flake(int laser)
    {
        if (conditions.Snow == 0)
        {
            return null;
        }

        if (lastFlake[laser] is null || !random.Chance(FlakePersistence))
        {
            var isNewFlake = random.Chance(conditions.Snow * (1 - FlakePersistence));
            lastFlake[laser] = isNewFlake ? Particle(MeanFlakeRange, MaxFlakeReflectivity) : null;
        }

        return lastFlake[laser];
    }

    private Echo Particle(double meanRange, int maxReflectivity) =>
        new(NearestDrop + random.Exponential(meanRange), (byte)random.Below(maxReflectivity + 1));
}

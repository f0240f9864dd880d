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

    /// <summary>A flake is in the way of one to this many firings of a laser in a row.</summary>
    private const int MaxFiringsOnFlake = 3;

    private const int MaxLasers = 32;

    private readonly (Echo Echo, int FiringsLeft)[] flakes = new (Echo, int)[MaxLasers];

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

        const double MeanFiringsOnFlake = (1 + MaxFiringsOnFlake) / 2.0;
        ref var flake = ref flakes[laser];
        if (flake.FiringsLeft == 0 && random.Chance(conditions.Snow / MeanFiringsOnFlake))
        {
            flake = (Particle(MeanFlakeRange, MaxFlakeReflectivity), 1 + random.Below(MaxFiringsOnFlake));
        }

        if (flake.FiringsLeft == 0)
        {
            return null;
        }

        flake.FiringsLeft--;
        return flake.Echo;
    }

    private Echo Particle(double meanRange, int maxReflectivity) =>
        new(NearestDrop + random.Exponential(meanRange), (byte)random.Below(maxReflectivity + 1));
}

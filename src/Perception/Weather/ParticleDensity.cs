using System.Numerics;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Weather;

/// <summary>
/// Decides where the air holds particles, from the returns that float far from any surface. Real surfaces give lone
/// returns too, at their edges and through glass and leaves, and in clear air those must stay.
/// </summary>
internal sealed class ParticleDensity
{
    /// <summary>In metres. Drops and flakes show mostly within this range.</summary>
    private const double PrecipitationRange = 8;

    /// <summary>One bit of a mask for each.</summary>
    private const int Sectors = 32;

    /// <summary>
    /// Rain falls all around. Railings and windows give as many floating returns, but in fewer sectors.
    /// </summary>
    private const double MinPrecipitationSectors = 15;

    /// <summary>One thin object floats in one sector, or on a border in two.</summary>
    private const double MinScatteredSectors = 2.5;

    /// <summary>Each scan has this share in the running mean of that number.</summary>
    private const double Smoothing = 0.3;

    /// <summary>In metres. Dust is local, so it is counted in squares of this size.</summary>
    private const double CellSize = 2;

    /// <summary>In metres. Dust is spread out, so the returns in one spot of this size count once.</summary>
    private const double SpotSize = 0.5;

    /// <summary>A cloud has at least this many such spots in a square and the eight around it.</summary>
    private const int MinCloud = 14;

    /// <summary>One flake may lie on the border between two spots.</summary>
    private const int MaxSpotsOfFlake = 2;

    private readonly GridLayout layout = new(CellSize);
    private readonly Dictionary<long, int> countByCell = [];
    private readonly GridLayout spotLayout = new(SpotSize);
    private readonly HashSet<long> spots = [];
    private uint nearSectors;
    private double meanSectorCount;

    /// <summary>
    /// Returns float in several directions, so one more is more likely a particle than a thin object.
    /// </summary>
    public bool HasScatteredParticles => SectorCount >= MinScatteredSectors;

    private double SectorCount => Math.Max(BitOperations.PopCount(nearSectors), meanSectorCount);

    private bool IsPrecipitating => SectorCount >= MinPrecipitationSectors;

    public void BeginScan()
    {
        meanSectorCount += Smoothing * (BitOperations.PopCount(nearSectors) - meanSectorCount);
        nearSectors = 0;
        spots.Clear();
        countByCell.Clear();
    }

    /// <param name="position">In the sensor's frame.</param>
    public void AddFloating(Vec2 position)
    {
        if (position.Length < PrecipitationRange)
        {
            nearSectors |= 1U << (int)(Polar.BearingInTurns((float)position.X, (float)position.Y) * Sectors);
        }

        if (spots.Add(spotLayout.KeyOf(position)))
        {
            CollectionsMarshal.GetValueRefOrAddDefault(countByCell, layout.KeyOf(position), out _)++;
        }
    }

    /// <summary>
    /// Whether particles are about, and a floating return has no others around it but those of one flake.
    /// </summary>
    public bool IsSolitary(Vec2 position)
    {
        var key = spotLayout.KeyOf(position);
        var count = 0;
        foreach (var offset in GridLayout.NeighbourOffsets)
        {
            count += spots.Contains(key + offset) ? 1 : 0;
        }

        return HasScatteredParticles && spots.Contains(key) && count <= MaxSpotsOfFlake;
    }

    /// <summary>Call once all of the scan's floating returns are added.</summary>
    public bool HasParticlesAt(Vec2 position)
    {
        if (IsPrecipitating)
        {
            return true;
        }

        var key = layout.KeyOf(position);
        var count = 0;
        foreach (var offset in GridLayout.NeighbourOffsets)
        {
            count += countByCell.GetValueOrDefault(key + offset);
        }

        return count >= MinCloud;
    }
}

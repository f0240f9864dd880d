using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Segmentation;

/// <summary>The ground's z round the sensor, on a polar grid whose rings widen with range as a LiDAR's do.</summary>
internal sealed class GroundSurface
{
    public const int Sectors = 256;
    public const int Rings = 64;

    /// <summary>The cell of a point that is not finite, absurdly far, or at the sensor itself.</summary>
    public const int Nowhere = -1;

    /// <summary>Ring i begins at a range of (i / this)² metres. The last one takes in all that lies beyond.</summary>
    private const float RingsPerRootMetre = 6;

    /// <summary>A rise narrower than twice this, in metres, is an object rather than a hill.</summary>
    private const float RidgeHalfWidth = 1.0f;

    private const int MinRidgeSectors = 2,
        MaxRidgeSectors = 12;

    /// <summary>At the inner edge of each ring, and the outer edge of the last, ring by ring.</summary>
    private readonly float[] z = new float[(Rings + 1) * Sectors];

    public ref float this[int edge, int sector] => ref z[edge * Sectors + sector];

    public static float EdgeRange(int edge) => edge * edge * (1 / (RingsPerRootMetre * RingsPerRootMetre));

    /// <summary>
    /// Finds each point's cell (its ring times <see cref="Sectors"/>, plus its sector) and how far across that ring it
    /// lies.
    /// </summary>
    public static void Locate(
        ReadOnlySpan<float> range,
        ReadOnlySpan<float> turn,
        ReadOnlySpan<float> z,
        Span<int> cells,
        Span<float> fractions
    )
    {
        var i = 0;
        for (; i <= range.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Locate(new(range[i..]), new(turn[i..]), new(z[i..]), out var fraction).CopyTo(cells[i..]);
            fraction.CopyTo(fractions[i..]);
        }

        for (; i < range.Length; i++)
        {
            cells[i] = Locate(new(range[i]), new(turn[i]), new(z[i]), out var fraction)[0];
            fractions[i] = fraction[0];
        }
    }

    /// <summary>Replaces each point's fraction of its ring with its height above the ground.</summary>
    public void ToHeights(ReadOnlySpan<int> cells, ReadOnlySpan<float> pointZ, Span<float> fractions)
    {
        var surface = z;
        for (var i = 0; i < cells.Length; i++)
        {
            fractions[i] = pointZ[i] - InCell(surface, cells[i], fractions[i]);
        }
    }

    public float At(float range, float turn) =>
        InCell(z, Locate(new(range), new(turn), Vector<float>.Zero, out var fraction)[0], fraction[0]);

    public void Fill(float level) => Array.Fill(z, level);

    public void CopyTo(GroundSurface other) => z.CopyTo(other.z, 0);

    /// <summary>
    /// Cuts narrow ridges down to their neighbours (a morphological opening along each ring). Along one bearing, a box
    /// that a single beam hits looks like a gentle slope; only the ground to either side gives it away.
    /// Then fills narrow troughs (a closing), which are the shadows of objects on rising ground.
    /// </summary>
    public void Smooth()
    {
        Span<float> wrapped = stackalloc float[Sectors + 2 * (MaxRidgeSectors + MinRidgeSectors)];
        for (var edge = 1; edge <= Rings; edge++)
        {
            var reach = Math.Clamp(
                (int)(RidgeHalfWidth * Sectors / (MathF.Tau * EdgeRange(edge))),
                MinRidgeSectors,
                MaxRidgeSectors
            );
            var ring = z.AsSpan(edge * Sectors, Sectors);
            Spread(ring, wrapped, reach, lowest: true);
            Spread(ring, wrapped, reach + MinRidgeSectors, lowest: false);
            Spread(ring, wrapped, MinRidgeSectors, lowest: true);
        }
    }

    /// <returns>NaN for <see cref="Nowhere"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float InCell(float[] z, int cell, float fraction) =>
        cell == Nowhere ? float.NaN : z[cell] + (z[cell + Sectors] - z[cell]) * fraction;

    private static void Spread(Span<float> ring, Span<float> wrapped, int reach, bool lowest)
    {
        ring[^reach..].CopyTo(wrapped);
        ring.CopyTo(wrapped[reach..]);
        ring[..reach].CopyTo(wrapped[(reach + Sectors)..]);
        for (var sector = 0; sector < Sectors; sector += Vector<float>.Count)
        {
            var extreme = new Vector<float>(wrapped[sector..]);
            for (var shift = 1; shift <= 2 * reach; shift++)
            {
                var next = new Vector<float>(wrapped[(sector + shift)..]);
                extreme = lowest ? Vector.MinNative(extreme, next) : Vector.MaxNative(extreme, next);
            }

            extreme.CopyTo(ring[sector..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Locate(
        Vector<float> range,
        Vector<float> turn,
        Vector<float> z,
        out Vector<float> fraction
    )
    {
        var ring = Vector.MinNative(Vector.SquareRoot(range) * RingsPerRootMetre, new Vector<float>(Rings - 0.001f));
        var whole = Vector.ConvertToInt32Native(ring);
        var sector = Vector.ConvertToInt32Native(turn * Sectors) & new Vector<int>(Sectors - 1);
        var usable =
            Vector.GreaterThan(range, Vector<float>.Zero)
            & Vector.LessThan(range + Vector.Abs(z), new Vector<float>(Polar.MaxRange));
        fraction = ring - Vector.ConvertToSingle(whole);
        return Vector.ConditionalSelect(usable, whole * Sectors + sector, new Vector<int>(Nowhere));
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Detection;

/// <summary>The ground's z round the sensor, on a polar grid whose rings widen with range as a LiDAR's do.</summary>
internal sealed class GroundSurface
{
    public const int Sectors = 256;
    public const int Rings = 64;

    /// <summary>Ring i begins at a range of (i / this)² metres. The last one takes in all that lies beyond.</summary>
    private const float RingsPerRootMetre = 6;

    /// <summary>A rise narrower than twice this, in metres, is an object rather than a hill.</summary>
    private const float RidgeHalfWidth = 1.0f;

    private const int MinRidgeSectors = 2, MaxRidgeSectors = 12;

    /// <summary>At the inner edge of each ring, and the outer edge of the last, ring by ring.</summary>
    private readonly float[] z = new float[(Rings + 1) * Sectors];

    public ref float this[int edge, int sector] => ref z[edge * Sectors + sector];

    public static float EdgeRange(int edge) => edge * edge * (1 / (RingsPerRootMetre * RingsPerRootMetre));

    /// <summary>The index of a finite place's cell: its ring times <see cref="Sectors"/>, plus its sector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Cell(float range, float turn) => float.ConvertToIntegerNative<int>(Ring(range)) * Sectors + Sector(turn);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(float range, float turn)
    {
        var ring = Ring(range);
        var whole = float.ConvertToIntegerNative<int>(ring);
        var cell = whole * Sectors + Sector(turn);
        return z[cell] + (z[cell + Sectors] - z[cell]) * (ring - whole);
    }

    public void Fill(float level) => Array.Fill(z, level);

    public void CopyTo(GroundSurface other) => z.CopyTo(other.z, 0);

    /// <summary>
    /// Cuts narrow ridges down to their neighbours (a morphological opening along each ring). Along one bearing, a box
    /// that a single beam hits looks like a gentle slope; only the ground to either side gives it away.
    /// </summary>
    public void RemoveRidges()
    {
        Span<float> wrapped = stackalloc float[Sectors + 2 * MaxRidgeSectors];
        for (var edge = 1; edge <= Rings; edge++)
        {
            var reach = Math.Clamp((int)(RidgeHalfWidth * Sectors / (MathF.Tau * EdgeRange(edge))), MinRidgeSectors, MaxRidgeSectors);
            var ring = z.AsSpan(edge * Sectors, Sectors);
            Spread(ring, wrapped, reach, lowest: true);
            Spread(ring, wrapped, reach, lowest: false);
        }
    }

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

    private static float Ring(float range) => float.MinNative(MathF.Sqrt(range) * RingsPerRootMetre, Rings - 0.001f);

    private static int Sector(float turn) => float.ConvertToIntegerNative<int>(turn * Sectors) & (Sectors - 1);
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// An elevation map of the ground around the sensor, on a polar grid. The rings widen with range, as the spacing of a
/// LiDAR's returns does. Ranges and z are in metres, and bearings in turns.
/// </summary>
internal sealed class GroundSurface
{
    public const int Sectors = 256;
    public const int Rings = 64;

    /// <summary>The cell of a point that is not finite, impossibly far, or at the sensor itself.</summary>
    public const int InvalidCell = -1;

    /// <summary>Ring i begins at a range of (i / this)² metres.</summary>
    private const float RingsPerRootMetre = 6;

    /// <summary>Just inside the last ring, which takes all points beyond it too.</summary>
    private const float MaxRingCoordinate = Rings - 0.001f;

    /// <summary>In metres. A rise narrower than twice this is an object and not a hill.</summary>
    private const float RidgeHalfWidth = 1.0f;

    /// <summary>The least half-width of a ridge, in sectors. It applies far away, where a sector is wide.</summary>
    private const int MinRidgeSectors = 2;

    /// <summary>The greatest half-width, in sectors. It applies close by, where a metre spans many sectors.</summary>
    private const int MaxRidgeSectors = 12;

    /// <summary>The z at the inner edge of each ring, and at the outer edge of the last, ring by ring.</summary>
    private readonly float[] elevations = new float[(Rings + 1) * Sectors];

    public ref float this[int edge, int sector] => ref elevations[edge * Sectors + sector];

    public static float EdgeRange(int edge) => edge * edge * (1 / (RingsPerRootMetre * RingsPerRootMetre));

    /// <summary>
    /// Finds each point's cell (its ring times <see cref="Sectors"/>, plus its sector), and how far across that ring it
    /// lies, from 0 to 1.
    /// </summary>
    public static void Locate(
        ReadOnlySpan<float> ranges,
        ReadOnlySpan<float> bearings,
        ReadOnlySpan<float> z,
        Span<int> cells,
        Span<float> fractions
    )
    {
        var i = 0;
        for (; i <= ranges.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Locate(new(ranges[i..]), new(bearings[i..]), new(z[i..]), out var fraction).CopyTo(cells[i..]);
            fraction.CopyTo(fractions[i..]);
        }

        for (; i < ranges.Length; i++)
        {
            cells[i] = Locate(new(ranges[i]), new(bearings[i]), new(z[i]), out var fraction)[0];
            fractions[i] = fraction[0];
        }
    }

    /// <summary>Replaces each point's fraction of its ring with its height above the ground.</summary>
    public void ToHeights(ReadOnlySpan<int> cells, ReadOnlySpan<float> z, Span<float> fractions)
    {
        // A local, so that the loop does not load the field again after each store.
        var surface = elevations;
        for (var i = 0; i < cells.Length; i++)
        {
            fractions[i] = z[i] - Interpolate(surface, cells[i], fractions[i]);
        }
    }

    public float ElevationAt(float range, float bearing)
    {
        var cell = Locate(new(range), new(bearing), Vector<float>.Zero, out var fraction);
        return Interpolate(elevations, cell[0], fraction[0]);
    }

    public void Fill(float elevation) => Array.Fill(elevations, elevation);

    public void CopyTo(GroundSurface other) => elevations.CopyTo(other.elevations, 0);

    /// <summary>
    /// A morphological opening and then a closing, along each ring. The opening removes narrow ridges: along one
    /// bearing, a box that a single beam hits looks like a gentle slope, and only the ground beside it shows that it is
    /// not. The closing fills narrow troughs, which are the shadows of objects on rising ground.
    /// </summary>
    public void Smooth()
    {
        Span<float> padded = stackalloc float[Sectors + 2 * (MaxRidgeSectors + MinRidgeSectors)];
        for (var edge = 1; edge <= Rings; edge++)
        {
            var ridgeSectors = (int)(RidgeHalfWidth * Sectors / (MathF.Tau * EdgeRange(edge)));
            var radius = Math.Clamp(ridgeSectors, MinRidgeSectors, MaxRidgeSectors);
            var ring = elevations.AsSpan(edge * Sectors, Sectors);

            // The opening's dilation and the closing's are done as one.
            ErodeOrDilate(ring, padded, radius, erode: true);
            ErodeOrDilate(ring, padded, radius + MinRidgeSectors, erode: false);
            ErodeOrDilate(ring, padded, MinRidgeSectors, erode: true);
        }
    }

    /// <returns>NaN for <see cref="InvalidCell"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Interpolate(float[] z, int cell, float fraction) =>
        cell == InvalidCell ? float.NaN : z[cell] + (z[cell + Sectors] - z[cell]) * fraction;

    /// <summary>Replaces each value with the least, or the greatest, within a radius of that many sectors.</summary>
    private static void ErodeOrDilate(Span<float> ring, Span<float> padded, int radius, bool erode)
    {
        ring[^radius..].CopyTo(padded);
        ring.CopyTo(padded[radius..]);
        ring[..radius].CopyTo(padded[(radius + Sectors)..]);
        for (var sector = 0; sector < Sectors; sector += Vector<float>.Count)
        {
            var extreme = new Vector<float>(padded[sector..]);
            for (var shift = 1; shift <= 2 * radius; shift++)
            {
                var next = new Vector<float>(padded[(sector + shift)..]);
                extreme = erode ? Vector.MinNative(extreme, next) : Vector.MaxNative(extreme, next);
            }

            extreme.CopyTo(ring[sector..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Locate(
        Vector<float> range,
        Vector<float> bearing,
        Vector<float> z,
        out Vector<float> fraction
    )
    {
        var ringCoordinate = Vector.MinNative(
            Vector.SquareRoot(range) * RingsPerRootMetre,
            new Vector<float>(MaxRingCoordinate)
        );
        var ring = Vector.ConvertToInt32Native(ringCoordinate);
        var sector = Vector.ConvertToInt32Native(bearing * Sectors) & new Vector<int>(Sectors - 1);

        // Both comparisons are false for NaN.
        var isValid =
            Vector.GreaterThan(range, Vector<float>.Zero)
            & Vector.LessThan(range + Vector.Abs(z), new Vector<float>(Polar.MaxRange));
        fraction = ringCoordinate - Vector.ConvertToSingle(ring);
        return Vector.ConditionalSelect(isValid, ring * Sectors + sector, new Vector<int>(InvalidCell));
    }
}

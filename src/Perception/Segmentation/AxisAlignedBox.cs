using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tiller.Perception.Segmentation;

/// <summary>The bounds of some points, along x and y.</summary>
internal readonly record struct AxisAlignedBox(Vector2 Min, Vector2 Max)
{
    public Vector2 Size => Max - Min;

    public bool IsPoint => Min == Max;

    public static AxisAlignedBox At(Vector2 point) => new(point, point);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static AxisAlignedBox Around(ReadOnlySpan<Vector2> points)
    {
        Vector2 min = points[0],
            max = min;
        foreach (var point in points)
        {
            (min, max) = (Vector2.MinNative(min, point), Vector2.MaxNative(max, point));
        }

        return new(min, max);
    }

    /// <summary>In double precision, rounded exactly as <see cref="GapSquared"/> is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double DistanceSquared(Vector2 a, Vector2 b)
    {
        var gap = Wide(a) - Wide(b);
        return Vector128.Sum(gap * gap);
    }

    /// <summary>The square of the least distance between the two, in double precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GapSquared(AxisAlignedBox other)
    {
        var gap = Vector128.MaxNative(
            Vector128.MaxNative(Wide(Min) - Wide(other.Max), Wide(other.Min) - Wide(Max)),
            Vector128<double>.Zero
        );
        return Vector128.Sum(gap * gap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Wide(Vector2 point) => Vector128.WidenLower(point.AsVector128Unsafe());
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tiller.Perception.Segmentation;

/// <summary>An axis-aligned bounding box (AABB) in x and y, in metres.</summary>
internal readonly record struct AxisAlignedBox(Vector2 Min, Vector2 Max)
{
    public Vector2 Size => Max - Min;

    public bool IsPoint => Min == Max;

    public static AxisAlignedBox At(Vector2 point) => new(point, point);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static AxisAlignedBox Around(ReadOnlySpan<Vector2> points)
    {
        var min = points[0];
        var max = min;
        foreach (var point in points)
        {
            min = Vector2.MinNative(min, point);
            max = Vector2.MaxNative(max, point);
        }

        return new(min, max);
    }

    /// <summary>In double precision, rounded exactly as <see cref="GapSquared"/> is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double DistanceSquared(Vector2 a, Vector2 b)
    {
        var gap = ToDouble(a) - ToDouble(b);
        return Vector128.Sum(gap * gap);
    }

    /// <summary>The square of the least distance between the two boxes, in double precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GapSquared(AxisAlignedBox other)
    {
        var signedGap = Vector128.MaxNative(ToDouble(Min) - ToDouble(other.Max), ToDouble(other.Min) - ToDouble(Max));
        var gap = Vector128.MaxNative(signedGap, Vector128<double>.Zero);
        return Vector128.Sum(gap * gap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> ToDouble(Vector2 point) => Vector128.WidenLower(point.AsVector128Unsafe());
}

using System.Buffers;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

internal static class ConvexHull
{
    /// <summary>A corner that stands out by less than this many metres is left out.</summary>
    private const double Flat = 0.002;

    private const long TagBits = (1 << 26) - 1;

    /// <summary>Anticlockwise; a point or a line where the spots are. Quickhull.</summary>
    public static Vec2[] Of(ReadOnlySpan<CellPoint> spots)
    {
        var buffer = ArrayPool<Vec2>.Shared.Rent(3 * spots.Length);
        var points = buffer.AsSpan(0, spots.Length);
        var (first, last) = CopyAndFindEnds(spots, points);
        var corners = buffer.AsSpan(2 * spots.Length);
        corners[0] = first;
        var hull = corners[
            ..(
                first == last
                    ? 1
                    : AddChain(first, last, first, points, buffer.AsSpan(spots.Length, spots.Length), corners)
            )
        ]
            .ToArray();
        ArrayPool<Vec2>.Shared.Return(buffer);
        return hull;
    }

    /// <summary>
    /// The rectangle of least perimeter round a hull. Least area would not do: for the two faces of a car that a LiDAR
    /// sees, the rectangle along their diagonal has the same area as the true one.
    /// </summary>
    public static OrientedBox Box(ReadOnlySpan<Vec2> hull)
    {
        var (bestAxis, best) = (new Vec2(1, 0), Bounds.Of(hull, new(1, 0)));
        for (var i = 0; i < hull.Length && hull.Length > 1; i++)
        {
            var edge = Polygon.Edge(hull, i);
            var axis = (edge.B - edge.A) / edge.A.DistanceTo(edge.B);
            var bounds = Bounds.Of(hull, axis);
            if (bounds.Size.X + bounds.Size.Y < best.Size.X + best.Size.Y)
            {
                (bestAxis, best) = (axis, bounds);
            }
        }

        return best.ToBox(bestAxis);
    }

    /// <returns>
    /// The two extreme points along the axis on which the spots spread more. Along the other, a thin wall's extremes
    /// lie anywhere on it, and its ends would be left out for being in line with them.
    /// </returns>
    private static (Vec2 First, Vec2 Last) CopyAndFindEnds(ReadOnlySpan<CellPoint> spots, Span<Vec2> points)
    {
        double minX = double.MaxValue,
            maxX = double.MinValue,
            minY = double.MaxValue,
            maxY = double.MinValue;
        for (var i = 0; i < points.Length; i++)
        {
            var point = points[i] = spots[i].Position;
            (minX, maxX) = (double.MinNative(minX, point.X), double.MaxNative(maxX, point.X));
            (minY, maxY) = (double.MinNative(minY, point.Y), double.MaxNative(maxY, point.Y));
        }

        var isTall = maxY - minY > maxX - minX;
        double least = isTall ? minY : minX,
            most = isTall ? maxY : maxX,
            first = double.MaxValue,
            last = double.MinValue;
        foreach (var point in points)
        {
            var (along, across) = isTall ? (point.Y, point.X) : (point.X, point.Y);
            first = along == least ? double.MinNative(first, across) : first;
            last = along == most ? double.MaxNative(last, across) : last;
        }

        return isTall ? (new(first, least), new(last, most)) : (new(least, first), new(most, last));
    }

    /// <summary>
    /// Lists the corners from one up to but excluding another, given a corner between them. Overwrites the points.
    /// </summary>
    /// <param name="spare">As long as the points.</param>
    /// <returns>How many corners were listed.</returns>
    private static int AddChain(Vec2 from, Vec2 apex, Vec2 to, Span<Vec2> points, Span<Vec2> spare, Span<Vec2> corners)
    {
        var (before, beforeApex, after, afterApex) = SortOutside(from, apex, to, points, spare);
        corners[0] = from;
        var count =
            before == 0 ? 1 : AddChain(from, points[beforeApex], apex, points[..before], spare[after..], corners);
        corners[count] = apex;
        return count
            + (after == 0 ? 1 : AddChain(apex, spare[afterApex], to, spare[..after], points, corners[count..]));
    }

    /// <summary>
    /// Keeps the points to the right of the chord before the apex, and moves those to the right of the chord after it
    /// to the spare buffer. Without a branch, as the side that the next point lies on is hard to predict.
    /// </summary>
    /// <returns>For each chord, how many there are and the index of the farthest.</returns>
    private static (int, int, int, int) SortOutside(Vec2 from, Vec2 apex, Vec2 to, Span<Vec2> points, Span<Vec2> spare)
    {
        Vec2 inward = apex - from,
            onward = to - apex;
        double leastBefore = Flat * inward.Length,
            leastAfter = Flat * onward.Length,
            mostBefore = 0,
            mostAfter = 0;
        int before = 0,
            after = 0;
        foreach (var point in points)
        {
            double x = point.X - apex.X,
                y = point.Y - apex.Y,
                sideBefore = x * inward.Y - y * inward.X,
                sideAfter = x * onward.Y - y * onward.X;
            mostBefore = double.MaxNative(mostBefore, Tagged(sideBefore, before));
            mostAfter = double.MaxNative(mostAfter, Tagged(sideAfter, after));
            points[before] = spare[after] = point;
            before += sideBefore > leastBefore ? 1 : 0;
            after += sideAfter > leastAfter ? 1 : 0;
        }

        return (before, Math.Min(Tag(mostBefore), before - 1), after, Math.Min(Tag(mostAfter), after - 1));
    }

    /// <summary>
    /// Gives up a value's last digits to an index, so that a plain maximum also tells where it was found.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Tagged(double value, int index) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) & ~TagBits | (uint)index);

    private static int Tag(double tagged) => (int)(BitConverter.DoubleToInt64Bits(tagged) & TagBits);
}

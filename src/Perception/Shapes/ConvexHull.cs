using System.Buffers;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>Convex hulls by Quickhull, and their bounding rectangles.</summary>
internal static class ConvexHull
{
    /// <summary>In metres. A corner that stands out by less is left out, as it is far below a LiDAR's noise.</summary>
    private const double CollinearTolerance = 0.002;

    /// <summary>The low bits of a double's mantissa that <see cref="WithIndex"/> uses.</summary>
    private const long IndexMask = (1 << 26) - 1;

    /// <returns>
    /// The corners, anticlockwise. There are only one or two if the points coincide or lie on a line.
    /// </returns>
    public static Vec2[] Of(ReadOnlySpan<CellPoint> cellPoints)
    {
        var count = cellPoints.Length;
        var buffer = ArrayPool<Vec2>.Shared.Rent(3 * count);
        var points = buffer.AsSpan(0, count);
        var spare = buffer.AsSpan(count, count);
        var corners = buffer.AsSpan(2 * count);

        var (first, last) = CopyAndFindExtremes(cellPoints, points);
        corners[0] = first;
        var cornerCount = first == last ? 1 : AddChain(first, last, first, points, spare, corners);
        var hull = corners[..cornerCount].ToArray();
        ArrayPool<Vec2>.Shared.Return(buffer);
        return hull;
    }

    /// <summary>
    /// The minimum-perimeter bounding rectangle of a hull. Minimum area is not suitable: for the two faces of a car
    /// that a LiDAR sees, the rectangle along their diagonal has the same area as the true one.
    /// </summary>
    public static OrientedBox Box(ReadOnlySpan<Vec2> hull)
    {
        var bestAxis = new Vec2(1, 0);
        var best = Bounds.Of(hull, bestAxis);
        var edgeCount = hull.Length > 1 ? hull.Length : 0;
        for (var i = 0; i < edgeCount; i++)
        {
            var edge = Polygon.Edge(hull, i);
            var axis = (edge.B - edge.A) / edge.A.DistanceTo(edge.B);
            var bounds = Bounds.Of(hull, axis);
            if (bounds.Size.X + bounds.Size.Y < best.Size.X + best.Size.Y)
            {
                bestAxis = axis;
                best = bounds;
            }
        }

        return best.ToBox(bestAxis);
    }

    /// <returns>
    /// The two extreme points along the axis on which the points spread more. Along the other axis, a thin wall's
    /// extremes lie anywhere on it, and its ends would be left out for being in line with them.
    /// </returns>
    private static (Vec2 First, Vec2 Last) CopyAndFindExtremes(ReadOnlySpan<CellPoint> cellPoints, Span<Vec2> points)
    {
        var minX = double.MaxValue;
        var maxX = double.MinValue;
        var minY = double.MaxValue;
        var maxY = double.MinValue;
        for (var i = 0; i < points.Length; i++)
        {
            var point = cellPoints[i].Position;
            points[i] = point;
            minX = double.MinNative(minX, point.X);
            maxX = double.MaxNative(maxX, point.X);
            minY = double.MinNative(minY, point.Y);
            maxY = double.MaxNative(maxY, point.Y);
        }

        // Ties are broken by the other coordinate, so that both extremes are true corners.
        var alongY = maxY - minY > maxX - minX;
        var minAlong = alongY ? minY : minX;
        var maxAlong = alongY ? maxY : maxX;
        var firstAcross = double.MaxValue;
        var lastAcross = double.MinValue;
        foreach (var point in points)
        {
            var along = alongY ? point.Y : point.X;
            var across = alongY ? point.X : point.Y;
            firstAcross = along == minAlong ? double.MinNative(firstAcross, across) : firstAcross;
            lastAcross = along == maxAlong ? double.MaxNative(lastAcross, across) : lastAcross;
        }

        return alongY
            ? (new(firstAcross, minAlong), new(lastAcross, maxAlong))
            : (new(minAlong, firstAcross), new(maxAlong, lastAcross));
    }

    /// <summary>
    /// Lists the corners from one up to but excluding another, given a corner between them. Overwrites the points.
    /// </summary>
    /// <param name="spare">Working space, at least as long as the points.</param>
    /// <returns>How many corners were listed.</returns>
    private static int AddChain(Vec2 from, Vec2 apex, Vec2 to, Span<Vec2> points, Span<Vec2> spare, Span<Vec2> corners)
    {
        var (before, after) = PartitionOutside(from, apex, to, points, spare);

        corners[0] = from;
        var countBefore = 1;
        if (before.Count != 0)
        {
            countBefore = AddChain(
                from,
                points[before.Farthest],
                apex,
                points[..before.Count],
                spare[after.Count..],
                corners
            );
        }

        corners[countBefore] = apex;
        var countAfter = 1;
        if (after.Count != 0)
        {
            countAfter = AddChain(
                apex,
                spare[after.Farthest],
                to,
                spare[..after.Count],
                points,
                corners[countBefore..]
            );
        }

        return countBefore + countAfter;
    }

    /// <summary>
    /// Keeps the points to the right of the chord before the apex, and moves those to the right of the chord after it
    /// to the spare buffer. It is branchless, because the side of the next point is hard to predict.
    /// </summary>
    private static (OutsideSet Before, OutsideSet After) PartitionOutside(
        Vec2 from,
        Vec2 apex,
        Vec2 to,
        Span<Vec2> points,
        Span<Vec2> spare
    )
    {
        // Each cross product is the distance from a chord times the chord's length.
        var chordBefore = apex - from;
        var chordAfter = to - apex;
        var thresholdBefore = CollinearTolerance * chordBefore.Length;
        var thresholdAfter = CollinearTolerance * chordAfter.Length;
        var maxBefore = 0.0;
        var maxAfter = 0.0;
        var countBefore = 0;
        var countAfter = 0;
        foreach (var point in points)
        {
            var x = point.X - apex.X;
            var y = point.Y - apex.Y;
            var crossBefore = x * chordBefore.Y - y * chordBefore.X;
            var crossAfter = x * chordAfter.Y - y * chordAfter.X;
            maxBefore = double.MaxNative(maxBefore, WithIndex(crossBefore, countBefore));
            maxAfter = double.MaxNative(maxAfter, WithIndex(crossAfter, countAfter));
            spare[countAfter] = point;
            points[countBefore] = point;
            countBefore += crossBefore > thresholdBefore ? 1 : 0;
            countAfter += crossAfter > thresholdAfter ? 1 : 0;
        }

        var before = new OutsideSet(countBefore, Math.Min(IndexIn(maxBefore), countBefore - 1));
        var after = new OutsideSet(countAfter, Math.Min(IndexIn(maxAfter), countAfter - 1));
        return (before, after);
    }

    /// <summary>
    /// Stores an index in a value's last digits, so that a plain maximum also tells where it was found.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WithIndex(double value, int index) =>
        BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(value) & ~IndexMask) | (uint)index);

    private static int IndexIn(double value) => (int)(BitConverter.DoubleToInt64Bits(value) & IndexMask);

    /// <summary>How many points lie outside a chord, and the index of the farthest.</summary>
    private readonly record struct OutsideSet(int Count, int Farthest);
}

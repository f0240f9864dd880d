using System.Buffers;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

internal static class ConvexHull
{
    /// <summary>A corner that stands out by less than this many metres is left out.</summary>
    private const double Flat = 0.002;

    /// <summary>Anticlockwise; a point or a line where the spots are. Quickhull.</summary>
    public static Vec2[] Of(ReadOnlySpan<Spot> spots)
    {
        var buffer = ArrayPool<Vec2>.Shared.Rent(3 * spots.Length);
        var points = buffer.AsSpan(0, spots.Length);
        Vec2 first = spots[0].Position, last = first;
        for (var i = 0; i < points.Length; i++)
        {
            var point = points[i] = spots[i].Position;
            first = point.X <= first.X && (point.X < first.X || point.Y < first.Y) ? point : first;
            last = point.X >= last.X && (point.X > last.X || point.Y > last.Y) ? point : last;
        }

        var corners = buffer.AsSpan(2 * spots.Length);
        corners[0] = first;
        var hull = corners[..(first == last ? 1 : AddChain(first, last, first, points, buffer.AsSpan(spots.Length, spots.Length), corners))].ToArray();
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

    /// <summary>Lists the corners from one up to but excluding another, given a corner between them. Overwrites the points.</summary>
    /// <param name="spare">As long as the points.</param>
    /// <returns>How many corners were listed.</returns>
    private static int AddChain(Vec2 from, Vec2 apex, Vec2 to, Span<Vec2> points, Span<Vec2> spare, Span<Vec2> corners)
    {
        var (after, afterApex) = Outside(apex, to, points, spare);
        var (before, beforeApex) = Outside(from, apex, points, points);
        corners[0] = from;
        var count = before == 0 ? 1 : AddChain(from, beforeApex, apex, points[..before], spare[after..], corners);
        corners[count] = apex;
        return count + (after == 0 ? 1 : AddChain(apex, afterApex, to, spare[..after], points, corners[count..]));
    }

    /// <summary>Copies the points that lie to the right of a chord, and finds the farthest.</summary>
    private static (int Count, Vec2 Farthest) Outside(Vec2 from, Vec2 to, ReadOnlySpan<Vec2> points, Span<Vec2> outside)
    {
        var chord = to - from;
        var least = Flat * chord.Length;
        var (count, most, farthest) = (0, least, 0);
        foreach (var point in points)
        {
            var side = (point.X - from.X) * chord.Y - (point.Y - from.Y) * chord.X;
            if (side > most)
            {
                (most, farthest) = (side, count);
            }

            // Without a branch: which side the next point lies on is hard to predict.
            outside[count] = point;
            count += side > least ? 1 : 0;
        }

        return (count, outside[farthest]);
    }
}

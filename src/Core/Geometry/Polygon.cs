namespace Tiller.Core.Geometry;

/// <summary>
/// Tests on polygons given by their corners. They may be concave, repeat a corner, or be a mere point or line.
/// </summary>
public static class Polygon
{
    /// <summary>The edge that leaves corner <paramref name="index"/>.</summary>
    public static Segment Edge(ReadOnlySpan<Vec2> polygon, int index) =>
        new(polygon[index], polygon[index + 1 == polygon.Length ? 0 : index + 1]);

    /// <summary>By the even-odd rule: it counts the edges that a ray from the point along +x crosses.</summary>
    public static bool Contains(ReadOnlySpan<Vec2> polygon, Vec2 point)
    {
        var inside = false;
        for (var i = 0; i < polygon.Length; i++)
        {
            var edge = Edge(polygon, i);
            var spansRay = (edge.A.Y > point.Y) != (edge.B.Y > point.Y);
            if (spansRay)
            {
                var goesUp = edge.B.Y > edge.A.Y;
                var pointIsOnLeft = edge.Side(point) > 0;
                inside ^= pointIsOnLeft == goesUp;
            }
        }

        return inside;
    }

    /// <summary>Zero for a point inside.</summary>
    public static double Distance(ReadOnlySpan<Vec2> polygon, Vec2 point)
    {
        if (Contains(polygon, point))
        {
            return 0;
        }

        var leastSquared = double.PositiveInfinity;
        for (var i = 0; i < polygon.Length; i++)
        {
            leastSquared = Math.Min(leastSquared, (Edge(polygon, i).Nearest(point) - point).LengthSquared);
        }

        return Math.Sqrt(leastSquared);
    }

    /// <summary>Zero when they overlap.</summary>
    public static double Distance(ReadOnlySpan<Vec2> first, ReadOnlySpan<Vec2> second)
    {
        var least = double.PositiveInfinity;
        for (var i = 0; i < first.Length; i++)
        {
            for (var j = 0; j < second.Length; j++)
            {
                if (Edge(first, i).Crosses(Edge(second, j)))
                {
                    return 0;
                }
            }

            least = Math.Min(least, Distance(second, first[i]));
        }

        foreach (var corner in second)
        {
            least = Math.Min(least, Distance(first, corner));
        }

        return least;
    }
}

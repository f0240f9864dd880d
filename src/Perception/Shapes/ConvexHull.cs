using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

internal static class ConvexHull
{
    /// <summary>A corner that stands out by less than this many metres is left out.</summary>
    private const double Flat = 0.002;

    /// <summary>Anticlockwise; a point or a line where the spots are. Quickhull, which reorders the spots.</summary>
    public static Vec2[] Of(Span<Spot> spots)
    {
        Vec2 first = spots[0].Position, last = first;
        foreach (ref var spot in spots)
        {
            var point = spot.Position;
            first = point.X < first.X || (point.X == first.X && point.Y < first.Y) ? point : first;
            last = point.X > last.X || (point.X == last.X && point.Y > last.Y) ? point : last;
        }

        if (first == last)
        {
            return [first];
        }

        List<Vec2> corners = new(16);
        var used = AddChain(new(first, last), spots, corners);
        AddChain(new(last, first), spots[used..], corners);
        return [.. corners];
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

        var centre = bestAxis * best.Centre.X + bestAxis.Left * best.Centre.Y;
        return best.Size.X >= best.Size.Y
            ? new(centre, bestAxis.Bearing, best.Size.X, best.Size.Y)
            : new(centre, bestAxis.Left.Bearing, best.Size.Y, best.Size.X);
    }

    /// <summary>Adds the chord's start and the corners to its right.</summary>
    /// <returns>How many spots lie to its right; they are moved to the front.</returns>
    private static int AddChain(Segment chord, Span<Spot> spots, List<Vec2> corners)
    {
        var least = Flat * chord.A.DistanceTo(chord.B);
        var (outside, farthest, apex) = (0, 0.0, chord.A);
        for (var i = 0; i < spots.Length; i++)
        {
            var side = -chord.Side(spots[i].Position);
            if (side > least)
            {
                (farthest, apex) = side > farthest ? (side, spots[i].Position) : (farthest, apex);
                (spots[outside], spots[i]) = (spots[i], spots[outside]);
                outside++;
            }
        }

        if (outside == 0)
        {
            corners.Add(chord.A);
            return 0;
        }

        var used = AddChain(new(chord.A, apex), spots[..outside], corners);
        AddChain(new(apex, chord.B), spots[used..outside], corners);
        return outside;
    }
}

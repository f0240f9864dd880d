using System.Numerics;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Whether two crowds of points come within a distance of each other, without trying every pair: each crowd drops the
/// points that are too far from the other's bounds, and then the wider one is halved.
/// </summary>
internal sealed class ClosePairSearch(double distanceSquared)
{
    private readonly ScratchBuffer<Vector2> copies = new();

    public bool HasClosePair(ReadOnlySpan<Vector2> first, ReadOnlySpan<Vector2> second)
    {
        var both = copies.Resize(first.Length + second.Length);
        first.CopyTo(both);
        second.CopyTo(both[first.Length..]);
        return Search(both[..first.Length], both[first.Length..]);
    }

    private bool Search(Span<Vector2> first, Span<Vector2> second)
    {
        first = Near(first, AxisAlignedBox.Around(second));
        if (first.IsEmpty)
        {
            return false;
        }

        var firstBounds = AxisAlignedBox.Around(first);
        second = Near(second, firstBounds);
        if (second.IsEmpty)
        {
            return false;
        }

        // Bounds that have shrunk to one place made the test above an exact one.
        var secondBounds = AxisAlignedBox.Around(second);
        if (firstBounds.IsPoint || AxisAlignedBox.DistanceSquared(first[0], second[0]) <= distanceSquared)
        {
            return true;
        }

        return firstBounds.Size.LengthSquared() >= secondBounds.Size.LengthSquared()
            ? SearchHalves(first, firstBounds, second)
            : SearchHalves(second, secondBounds, first);
    }

    private bool SearchHalves(Span<Vector2> wide, AxisAlignedBox bounds, Span<Vector2> other)
    {
        var axis = bounds.Size.X >= bounds.Size.Y ? 0 : 1;
        var (middle, lower) = (((double)bounds.Min[axis] + bounds.Max[axis]) / 2, 0);
        for (var i = 0; i < wide.Length; i++)
        {
            var point = wide[i];
            (wide[i], wide[lower]) = (wide[lower], point);
            lower += point[axis] < middle ? 1 : 0;
        }

        return Search(wide[..lower], other) || Search(wide[lower..], other);
    }

    /// <summary>Moves the points that are within reach of the bounds to the front.</summary>
    private Span<Vector2> Near(Span<Vector2> points, AxisAlignedBox bounds)
    {
        var count = 0;
        for (var i = 0; i < points.Length; i++)
        {
            var point = points[i];
            (points[i], points[count]) = (points[count], point);
            count += bounds.GapSquared(AxisAlignedBox.At(point)) <= distanceSquared ? 1 : 0;
        }

        return points[..count];
    }
}

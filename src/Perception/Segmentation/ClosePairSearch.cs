using System.Numerics;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Finds whether two large sets of points come within a distance of each other, by divide and conquer. Each set drops
/// the points that are too far from the other's bounding box, and then the wider set is halved. Trying every pair would
/// take quadratic time.
/// </summary>
internal sealed class ClosePairSearch(double distanceSquared)
{
    /// <summary>The search reorders points, so it works on copies.</summary>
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
        first = KeepNear(first, AxisAlignedBox.Around(second));
        if (first.IsEmpty)
        {
            return false;
        }

        var firstBounds = AxisAlignedBox.Around(first);
        second = KeepNear(second, firstBounds);
        if (second.IsEmpty)
        {
            return false;
        }

        // If the box has shrunk to a point, the test above was exact.
        var secondBounds = AxisAlignedBox.Around(second);
        if (firstBounds.IsPoint || AxisAlignedBox.DistanceSquared(first[0], second[0]) <= distanceSquared)
        {
            return true;
        }

        return firstBounds.Size.LengthSquared() >= secondBounds.Size.LengthSquared()
            ? SearchHalves(first, firstBounds, second)
            : SearchHalves(second, secondBounds, first);
    }

    private bool SearchHalves(Span<Vector2> wider, AxisAlignedBox bounds, Span<Vector2> other)
    {
        var axis = bounds.Size.X >= bounds.Size.Y ? 0 : 1;
        var middle = ((double)bounds.Min[axis] + bounds.Max[axis]) / 2;
        var lowerCount = 0;
        for (var i = 0; i < wider.Length; i++)
        {
            var point = wider[i];
            wider[i] = wider[lowerCount];
            wider[lowerCount] = point;
            lowerCount += point[axis] < middle ? 1 : 0;
        }

        return Search(wider[..lowerCount], other) || Search(wider[lowerCount..], other);
    }

    /// <summary>Moves the points that are within the distance of the box to the front, and returns them.</summary>
    private Span<Vector2> KeepNear(Span<Vector2> points, AxisAlignedBox bounds)
    {
        var count = 0;
        for (var i = 0; i < points.Length; i++)
        {
            var point = points[i];
            points[i] = points[count];
            points[count] = point;
            count += bounds.GapSquared(AxisAlignedBox.At(point)) <= distanceSquared ? 1 : 0;
        }

        return points[..count];
    }
}

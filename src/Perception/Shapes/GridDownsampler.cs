using Tiller.Perception.Buffers;

namespace Tiller.Perception.Shapes;

/// <summary>
/// A 2-D voxel grid filter: it keeps one point for each square cell, with the heights of all the cell's points. A
/// cluster lists near points together, so a small direct-mapped cache of the latest cells finds almost every repeat.
/// </summary>
/// <param name="maxCoordinate">No x or y is larger than this in magnitude, in metres.</param>
internal sealed class GridDownsampler(float maxCoordinate)
{
    /// <summary>
    /// A cell's key is its row times this, plus its column. Adding 8 puts adjacent rows 8 entries apart in the cache.
    /// </summary>
    private const int RowStride = (1 << 15) + 8;

    /// <summary>Holds a block of 8 by 8 cells. It must be a power of two.</summary>
    private const int CacheSize = 64;

    private readonly ScratchBuffer<int> cellBuffer = new();
    private readonly ScratchBuffer<int> firstPointBuffer = new();
    private readonly ScratchBuffer<CellPoint> output = new();

    /// <returns>Valid until the next call.</returns>
    public Span<CellPoint> Downsample(
        ReadOnlySpan<float> x,
        ReadOnlySpan<float> y,
        ReadOnlySpan<float> heights,
        ReadOnlySpan<int> members,
        double cellSize
    )
    {
        var cells = cellBuffer.Resize(members.Length);
        var firstPoints = firstPointBuffer.Resize(members.Length);

        // The offset makes every key positive, so that none matches an empty entry of the cache.
        FindKeys(x, y, members, (float)(1 / cellSize), offset: maxCoordinate + 1, cells);
        var cellCount = NumberCells(members, cells, firstPoints);
        var points = output.Resize(cellCount);
        for (var i = 0; i < points.Length; i++)
        {
            points[i] = new(new(x[firstPoints[i]], y[firstPoints[i]]), float.MaxValue, float.MinValue);
        }

        AddHeights(heights, members, cells, points);
        return points;
    }

    private static void FindKeys(
        ReadOnlySpan<float> x,
        ReadOnlySpan<float> y,
        ReadOnlySpan<int> members,
        float cellsPerMetre,
        float offset,
        Span<int> keys
    )
    {
        for (var i = 0; i < members.Length; i++)
        {
            var point = members[i];
            var row = float.ConvertToIntegerNative<int>((y[point] + offset) * cellsPerMetre);
            var column = float.ConvertToIntegerNative<int>((x[point] + offset) * cellsPerMetre);
            keys[i] = row * RowStride + column;
        }
    }

    /// <summary>Replaces each key with its cell's index, and notes each cell's first point.</summary>
    /// <returns>How many cells there are.</returns>
    private static int NumberCells(ReadOnlySpan<int> members, Span<int> keys, Span<int> firstPoints)
    {
        Span<(int Key, int Index)> cache = stackalloc (int, int)[CacheSize];
        var count = 0;
        for (var i = 0; i < members.Length; i++)
        {
            // Branchless, because a miss is hard to predict. On a miss the mask is all ones, and the index is count.
            ref var entry = ref cache[keys[i] & (CacheSize - 1)];
            var miss = entry.Key != keys[i] ? 1 : 0;
            var index = entry.Index + ((count - entry.Index) & -miss);
            entry.Key = keys[i];
            entry.Index = index;
            keys[i] = index;
            firstPoints[count] = members[i];
            count += miss;
        }

        return count;
    }

    private static void AddHeights(
        ReadOnlySpan<float> heights,
        ReadOnlySpan<int> members,
        ReadOnlySpan<int> cells,
        Span<CellPoint> points
    )
    {
        for (var i = 0; i < members.Length; i++)
        {
            var height = heights[members[i]];
            points[cells[i]].IncludeHeights(height, height);
        }
    }
}

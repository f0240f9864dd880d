using System.Numerics;
using System.Runtime.Intrinsics;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>A square cell that holds points: its run of <see cref="PointGrid.Points"/>, and their bounds.</summary>
internal struct GridCell
{
    public int Key,
        Start,
        Count;
    public AxisAlignedBox Bounds;

    public readonly int End => Start + Count;
}

/// <summary>Points sorted into square cells, in time that is linear in the points whatever the grid's size.</summary>
internal sealed class PointGrid
{
    /// <summary>Empty cells round the edge, so that neighbours need no bounds test.</summary>
    private const int Border = 3;

    private readonly double cellsPerMetre,
        offset;

    private readonly int[] slots;
    private readonly ScratchBuffer<GridCell> cells = new();
    private readonly ScratchBuffer<int> keys = new(),
        ranks = new(),
        usedKeys = new(),
        source = new();
    private readonly ScratchBuffer<Vector2> points = new();

    /// <param name="reach">No coordinate is larger than this.</param>
    public PointGrid(double cellSize, double reach)
    {
        cellsPerMetre = 1 / cellSize;
        offset = Math.Ceiling(reach * cellsPerMetre) + Border;
        Width = 2 * (int)offset + 1;
        slots = new int[Width * Width];
    }

    /// <summary>A cell's key is its row times this, plus its column.</summary>
    public int Width { get; }

    public ReadOnlySpan<GridCell> Cells => cells.Span;

    /// <summary>Cell by cell.</summary>
    public ReadOnlySpan<Vector2> Points => points.Span;

    /// <summary>Where each sorted point stood in the input.</summary>
    public ReadOnlySpan<int> Source => source.Span;

    /// <summary>
    /// For each key, one more than its cell's index in <see cref="Cells"/>, or zero where there are no points.
    /// </summary>
    public ReadOnlySpan<int> Slots => slots;

    /// <param name="chosen">The indices of the points to take.</param>
    public void Fill(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> chosen)
    {
        foreach (ref readonly var cell in Cells)
        {
            slots[cell.Key] = 0;
        }

        // A counting sort, in which each slot holds first its cell's count, then its start, and only then its index.
        FindKeys(x, y, chosen);
        var used = CountPoints();
        var made = cells.Resize(used.Length);
        for (int c = 0, start = 0; c < made.Length; start += made[c++].Count)
        {
            made[c] = new()
            {
                Key = used[c],
                Start = start,
                Count = slots[used[c]],
            };
            slots[used[c]] = start;
        }

        Place(x, y, chosen);
        var sorted = Points;
        for (var c = 0; c < made.Length; c++)
        {
            made[c].Bounds = AxisAlignedBox.Around(sorted.Slice(made[c].Start, made[c].Count));
            slots[made[c].Key] = c + 1;
        }
    }

    private void FindKeys(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> chosen)
    {
        var key = keys.Resize(chosen.Length);
        var (scale, shift, width) = (
            Vector128.Create(cellsPerMetre),
            Vector128.Create(offset),
            Vector128.Create(1.0, Width)
        );
        for (var i = 0; i < chosen.Length; i++)
        {
            var columnAndRow = Vector128.Floor(
                Vector128.WidenLower(new Vector2(x[chosen[i]], y[chosen[i]]).AsVector128Unsafe()) * scale + shift
            );
            key[i] = double.ConvertToIntegerNative<int>(Vector128.Sum(columnAndRow * width));
        }
    }

    /// <summary>Gives each point its rank within its cell.</summary>
    /// <returns>The keys of the cells that hold points.</returns>
    private Span<int> CountPoints()
    {
        Span<int> key = keys.Span,
            counts = slots,
            rank = ranks.Resize(key.Length),
            used = usedKeys.Resize(key.Length);
        var count = 0;
        for (var i = 0; i < key.Length; i++)
        {
            // Without a branch: whether a point opens a new cell is hard to predict.
            var before = rank[i] = counts[key[i]]++;
            used[count] = key[i];
            count += before == 0 ? 1 : 0;
        }

        return used[..count];
    }

    private void Place(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> chosen)
    {
        Span<int> key = keys.Span,
            starts = slots,
            rank = ranks.Span,
            from = source.Resize(chosen.Length);
        var sorted = points.Resize(chosen.Length);
        for (var i = 0; i < chosen.Length; i++)
        {
            int at = starts[key[i]] + rank[i],
                point = chosen[i];
            from[at] = point;
            sorted[at] = new(x[point], y[point]);
        }
    }
}

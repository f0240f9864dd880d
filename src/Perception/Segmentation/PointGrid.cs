using System.Numerics;
using System.Runtime.Intrinsics;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>A square cell that holds points: its range of <see cref="PointGrid.Points"/>, and their bounds.</summary>
internal struct GridCell
{
    public int Key;
    public int Start;
    public int Count;
    public AxisAlignedBox Bounds;

    public readonly int End => Start + Count;
}

/// <summary>
/// A uniform grid for neighbour searches. It is filled by a counting sort, so the time is linear in the number of
/// points and does not depend on the grid's size.
/// </summary>
internal sealed class PointGrid
{
    /// <summary>Empty cells around the edge, so that looking up a neighbour needs no bounds test.</summary>
    private const int BorderCells = 3;

    private readonly double cellsPerMetre;

    /// <summary>The row and the column of the origin.</summary>
    private readonly double originCell;

    private readonly int[] slots;
    private readonly ScratchBuffer<GridCell> cells = new();
    private readonly ScratchBuffer<int> pointKeys = new();
    private readonly ScratchBuffer<int> pointRanks = new();
    private readonly ScratchBuffer<int> occupiedKeys = new();
    private readonly ScratchBuffer<int> inputIndices = new();
    private readonly ScratchBuffer<Vector2> points = new();

    /// <param name="cellSize">In metres.</param>
    /// <param name="maxCoordinate">No x or y is larger than this in magnitude, in metres.</param>
    public PointGrid(double cellSize, double maxCoordinate)
    {
        cellsPerMetre = 1 / cellSize;
        originCell = Math.Ceiling(maxCoordinate * cellsPerMetre) + BorderCells;
        Width = 2 * (int)originCell + 1;
        slots = new int[Width * Width];
    }

    /// <summary>In cells. A cell's key is its row times this, plus its column.</summary>
    public int Width { get; }

    /// <summary>Only those that hold points.</summary>
    public ReadOnlySpan<GridCell> Cells => cells.Span;

    /// <summary>Sorted by cell.</summary>
    public ReadOnlySpan<Vector2> Points => points.Span;

    /// <summary>For each sorted point, its index in the input.</summary>
    public ReadOnlySpan<int> InputIndices => inputIndices.Span;

    /// <summary>
    /// For each key, one more than its cell's index in <see cref="Cells"/>, or zero where there are no points.
    /// </summary>
    public ReadOnlySpan<int> Slots => slots;

    /// <param name="selected">The indices of the points to take.</param>
    public void Fill(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> selected)
    {
        foreach (ref readonly var cell in Cells)
        {
            slots[cell.Key] = 0;
        }

        // During the sort, each slot holds first its cell's count, then its start, and at last its index.
        FindKeys(x, y, selected);
        var keys = CountPoints();
        var newCells = cells.Resize(keys.Length);
        var start = 0;
        for (var c = 0; c < newCells.Length; c++)
        {
            var count = slots[keys[c]];
            newCells[c] = new()
            {
                Key = keys[c],
                Start = start,
                Count = count,
            };
            slots[keys[c]] = start;
            start += count;
        }

        SortPoints(x, y, selected);
        var sorted = Points;
        for (var c = 0; c < newCells.Length; c++)
        {
            newCells[c].Bounds = AxisAlignedBox.Around(sorted.Slice(newCells[c].Start, newCells[c].Count));
            slots[newCells[c].Key] = c + 1;
        }
    }

    private void FindKeys(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> selected)
    {
        var keys = pointKeys.Resize(selected.Length);
        var scale = Vector128.Create(cellsPerMetre);
        var origin = Vector128.Create(originCell);
        var strides = Vector128.Create(1.0, Width);
        for (var i = 0; i < selected.Length; i++)
        {
            var point = Vector128.WidenLower(new Vector2(x[selected[i]], y[selected[i]]).AsVector128Unsafe());
            var columnAndRow = Vector128.Floor(point * scale + origin);
            keys[i] = double.ConvertToIntegerNative<int>(Vector128.Sum(columnAndRow * strides));
        }
    }

    /// <summary>Counts each cell's points, and gives each point its rank within its cell.</summary>
    /// <returns>The keys of the cells that hold points.</returns>
    private Span<int> CountPoints()
    {
        var keys = pointKeys.Span;
        Span<int> counts = slots;
        var ranks = pointRanks.Resize(keys.Length);
        var occupied = occupiedKeys.Resize(keys.Length);
        var occupiedCount = 0;
        for (var i = 0; i < keys.Length; i++)
        {
            ref var count = ref counts[keys[i]];
            var rank = count;
            count = rank + 1;
            ranks[i] = rank;

            // Branchless: whether a point is the first of its cell is hard to predict.
            occupied[occupiedCount] = keys[i];
            occupiedCount += rank == 0 ? 1 : 0;
        }

        return occupied[..occupiedCount];
    }

    private void SortPoints(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> selected)
    {
        var keys = pointKeys.Span;
        Span<int> starts = slots;
        var ranks = pointRanks.Span;
        var indices = inputIndices.Resize(selected.Length);
        var sorted = points.Resize(selected.Length);
        for (var i = 0; i < selected.Length; i++)
        {
            var destination = starts[keys[i]] + ranks[i];
            var point = selected[i];
            indices[destination] = point;
            sorted[destination] = new(x[point], y[point]);
        }
    }
}

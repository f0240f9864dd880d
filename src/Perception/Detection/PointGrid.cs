using System.Runtime.CompilerServices;

namespace Tiller.Perception.Detection;

/// <summary>A square cell that holds points: its run of <see cref="PointGrid.X"/> and <see cref="PointGrid.Y"/>, and their bounds.</summary>
internal struct GridCell
{
    public int Key, Start, End;
    public float MinX, MaxX, MinY, MaxY;

    public readonly int Count => End - Start;

    /// <summary>No point of this cell is nearer to that rectangle than the root of this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double GapSquared(double minX, double maxX, double minY, double maxY)
    {
        var dx = double.MaxNative(0, double.MaxNative(MinX - maxX, minX - MaxX));
        var dy = double.MaxNative(0, double.MaxNative(MinY - maxY, minY - MaxY));
        return dx * dx + dy * dy;
    }
}

/// <summary>Points sorted into square cells, in time that is linear in the points whatever the grid's size.</summary>
internal sealed class PointGrid
{
    /// <summary>Empty cells round the edge, so that neighbours need no bounds test.</summary>
    private const int Border = 3;

    private readonly double cellsPerMetre, offset;

    /// <summary>For each key, one more than its cell's index, or zero.</summary>
    private readonly int[] slots;
    private readonly Scratch<GridCell> cells = new();
    private readonly Scratch<int> cellOfPoint = new(), source = new();
    private readonly Scratch<float> x = new(), y = new();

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

    public ReadOnlySpan<float> X => x.Span;

    public ReadOnlySpan<float> Y => y.Span;

    /// <summary>Where each sorted point stood in the input.</summary>
    public ReadOnlySpan<int> Source => source.Span;

    /// <returns>An index into <see cref="Cells"/>, or -1 where there are no points.</returns>
    public int Find(int key) => slots[key] - 1;

    /// <param name="chosen">The indices of the points to take.</param>
    public void Fill(ReadOnlySpan<float> allX, ReadOnlySpan<float> allY, ReadOnlySpan<int> chosen)
    {
        foreach (ref readonly var cell in Cells)
        {
            slots[cell.Key] = 0;
        }

        CountPoints(allX, allY, chosen);
        var filled = cells.Span;
        var start = 0;
        foreach (ref var cell in filled)
        {
            (cell.Start, cell.End, start) = (start, start, start + cell.End);
        }

        Span<float> sortedX = x.Take(chosen.Length), sortedY = y.Take(chosen.Length);
        Span<int> from = source.Take(chosen.Length), homes = cellOfPoint.Span;
        for (var i = 0; i < chosen.Length; i++)
        {
            ref var cell = ref filled[homes[i]];
            int at = cell.End++, point = chosen[i];
            float px = allX[point], py = allY[point];
            (sortedX[at], sortedY[at], from[at]) = (px, py, point);
            (cell.MinX, cell.MaxX) = (float.MinNative(cell.MinX, px), float.MaxNative(cell.MaxX, px));
            (cell.MinY, cell.MaxY) = (float.MinNative(cell.MinY, py), float.MaxNative(cell.MaxY, py));
        }
    }

    /// <summary>Makes the cells, each with its number of points in <see cref="GridCell.End"/>.</summary>
    private void CountPoints(ReadOnlySpan<float> allX, ReadOnlySpan<float> allY, ReadOnlySpan<int> chosen)
    {
        var made = cells.Take(Math.Min(chosen.Length, slots.Length));
        var homes = cellOfPoint.Take(chosen.Length);
        var count = 0;
        for (var i = 0; i < chosen.Length; i++)
        {
            float px = allX[chosen[i]], py = allY[chosen[i]];
            var key = Line(py) * Width + Line(px);
            ref var slot = ref slots[key];
            if (slot == 0)
            {
                made[count] = new() { Key = key, MinX = px, MaxX = px, MinY = py, MaxY = py };
                slot = ++count;
            }

            homes[i] = slot - 1;
            made[slot - 1].End++;
        }

        cells.Trim(count);
    }

    private int Line(float coordinate) => double.ConvertToIntegerNative<int>(coordinate * cellsPerMetre + offset);
}

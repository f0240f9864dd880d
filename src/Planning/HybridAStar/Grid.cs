using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>Square cells over a rectangle of the map, numbered row by row.</summary>
internal sealed class Grid
{
    /// <summary>Beyond this the cells grow, which bounds a search's memory however far its goal is.</summary>
    private const int MaxCellsAcross = 400;

    private readonly Vec2 low;

    /// <summary>Covers two points and so much round them.</summary>
    public Grid(Vec2 a, Vec2 b, double border, double cellSize)
    {
        low = new(Math.Min(a.X, b.X) - border, Math.Min(a.Y, b.Y) - border);
        var (width, height) = (Math.Abs(a.X - b.X) + 2 * border, Math.Abs(a.Y - b.Y) + 2 * border);
        CellSize = Math.Max(cellSize, Math.Max(width, height) / MaxCellsAcross);
        (Columns, Rows) = ((int)(width / CellSize) + 3, (int)(height / CellSize) + 3);
        low -= new Vec2(CellSize, CellSize);
    }

    public double CellSize { get; }

    public int Columns { get; }

    public int Rows { get; }

    public int Count => Columns * Rows;

    /// <summary>
    /// -1 outside the grid or in its outermost cells, so that every cell returned has eight neighbours.
    /// </summary>
    public int CellAt(Vec2 point)
    {
        var (column, row) = ((point.X - low.X) / CellSize, (point.Y - low.Y) / CellSize);
        return column >= 1 && row >= 1 && column < Columns - 1 && row < Rows - 1
            ? (int)row * Columns + (int)column
            : -1;
    }

    public Vec2 CentreOf(int cell) => low + new Vec2(cell % Columns + 0.5, cell / Columns + 0.5) * CellSize;
}

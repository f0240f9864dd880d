using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>Square cells over a rectangle of the map, numbered row by row.</summary>
internal sealed class CellGrid
{
    /// <summary>In place of a cell's number.</summary>
    public const int Outside = -1;

    /// <summary>Beyond this the cells grow, which bounds a search's memory however far its goal is.</summary>
    private const int MaxCellsAcross = 400;

    /// <summary>One cell for the remainder of the division, and a rim cell on each side.</summary>
    private const int ExtraCells = 3;

    private readonly Vec2 origin;

    /// <summary>Covers two points, and a border of so many metres around them.</summary>
    public CellGrid(Vec2 a, Vec2 b, double border, double minCellSize)
    {
        var width = Math.Abs(a.X - b.X) + 2 * border;
        var height = Math.Abs(a.Y - b.Y) + 2 * border;
        CellSize = Math.Max(minCellSize, Math.Max(width, height) / MaxCellsAcross);
        Columns = (int)(width / CellSize) + ExtraCells;
        Rows = (int)(height / CellSize) + ExtraCells;
        origin = new(Math.Min(a.X, b.X) - border - CellSize, Math.Min(a.Y, b.Y) - border - CellSize);
    }

    public double CellSize { get; }

    /// <summary>From a cell's centre to its corner.</summary>
    public double HalfDiagonal => CellSize / Math.Sqrt(2);

    public int Columns { get; }

    public int Rows { get; }

    public int Count => Columns * Rows;

    /// <summary>The rim counts as <see cref="Outside"/>, so that every cell returned has eight neighbours.</summary>
    public int CellAt(Vec2 point)
    {
        var column = (point.X - origin.X) / CellSize;
        var row = (point.Y - origin.Y) / CellSize;
        var isInside = column >= 1 && row >= 1 && column < Columns - 1 && row < Rows - 1;
        return isInside ? (int)row * Columns + (int)column : Outside;
    }

    public Vec2 CentreOf(int cell) => origin + new Vec2(cell % Columns + 0.5, cell / Columns + 0.5) * CellSize;
}

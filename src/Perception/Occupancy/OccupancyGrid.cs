using System.Runtime.InteropServices;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Occupancy;

/// <summary>
/// A sparse 2.5-D occupancy grid in the map frame. It stores only the cells in which a static object has been seen.
/// </summary>
/// <param name="cellSize">In metres.</param>
internal sealed class OccupancyGrid(double cellSize)
{
    private readonly List<OccupancyCell> cells = [];
    private readonly Dictionary<long, int> indexOfKey = [];

    public GridLayout Layout { get; } = new(cellSize);

    public double CellSize => Layout.CellSize;

    /// <summary>Valid until a cell is added or removed.</summary>
    public Span<OccupancyCell> Cells => CollectionsMarshal.AsSpan(cells);

    /// <summary>Whether a position's cell has been occupied since before that time.</summary>
    public bool WasOccupied(Vec2 position, double before) =>
        indexOfKey.TryGetValue(Layout.KeyOf(position), out var index) && Cells[index].FirstSeen < before;

    /// <summary>Whether a position's cell, or one next to it, has been occupied since before that time.</summary>
    /// <param name="exceptTrackId">Cells that this track hit last do not count.</param>
    public bool WasOccupiedNear(Vec2 position, double before, int? exceptTrackId = null)
    {
        var key = Layout.KeyOf(position);
        foreach (var offset in GridLayout.NeighbourOffsets)
        {
            if (indexOfKey.TryGetValue(key + offset, out var index) && Counts(Cells[index], before, exceptTrackId))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The greatest height of the cells that <see cref="WasOccupiedNear"/> finds; zero if there is none.
    /// </summary>
    public float TopNear(Vec2 position, double before, int exceptTrackId)
    {
        var key = Layout.KeyOf(position);
        var top = 0f;
        foreach (var offset in GridLayout.NeighbourOffsets)
        {
            if (indexOfKey.TryGetValue(key + offset, out var index) && Counts(Cells[index], before, exceptTrackId))
            {
                top = Math.Max(top, Cells[index].Point.Top);
            }
        }

        return top;
    }

    /// <summary>The cell at a position. A new one has no hits.</summary>
    public ref OccupancyCell GetOrAdd(Vec2 position)
    {
        var key = Layout.KeyOf(position);
        ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexOfKey, key, out var exists);
        if (!exists)
        {
            index = cells.Count;
            cells.Add(new() { Key = key });
        }

        return ref Cells[index];
    }

    /// <summary>Moves the last cell into the gap, so a loop that removes cells must run backwards.</summary>
    public void RemoveAt(int index)
    {
        indexOfKey[cells[^1].Key] = index;
        indexOfKey.Remove(cells[index].Key);
        cells[index] = cells[^1];
        cells.RemoveAt(cells.Count - 1);
    }

    public void Clear()
    {
        cells.Clear();
        indexOfKey.Clear();
    }

    private static bool Counts(in OccupancyCell cell, double before, int? exceptTrackId) =>
        cell.FirstSeen < before && cell.TrackId != exceptTrackId;
}

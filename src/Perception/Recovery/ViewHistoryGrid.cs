using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;

namespace Tiller.Perception.Recovery;

/// <summary>
/// A sparse grid in the map frame that records in which of the latest views each cell had a return. A history has one
/// bit for each view, and the lowest bit is the newest view.
/// </summary>
/// <param name="cellSize">In metres.</param>
internal sealed class ViewHistoryGrid(double cellSize)
{
    /// <summary>How many views a history holds.</summary>
    public const int Views = 16;

    private readonly Dictionary<long, (uint History, int View)> cells = [];
    private int view;

    public GridLayout Layout { get; } = new(cellSize);

    public void BeginView()
    {
        view++;
        if (view % Views != 0)
        {
            return;
        }

        foreach (var (key, cell) in cells)
        {
            if (view - cell.View >= Views)
            {
                cells.Remove(key);
            }
        }
    }

    public void Mark(Vec2 position)
    {
        ref var cell = ref CollectionsMarshal.GetValueRefOrAddDefault(cells, Layout.KeyOf(position), out _);
        cell = (Aged(cell) | 1, view);
    }

    public uint HistoryOf(long key) => Aged(cells.GetValueOrDefault(key));

    public void Clear() => cells.Clear();

    private uint Aged((uint History, int View) cell)
    {
        const uint AllViews = (1U << Views) - 1;
        var age = view - cell.View;
        return age < Views ? (cell.History << age) & AllViews : 0;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Exact DBSCAN in the plane. The grid's cells have a diagonal of eps, so the points of one cell are all neighbours:
/// a full cell is core without a distance being measured, and clusters are joined cell by cell, not point by point.
/// Distances are compared in double precision, and a point at exactly eps is a neighbour, as in scikit-learn.
/// </summary>
internal sealed class Dbscan
{
    public const int Noise = -1;

    private const int NoCore = -1;

    /// <summary>
    /// Two cells that both hold more points than this (and than a core needs) are too full to try pair by pair.
    /// </summary>
    private const int Crowd = 24;

    /// <summary>
    /// How many steps at the start of <see cref="around"/> lead to the cell itself and to those that touch it.
    /// </summary>
    private const int Inner = 9;

    private readonly double epsSquared;
    private readonly int minPoints;

    /// <summary>
    /// What to add to a cell's key for each cell that may hold neighbours, itself and the nearest first.
    /// </summary>
    private readonly int[] around;

    /// <summary>
    /// The half of <see cref="around"/> that meets each pair of cells once: those that touch, then the rest.
    /// </summary>
    private readonly int[] touching,
        apart;
    private readonly ScratchBuffer<bool> core = new();
    private readonly ScratchBuffer<int> parents = new(),
        cellLabels = new(),
        starts = new(),
        members = new();
    private readonly ClosePairSearch crowds;

    /// <param name="minPoints">The neighbours that make a point core, counting itself.</param>
    /// <param name="reach">No coordinate is larger than this.</param>
    public Dbscan(double eps, int minPoints, double reach)
    {
        (epsSquared, this.minPoints) = (eps * eps, minPoints);
        crowds = new(epsSquared);
        Grid = new(eps / Math.Sqrt(2) * (1 - 1e-9), reach);
        var steps = Enumerable
            .Range(0, 25)
            .Select(i => (X: i % 5 - 2, Y: i / 5 - 2))
            .Select(step => (Key: step.Y * Grid.Width + step.X, Square: step.X * step.X + step.Y * step.Y))
            .OrderBy(step => step.Square)
            .ToArray();
        around = [.. steps.Select(step => step.Key)];
        touching = [.. steps.Where(step => step is { Key: > 0, Square: <= 2 }).Select(step => step.Key)];
        apart = [.. steps.Where(step => step is { Key: > 0, Square: > 2 }).Select(step => step.Key)];
    }

    public int ClusterCount { get; private set; }

    private PointGrid Grid { get; }

    /// <summary>The indices of a cluster's points, with near ones together.</summary>
    public ReadOnlySpan<int> Members(int cluster) => members.Span[starts.Span[cluster]..starts.Span[cluster + 1]];

    /// <summary>
    /// Labels each chosen point with its cluster, counted from zero, or as <see cref="Noise"/>. Other labels are left
    /// alone.
    /// </summary>
    public void Run(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> chosen, Span<int> labels)
    {
        Grid.Fill(x, y, chosen);
        FindCores();

        // Once the touching cells are joined, most of the others prove to be joined already.
        Join(touching);
        Join(apart);
        NumberClusters();
        Label(labels);
        ListMembers(labels);
    }

    private void FindCores()
    {
        var cells = Grid.Cells;
        var points = Grid.Points;
        var isCore = core.Resize(points.Length);
        var parent = parents.Resize(cells.Length);
        Span<int> buffer = stackalloc int[around.Length];
        isCore.Fill(true);
        for (var c = 0; c < cells.Length; c++)
        {
            ref readonly var cell = ref cells[c];
            var any = cell.Count >= minPoints;
            if (!any)
            {
                // The touching cells are mostly enough, so the outer ones are looked up only for a point that needs
                // them.
                var others = Occupied(cell.Key, around.AsSpan(1..Inner), buffer);
                for (var i = cell.Start; i < cell.End; i++)
                {
                    var wanted = StillWanted(points[i], others, minPoints - cell.Count);
                    any |= isCore[i] =
                        wanted == 0
                        || StillWanted(points[i], Occupied(cell.Key, around.AsSpan(Inner), buffer[Inner..]), wanted)
                            == 0;
                }
            }

            parent[c] = any ? c : NoCore;
        }
    }

    /// <summary>
    /// The cells at these steps from a key that hold points. Without a branch, as no pattern predicts which do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> Occupied(int key, ReadOnlySpan<int> steps, Span<int> buffer)
    {
        var slots = Grid.Slots;
        var count = 0;
        foreach (var step in steps)
        {
            var slot = slots[key + step];
            buffer[count] = slot - 1;
            count += slot != 0 ? 1 : 0;
        }

        return buffer[..count];
    }

    /// <returns>How many of the wanted neighbours these cells do not supply.</returns>
    private int StillWanted(Vector2 point, ReadOnlySpan<int> others, int wanted)
    {
        var cells = Grid.Cells;
        var points = Grid.Points;
        foreach (var other in others)
        {
            ref readonly var cell = ref cells[other];
            for (var i = IsWithinReach(cell, point) ? cell.Start : cell.End; i < cell.End; i++)
            {
                if ((wanted -= AreNeighbours(points[i], point) ? 1 : 0) == 0)
                {
                    return 0;
                }
            }
        }

        return wanted;
    }

    private void Join(int[] steps)
    {
        var cells = Grid.Cells;
        var parent = parents.Span;
        Span<int> buffer = stackalloc int[steps.Length];
        for (var c = 0; c < cells.Length; c++)
        {
            if (parent[c] == NoCore)
            {
                continue;
            }

            var mine = Root(parent, c);
            foreach (var other in Strangers(c, mine, steps, buffer))
            {
                if (
                    parent[other] != NoCore
                    && Root(parent, other) is var theirs
                    && theirs != mine
                    && CoresMeet(cells[c], cells[other])
                )
                {
                    parent[Math.Max(mine, theirs)] = Math.Min(mine, theirs);
                    mine = Math.Min(mine, theirs);
                }
            }
        }

        // A parent always comes before its children, so one pass points every cell straight at its root.
        foreach (ref var above in parent)
        {
            above = above == NoCore ? NoCore : parent[above];
        }
    }

    /// <summary>Like <see cref="Occupied"/>, but without the cells that already hang from this root.</summary>
    private Span<int> Strangers(int cell, int root, ReadOnlySpan<int> steps, Span<int> buffer)
    {
        ReadOnlySpan<int> slots = Grid.Slots,
            parent = parents.Span;
        var (key, count) = (Grid.Cells[cell].Key, 0);
        foreach (var step in steps)
        {
            // The root stands in for an empty cell's -1.
            var other = slots[key + step] - 1;
            buffer[count] = other += other >> 31 & root + 1;
            count += parent[other] != root ? 1 : 0;
        }

        return buffer[..count];
    }

    private bool CoresMeet(in GridCell first, in GridCell second)
    {
        var points = Grid.Points;
        if (AreNeighbours(points[first.Start], points[second.Start]) & core.Span[first.Start] & core.Span[second.Start])
        {
            return true;
        }

        if (first.Bounds.GapSquared(second.Bounds) > epsSquared)
        {
            return false;
        }

        if (Math.Min(first.Count, second.Count) > Math.Max(Crowd, minPoints))
        {
            return crowds.HasClosePair(points[first.Start..first.End], points[second.Start..second.End]);
        }

        for (var i = first.Start; i < first.End; i++)
        {
            if (core.Span[i] && HasCoreNear(second, points[i]))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasCoreNear(in GridCell cell, Vector2 point)
    {
        var points = Grid.Points;
        for (var i = IsWithinReach(cell, point) ? cell.Start : cell.End; i < cell.End; i++)
        {
            if (AreNeighbours(points[i], point) && core.Span[i])
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsWithinReach(in GridCell cell, Vector2 point) =>
        cell.Bounds.GapSquared(AxisAlignedBox.At(point)) <= epsSquared;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AreNeighbours(Vector2 a, Vector2 b) => AxisAlignedBox.DistanceSquared(a, b) <= epsSquared;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Root(Span<int> parent, int cell)
    {
        while (parent[cell] != cell)
        {
            cell = parent[cell] = parent[parent[cell]];
        }

        return cell;
    }

    private void NumberClusters()
    {
        var parent = parents.Span;
        var label = cellLabels.Resize(parent.Length);
        ClusterCount = 0;
        for (var c = 0; c < parent.Length; c++)
        {
            label[c] =
                parent[c] == NoCore ? Noise
                : parent[c] == c ? ClusterCount++
                : label[parent[c]];
        }
    }

    /// <summary>
    /// Labels the points, and counts each cluster's two places ahead of its own in <see cref="starts"/>.
    /// </summary>
    private void Label(Span<int> labels)
    {
        var cells = Grid.Cells;
        var source = Grid.Source;
        Span<int> cellLabel = cellLabels.Span,
            sizes = starts.Resize(ClusterCount + 2),
            buffer = stackalloc int[around.Length];
        sizes.Clear();
        for (var c = 0; c < cells.Length; c++)
        {
            ref readonly var cell = ref cells[c];
            if (cellLabel[c] is not Noise and var label)
            {
                sizes[label + 2] += cell.Count;
                foreach (var point in source.Slice(cell.Start, cell.Count))
                {
                    labels[point] = label;
                }

                continue;
            }

            var others = Occupied(cell.Key, around.AsSpan(1), buffer);
            for (var i = cell.Start; i < cell.End; i++)
            {
                var border = labels[source[i]] = BorderLabel(Grid.Points[i], others);
                sizes[border + 2] += border == Noise ? 0 : 1;
            }
        }
    }

    private int BorderLabel(Vector2 point, ReadOnlySpan<int> others)
    {
        foreach (var other in others)
        {
            if (cellLabels.Span[other] != Noise && HasCoreNear(Grid.Cells[other], point))
            {
                return cellLabels.Span[other];
            }
        }

        return Noise;
    }

    /// <summary>
    /// A counting sort, shifted by one so that filling each cluster leaves the start of the next behind.
    /// </summary>
    private void ListMembers(ReadOnlySpan<int> labels)
    {
        var start = starts.Span;
        for (var i = 1; i < start.Length; i++)
        {
            start[i] += start[i - 1];
        }

        var member = members.Resize(start[^1]);
        var cells = Grid.Cells;
        for (var c = 0; c < cells.Length; c++)
        {
            var points = Grid.Source.Slice(cells[c].Start, cells[c].Count);
            if (cellLabels.Span[c] is not Noise and var label)
            {
                points.CopyTo(member[start[label + 1]..]);
                start[label + 1] += points.Length;
                continue;
            }

            foreach (var point in points)
            {
                if (labels[point] != Noise)
                {
                    member[start[labels[point] + 1]++] = point;
                }
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Exact grid-based DBSCAN in the plane. The grid's cells have a diagonal of eps, so the points of one cell are all
/// neighbours. A full cell is therefore core without measuring a distance, and clusters are joined cell by cell, with
/// union-find. Distances are compared in double precision, and a point at exactly eps is a neighbour, as in
/// scikit-learn.
/// </summary>
internal sealed class Dbscan
{
    public const int Noise = -1;

    /// <summary>The union-find parent of a cell that has no core point.</summary>
    private const int NoCore = -1;

    /// <summary>
    /// If two cells both hold more points than this, and more than a core point needs, they are compared by
    /// <see cref="ClosePairSearch"/> and not pair by pair.
    /// </summary>
    private const int MaxPointsForPairwiseSearch = 24;

    /// <summary>Eps is √2 cells, so a point's neighbours lie in the 5 by 5 cells around its own.</summary>
    private const int NeighbourhoodWidth = 5;

    /// <summary>The first entries of <see cref="neighbourOffsets"/> are the 3 by 3 cells in the middle.</summary>
    private const int InnerCells = 9;

    /// <summary>Makes a cell slightly smaller, so that rounding cannot make its diagonal longer than eps.</summary>
    private const double CellShrinkFactor = 1 - 1e-9;

    private readonly double epsSquared;
    private readonly int minPoints;
    private readonly PointGrid grid;
    private readonly ClosePairSearch closePairs;

    /// <summary>
    /// What to add to a cell's key for each cell that may hold neighbours: itself, then nearest first.
    /// </summary>
    private readonly int[] neighbourOffsets;

    /// <summary>The positive offsets to the adjacent cells. Using only these visits each pair of cells once.</summary>
    private readonly int[] adjacentOffsets;

    /// <summary>The positive offsets to the other cells of the neighbourhood.</summary>
    private readonly int[] outerOffsets;

    private readonly ScratchBuffer<bool> coreFlags = new();
    private readonly ScratchBuffer<int> cellParents = new();
    private readonly ScratchBuffer<int> cellLabels = new();
    private readonly ScratchBuffer<int> clusterStarts = new();
    private readonly ScratchBuffer<int> clusterMembers = new();

    /// <param name="eps">The radius of a neighbourhood, in metres.</param>
    /// <param name="minPoints">How many neighbours make a point core, counting the point itself.</param>
    /// <param name="maxCoordinate">No x or y is larger than this in magnitude, in metres.</param>
    public Dbscan(double eps, int minPoints, double maxCoordinate)
    {
        epsSquared = eps * eps;
        this.minPoints = minPoints;
        closePairs = new(epsSquared);
        grid = new(eps / Math.Sqrt(2) * CellShrinkFactor, maxCoordinate);

        const int Middle = NeighbourhoodWidth / 2;
        var steps = Enumerable
            .Range(0, NeighbourhoodWidth * NeighbourhoodWidth)
            .Select(i => (X: i % NeighbourhoodWidth - Middle, Y: i / NeighbourhoodWidth - Middle))
            .Select(step => (Offset: step.Y * grid.Width + step.X, LengthSquared: step.X * step.X + step.Y * step.Y))
            .OrderBy(step => step.LengthSquared)
            .ToArray();
        neighbourOffsets = [.. steps.Select(step => step.Offset)];
        adjacentOffsets = [.. neighbourOffsets.Take(InnerCells).Where(offset => offset > 0)];
        outerOffsets = [.. neighbourOffsets.Skip(InnerCells).Where(offset => offset > 0)];
    }

    public int ClusterCount { get; private set; }

    /// <summary>The indices of a cluster's points, cell by cell.</summary>
    public ReadOnlySpan<int> Members(int cluster) =>
        clusterMembers.Span[clusterStarts.Span[cluster]..clusterStarts.Span[cluster + 1]];

    /// <summary>
    /// Labels each selected point with its cluster, counted from zero, or as <see cref="Noise"/>. The labels of other
    /// points are not changed.
    /// </summary>
    public void Run(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<int> selected, Span<int> labels)
    {
        grid.Fill(x, y, selected);
        FindCorePoints();

        // Once the adjacent cells are joined, most outer pairs are already in one cluster and need no distance test.
        JoinCells(adjacentOffsets);
        JoinCells(outerOffsets);
        NumberClusters();
        LabelPoints(labels);
        ListMembers(labels);
    }

    private void FindCorePoints()
    {
        var cells = grid.Cells;
        var points = grid.Points;
        var isCore = coreFlags.Resize(points.Length);
        var parents = cellParents.Resize(cells.Length);
        Span<int> buffer = stackalloc int[neighbourOffsets.Length];
        isCore.Fill(true);
        for (var c = 0; c < cells.Length; c++)
        {
            ref readonly var cell = ref cells[c];
            var hasCore = cell.Count >= minPoints;
            if (!hasCore)
            {
                var adjacent = OccupiedCells(cell.Key, neighbourOffsets.AsSpan(1..InnerCells), buffer);
                for (var i = cell.Start; i < cell.End; i++)
                {
                    // The adjacent cells are usually enough, so the outer ones are looked up only when needed.
                    var missing = MissingNeighbours(points[i], adjacent, minPoints - cell.Count);
                    if (missing != 0)
                    {
                        var outer = OccupiedCells(cell.Key, neighbourOffsets.AsSpan(InnerCells), buffer[InnerCells..]);
                        missing = MissingNeighbours(points[i], outer, missing);
                    }

                    isCore[i] = missing == 0;
                    hasCore |= missing == 0;
                }
            }

            parents[c] = hasCore ? c : NoCore;
        }
    }

    /// <summary>
    /// The cells at these offsets from a key that hold points. It is branchless, because the processor cannot predict
    /// which do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> OccupiedCells(int key, ReadOnlySpan<int> offsets, Span<int> buffer)
    {
        var slots = grid.Slots;
        var count = 0;
        foreach (var offset in offsets)
        {
            var slot = slots[key + offset];
            buffer[count] = slot - 1;
            count += slot != 0 ? 1 : 0;
        }

        return buffer[..count];
    }

    /// <returns>How many neighbours are still missing after those in these cells are counted.</returns>
    private int MissingNeighbours(Vector2 point, ReadOnlySpan<int> otherCells, int missing)
    {
        var cells = grid.Cells;
        var points = grid.Points;
        foreach (var other in otherCells)
        {
            ref readonly var cell = ref cells[other];
            if (!IsWithinEps(cell, point))
            {
                continue;
            }

            for (var i = cell.Start; i < cell.End; i++)
            {
                missing -= AreNeighbours(points[i], point) ? 1 : 0;
                if (missing == 0)
                {
                    return 0;
                }
            }
        }

        return missing;
    }

    private void JoinCells(int[] offsets)
    {
        var cells = grid.Cells;
        var parents = cellParents.Span;
        Span<int> buffer = stackalloc int[offsets.Length];
        for (var c = 0; c < cells.Length; c++)
        {
            if (parents[c] == NoCore)
            {
                continue;
            }

            var root = FindRoot(parents, c);
            foreach (var other in UnjoinedCells(c, root, offsets, buffer))
            {
                if (parents[other] == NoCore)
                {
                    continue;
                }

                var otherRoot = FindRoot(parents, other);
                if (otherRoot != root && HaveNeighbouringCores(cells[c], cells[other]))
                {
                    parents[Math.Max(root, otherRoot)] = Math.Min(root, otherRoot);
                    root = Math.Min(root, otherRoot);
                }
            }
        }

        // A parent always comes before its children, so one pass points every cell straight at its root.
        foreach (ref var parent in parents)
        {
            parent = parent == NoCore ? NoCore : parents[parent];
        }
    }

    /// <summary>Like <see cref="OccupiedCells"/>, but without the cells whose parent is already this root.</summary>
    private Span<int> UnjoinedCells(int cell, int root, ReadOnlySpan<int> offsets, Span<int> buffer)
    {
        var slots = grid.Slots;
        ReadOnlySpan<int> parents = cellParents.Span;
        var key = grid.Cells[cell].Key;
        var count = 0;
        foreach (var offset in offsets)
        {
            // An empty cell gives -1. The sign mask replaces that with the root, which the test then drops.
            var other = slots[key + offset] - 1;
            var emptyMask = other >> 31;
            other += emptyMask & (root + 1);
            buffer[count] = other;
            count += parents[other] != root ? 1 : 0;
        }

        return buffer[..count];
    }

    private bool HaveNeighbouringCores(in GridCell first, in GridCell second)
    {
        // The first pair often settles it.
        var points = grid.Points;
        var isCore = coreFlags.Span;
        if (AreNeighbours(points[first.Start], points[second.Start]) & isCore[first.Start] & isCore[second.Start])
        {
            return true;
        }

        if (first.Bounds.GapSquared(second.Bounds) > epsSquared)
        {
            return false;
        }

        if (Math.Min(first.Count, second.Count) > Math.Max(MaxPointsForPairwiseSearch, minPoints))
        {
            return closePairs.HasClosePair(points[first.Start..first.End], points[second.Start..second.End]);
        }

        for (var i = first.Start; i < first.End; i++)
        {
            if (isCore[i] && HasCoreNear(second, points[i]))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasCoreNear(in GridCell cell, Vector2 point)
    {
        if (!IsWithinEps(cell, point))
        {
            return false;
        }

        var points = grid.Points;
        for (var i = cell.Start; i < cell.End; i++)
        {
            if (AreNeighbours(points[i], point) && coreFlags.Span[i])
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsWithinEps(in GridCell cell, Vector2 point) =>
        cell.Bounds.GapSquared(AxisAlignedBox.At(point)) <= epsSquared;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AreNeighbours(Vector2 a, Vector2 b) => AxisAlignedBox.DistanceSquared(a, b) <= epsSquared;

    /// <summary>The find of union-find, with path halving.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FindRoot(Span<int> parents, int cell)
    {
        while (parents[cell] != cell)
        {
            var grandparent = parents[parents[cell]];
            parents[cell] = grandparent;
            cell = grandparent;
        }

        return cell;
    }

    private void NumberClusters()
    {
        var parents = cellParents.Span;
        var labelOfCell = cellLabels.Resize(parents.Length);
        ClusterCount = 0;
        for (var c = 0; c < parents.Length; c++)
        {
            if (parents[c] == NoCore)
            {
                labelOfCell[c] = Noise;
            }
            else if (parents[c] == c)
            {
                labelOfCell[c] = ClusterCount;
                ClusterCount++;
            }
            else
            {
                labelOfCell[c] = labelOfCell[parents[c]];
            }
        }
    }

    /// <summary>
    /// Labels the points. It also writes the size of cluster k to <see cref="clusterStarts"/> at k + 2, for
    /// <see cref="ListMembers"/>.
    /// </summary>
    private void LabelPoints(Span<int> labels)
    {
        var cells = grid.Cells;
        var inputIndices = grid.InputIndices;
        var labelOfCell = cellLabels.Span;
        var sizes = clusterStarts.Resize(ClusterCount + 2);
        Span<int> buffer = stackalloc int[neighbourOffsets.Length];
        sizes.Clear();
        for (var c = 0; c < cells.Length; c++)
        {
            ref readonly var cell = ref cells[c];
            var label = labelOfCell[c];
            if (label != Noise)
            {
                sizes[label + 2] += cell.Count;
                foreach (var point in inputIndices.Slice(cell.Start, cell.Count))
                {
                    labels[point] = label;
                }

                continue;
            }

            var otherCells = OccupiedCells(cell.Key, neighbourOffsets.AsSpan(1), buffer);
            for (var i = cell.Start; i < cell.End; i++)
            {
                var borderLabel = BorderLabel(grid.Points[i], otherCells);
                labels[inputIndices[i]] = borderLabel;
                sizes[borderLabel + 2] += borderLabel == Noise ? 0 : 1;
            }
        }
    }

    private int BorderLabel(Vector2 point, ReadOnlySpan<int> otherCells)
    {
        foreach (var other in otherCells)
        {
            if (cellLabels.Span[other] != Noise && HasCoreNear(grid.Cells[other], point))
            {
                return cellLabels.Span[other];
            }
        }

        return Noise;
    }

    /// <summary>
    /// A counting sort by label. After the prefix sum, entry k + 1 is the write position of cluster k. When that
    /// cluster is full, the entry has become the start of cluster k + 1.
    /// </summary>
    private void ListMembers(ReadOnlySpan<int> labels)
    {
        var starts = clusterStarts.Span;
        for (var i = 1; i < starts.Length; i++)
        {
            starts[i] += starts[i - 1];
        }

        var members = clusterMembers.Resize(starts[^1]);
        var cells = grid.Cells;
        for (var c = 0; c < cells.Length; c++)
        {
            var points = grid.InputIndices.Slice(cells[c].Start, cells[c].Count);
            var label = cellLabels.Span[c];
            if (label != Noise)
            {
                points.CopyTo(members[starts[label + 1]..]);
                starts[label + 1] += points.Length;
                continue;
            }

            foreach (var point in points)
            {
                if (labels[point] != Noise)
                {
                    ref var writePosition = ref starts[labels[point] + 1];
                    members[writePosition] = point;
                    writePosition++;
                }
            }
        }
    }
}

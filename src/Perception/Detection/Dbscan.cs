namespace Tiller.Perception.Detection;

/// <summary>
/// Exact DBSCAN in the plane. The grid's cells have a diagonal of eps, so the points of one cell are all neighbours:
/// a full cell is core without a distance being measured, and clusters are joined cell by cell, not point by point.
/// Distances are compared in double precision, and a point at exactly eps is a neighbour, as in scikit-learn.
/// </summary>
internal sealed class Dbscan
{
    public const int Noise = -1;

    private const int NoCore = -1;

    private readonly double epsSquared;
    private readonly int minPoints;

    /// <summary>What to add to a cell's key for each cell that may hold neighbours, itself and the nearest first.</summary>
    private readonly int[] around;

    /// <summary>The half of <see cref="around"/> that meets each pair of cells once: those that touch, then the rest.</summary>
    private readonly int[] touching, apart;
    private readonly Scratch<bool> core = new();
    private readonly Scratch<int> parents = new(), cellLabels = new(), starts = new(), members = new();

    /// <param name="minPoints">The neighbours that make a point core, counting itself.</param>
    /// <param name="reach">No coordinate is larger than this.</param>
    public Dbscan(double eps, int minPoints, double reach)
    {
        (epsSquared, this.minPoints) = (eps * eps, minPoints);
        Grid = new(eps / Math.Sqrt(2) * (1 - 1e-9), reach);
        var steps = Enumerable.Range(0, 25).Select(i => (X: i % 5 - 2, Y: i / 5 - 2))
            .Select(step => (Key: step.Y * Grid.Width + step.X, Square: step.X * step.X + step.Y * step.Y))
            .OrderBy(step => step.Square).ToArray();
        around = [.. steps.Select(step => step.Key)];
        touching = [.. steps.Where(step => step is { Key: > 0, Square: <= 2 }).Select(step => step.Key)];
        apart = [.. steps.Where(step => step is { Key: > 0, Square: > 2 }).Select(step => step.Key)];
    }

    public int ClusterCount { get; private set; }

    private PointGrid Grid { get; }

    /// <summary>The indices of a cluster's points, with near ones together.</summary>
    public ReadOnlySpan<int> Members(int cluster) => members.Span[starts.Span[cluster]..starts.Span[cluster + 1]];

    /// <summary>Labels each chosen point with its cluster, counted from zero, or as <see cref="Noise"/>. Other labels are left alone.</summary>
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
        var isCore = core.Take(Grid.X.Length);
        var parent = parents.Take(cells.Length);
        isCore.Fill(true);
        for (var c = 0; c < cells.Length; c++)
        {
            ref readonly var cell = ref cells[c];
            var any = cell.Count >= minPoints;
            for (var i = cell.Start; i < cell.End && cell.Count < minPoints; i++)
            {
                any |= isCore[i] = HasEnoughNeighbours(cell.Key, Grid.X[i], Grid.Y[i]);
            }

            parent[c] = any ? c : NoCore;
        }
    }

    private bool HasEnoughNeighbours(int key, double px, double py)
    {
        ReadOnlySpan<float> x = Grid.X, y = Grid.Y;
        var found = 0;
        foreach (var step in around)
        {
            if (Grid.Find(key + step) is >= 0 and var other && Grid.Cells[other] is var cell && cell.GapSquared(px, px, py, py) <= epsSquared)
            {
                for (var i = cell.Start; i < cell.End; i++)
                {
                    if (AreNeighbours(x[i] - px, y[i] - py) && ++found == minPoints)
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    private void Join(int[] steps)
    {
        var cells = Grid.Cells;
        var parent = parents.Span;
        for (var c = 0; c < cells.Length; c++)
        {
            if (parent[c] == NoCore)
            {
                continue;
            }

            foreach (var step in steps)
            {
                var other = Grid.Find(cells[c].Key + step);
                if (other >= 0 && parent[other] != NoCore)
                {
                    int mine = Root(parent, c), theirs = Root(parent, other);
                    if (mine != theirs && CoresMeet(cells[c], cells[other]))
                    {
                        parent[Math.Max(mine, theirs)] = Math.Min(mine, theirs);
                    }
                }
            }
        }
    }

    private bool CoresMeet(in GridCell first, in GridCell second)
    {
        if (first.GapSquared(second.MinX, second.MaxX, second.MinY, second.MaxY) > epsSquared)
        {
            return false;
        }

        for (var i = first.Start; i < first.End; i++)
        {
            if (core.Span[i] && HasCoreNear(second, Grid.X[i], Grid.Y[i]))
            {
                return true;
            }
        }

        return false;
    }

    private bool HasCoreNear(in GridCell cell, double px, double py)
    {
        if (cell.GapSquared(px, px, py, py) > epsSquared)
        {
            return false;
        }

        ReadOnlySpan<float> x = Grid.X, y = Grid.Y;
        for (var i = cell.Start; i < cell.End; i++)
        {
            if (AreNeighbours(x[i] - px, y[i] - py) && core.Span[i])
            {
                return true;
            }
        }

        return false;
    }

    private bool AreNeighbours(double dx, double dy) => dx * dx + dy * dy <= epsSquared;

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
        var label = cellLabels.Take(parent.Length);
        ClusterCount = 0;
        for (var c = 0; c < parent.Length; c++)
        {
            // A parent always comes before its children.
            label[c] = parent[c] == NoCore ? Noise : parent[c] == c ? ClusterCount++ : label[parent[c]];
        }
    }

    private void Label(Span<int> labels)
    {
        var cells = Grid.Cells;
        var source = Grid.Source;
        for (var c = 0; c < cells.Length; c++)
        {
            var label = cellLabels.Span[c];
            for (var i = cells[c].Start; i < cells[c].End; i++)
            {
                labels[source[i]] = label != Noise ? label : BorderLabel(cells[c].Key, Grid.X[i], Grid.Y[i]);
            }
        }
    }

    private int BorderLabel(int key, double px, double py)
    {
        foreach (var step in around)
        {
            if (Grid.Find(key + step) is >= 0 and var other && HasCoreNear(Grid.Cells[other], px, py))
            {
                return cellLabels.Span[other];
            }
        }

        return Noise;
    }

    /// <summary>A counting sort, shifted by one so that filling each cluster leaves the start of the next behind.</summary>
    private void ListMembers(ReadOnlySpan<int> labels)
    {
        var start = starts.Take(ClusterCount + 2);
        start.Clear();
        foreach (var point in Grid.Source)
        {
            start[labels[point] + 2] += labels[point] == Noise ? 0 : 1;
        }

        for (var i = 1; i < start.Length; i++)
        {
            start[i] += start[i - 1];
        }

        var member = members.Take(start[^1]);
        foreach (var point in Grid.Source)
        {
            if (labels[point] != Noise)
            {
                member[start[labels[point] + 1]++] = point;
            }
        }
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The length of the way around obstacles to a target, for a disc as wide as the car that may turn on the spot. It is
/// reverse resumable A* on a grid: it runs from the target toward the car, and is resumed whenever a cell that it has
/// not settled is asked for.
/// </summary>
internal sealed class HolonomicHeuristic
{
    /// <summary>What queueing a cell's neighbours costs, in collision tests.</summary>
    private const int ExpansionEffort = 2;

    private readonly CollisionIndex index;
    private readonly CellGrid grid;
    private readonly Vec2 target;
    private readonly double targetRadius;
    private readonly Vec2 origin;
    private readonly double discRadius;
    private readonly float[] distances;
    private readonly bool[] settled;
    private readonly PriorityQueue<int, double> open = new();

    /// <param name="index">The obstacles.</param>
    /// <param name="target">Distances are measured to this.</param>
    /// <param name="targetRadius">Within this nothing blocks, since the target itself may lie in an obstacle.</param>
    /// <param name="origin">Around where the first distances will be asked for.</param>
    /// <param name="discRadius">In metres.</param>
    public HolonomicHeuristic(CollisionIndex index, Vec2 target, double targetRadius, Vec2 origin, double discRadius)
    {
        this.index = index;
        this.target = target;
        this.targetRadius = targetRadius;
        this.origin = origin;
        grid = index.Cells;

        // A disc that fits anywhere in a cell must not be refused at its centre.
        this.discRadius = discRadius - grid.HalfDiagonal;
        settled = new bool[grid.Count];
        distances = new float[grid.Count];
        Array.Fill(distances, float.PositiveInfinity);
        Relax(grid.CellAt(target), 0);
    }

    /// <summary>Infinite where there is no way.</summary>
    public double DistanceFrom(Vec2 point)
    {
        var asked = grid.CellAt(point);
        if (asked == CellGrid.Outside)
        {
            return double.PositiveInfinity;
        }

        while (!settled[asked] && open.TryDequeue(out var cell, out _))
        {
            if (!settled[cell])
            {
                Settle(cell);
            }
        }

        return distances[asked];
    }

    private void Settle(int cell)
    {
        settled[cell] = true;
        if (IsBlocked(grid.CentreOf(cell)))
        {
            distances[cell] = float.PositiveInfinity;
            return;
        }

        index.Effort += ExpansionEffort;
        for (var row = -1; row <= 1; row++)
        {
            for (var column = -1; column <= 1; column++)
            {
                var step = (float)(grid.CellSize * Math.Sqrt(row * row + column * column));
                Relax(cell + row * grid.Columns + column, distances[cell] + step);
            }
        }
    }

    private bool IsBlocked(Vec2 centre) =>
        grid.CellAt(centre) == CellGrid.Outside
        || (centre.DistanceTo(target) > targetRadius && !index.FitsDisc(centre, discRadius));

    private void Relax(int cell, float distance)
    {
        if (cell != CellGrid.Outside && !settled[cell] && distance < distances[cell])
        {
            distances[cell] = distance;
            open.Enqueue(cell, distance + grid.CentreOf(cell).DistanceTo(origin));
        }
    }
}

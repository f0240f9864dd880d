using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The way round obstacles to a target, for a disc as wide as the car that may turn on the spot. A grid A* runs from
/// the target towards the car, and is resumed whenever a cell that it has not settled is asked for.
/// </summary>
internal sealed class GridDistances
{
    private readonly Surroundings surroundings;
    private readonly Grid grid;
    private readonly Vec2 target,
        towards;
    private readonly double radius,
        targetRadius;
    private readonly float[] distances;
    private readonly bool[] settled;
    private readonly PriorityQueue<int, double> open = new();

    /// <summary>
    /// Within <paramref name="targetRadius"/> nothing blocks, since the target itself may lie in an obstacle.
    /// </summary>
    public GridDistances(Surroundings surroundings, Vec2 target, double targetRadius, Vec2 towards, double radius)
    {
        (this.surroundings, grid, this.target, this.targetRadius, this.towards) = (
            surroundings,
            surroundings.Cells,
            target,
            targetRadius,
            towards
        );

        // A disc that fits anywhere in a cell must not be refused at its centre.
        this.radius = radius - grid.CellSize / Math.Sqrt(2);
        (distances, settled) = (new float[grid.Count], new bool[grid.Count]);
        Array.Fill(distances, float.PositiveInfinity);
        Offer(grid.CellAt(target), 0);
    }

    /// <summary>Infinite where there is no way.</summary>
    public double From(Vec2 point)
    {
        var asked = grid.CellAt(point);
        while (asked >= 0 && !settled[asked] && open.TryDequeue(out var cell, out _))
        {
            if (!settled[cell])
            {
                Settle(cell);
            }
        }

        return asked < 0 ? double.PositiveInfinity : distances[asked];
    }

    private void Settle(int cell)
    {
        settled[cell] = true;
        var centre = grid.CentreOf(cell);
        if (
            grid.CellAt(centre) < 0
            || (centre.DistanceTo(target) > targetRadius && !surroundings.HasRoom(centre, radius))
        )
        {
            distances[cell] = float.PositiveInfinity;
            return;
        }

        surroundings.Effort += 2;
        for (var row = -1; row <= 1; row++)
        {
            for (var column = -1; column <= 1; column++)
            {
                Offer(
                    cell + row * grid.Columns + column,
                    distances[cell] + (float)(grid.CellSize * Math.Sqrt(row * row + column * column))
                );
            }
        }
    }

    private void Offer(int cell, float distance)
    {
        if (cell >= 0 && !settled[cell] && distance < distances[cell])
        {
            distances[cell] = distance;
            open.Enqueue(cell, distance + grid.CentreOf(cell).DistanceTo(towards));
        }
    }
}

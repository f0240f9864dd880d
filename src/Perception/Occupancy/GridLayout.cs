using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Occupancy;

/// <summary>Divides the map frame into square cells, and gives each cell a key for spatial hashing.</summary>
/// <param name="cellSize">In metres.</param>
internal sealed class GridLayout(double cellSize)
{
    /// <summary>2³² keeps the rows apart. The odd number added to it gives near cells different hash codes.</summary>
    private const long RowStride = 4_294_967_296 + 2_654_435_761;

    private readonly double cellsPerMetre = 1 / cellSize;

    public double CellSize => cellSize;

    /// <summary>What to add to a cell's key for itself and for each of the eight cells around it.</summary>
    public static ReadOnlySpan<long> NeighbourOffsets =>
        [0, -1, 1, -RowStride, RowStride, -RowStride - 1, -RowStride + 1, RowStride - 1, RowStride + 1];

    public long KeyOf(Vec2 position) =>
        (long)Math.Floor(position.Y * cellsPerMetre) * RowStride + (long)Math.Floor(position.X * cellsPerMetre);

    /// <summary>The two by two cells that are nearest to a position.</summary>
    public FourKeys NearestKeys(Vec2 position)
    {
        var southWest = KeyOf(position - new Vec2(cellSize, cellSize) / 2);
        var keys = default(FourKeys);
        keys[0] = southWest;
        keys[1] = southWest + 1;
        keys[2] = southWest + RowStride;
        keys[3] = southWest + RowStride + 1;
        return keys;
    }

    /// <summary>Points along an obstacle's outline, at most a cell apart. The corners come first.</summary>
    public IEnumerable<CellPoint> SampleOutline(Obstacle obstacle)
    {
        var outline = obstacle.Outline;
        var betweenCorners = outline.SelectMany((_, i) => SampleInterior(Polygon.Edge(outline, i)));
        return outline
            .Concat(betweenCorners)
            .Select(position => new CellPoint(position, (float)obstacle.Bottom, (float)obstacle.Top));
    }

    private IEnumerable<Vec2> SampleInterior(Segment edge)
    {
        var steps = Math.Max(1, (int)Math.Ceiling(edge.A.DistanceTo(edge.B) * cellsPerMetre));
        return Enumerable.Range(1, steps - 1).Select(step => Vec2.Lerp(edge.A, edge.B, (double)step / steps));
    }

    [InlineArray(4)]
    internal struct FourKeys
    {
        private long key;
    }
}

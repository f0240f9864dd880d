using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Occupancy;

/// <summary>Square cells fixed in the map frame.</summary>
internal sealed class MapGrid(double cellSize)
{
    /// <summary>Odd and irregular, so that the keys of near cells hash apart.</summary>
    private const long RowStride = 4_294_967_296 + 2_654_435_761;

    private readonly double cellsPerMetre = 1 / cellSize;

    public double CellSize => cellSize;

    /// <summary>What to add to a cell's key for itself and for each of the eight cells round it.</summary>
    public static ReadOnlySpan<long> Neighbourhood =>
        [0, -1, 1, -RowStride, RowStride, -RowStride - 1, -RowStride + 1, RowStride - 1, RowStride + 1];

    public long Key(Vec2 place) =>
        (long)Math.Floor(place.Y * cellsPerMetre) * RowStride + (long)Math.Floor(place.X * cellsPerMetre);

    /// <summary>Spots round an obstacle's outline, a cell apart, corners first.</summary>
    public IEnumerable<CellPoint> Trace(Obstacle obstacle)
    {
        var between = obstacle.Outline.SelectMany(
            (_, i) =>
            {
                var (from, to) = Polygon.Edge(obstacle.Outline, i);
                var steps = Math.Max(1, (int)Math.Ceiling(from.DistanceTo(to) * cellsPerMetre));
                return Enumerable.Range(1, steps - 1).Select(step => Vec2.Lerp(from, to, (double)step / steps));
            }
        );
        return obstacle
            .Outline.Concat(between)
            .Select(place => new CellPoint(place, (float)obstacle.Bottom, (float)obstacle.Top));
    }
}

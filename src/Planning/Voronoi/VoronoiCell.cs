using Tiller.Core.Geometry;

namespace Tiller.Planning.Voronoi;

/// <summary>A side of a cell, which lies to its remaining.</summary>
/// <param name="Neighbour">The point whose bisector with the site this is; null for a side of the cap.</param>
internal readonly record struct CellEdge(Segment Line, Vec2? Neighbour);

/// <summary>Builds the Voronoi cell of one point by half-plane clipping, without the rest of the diagram.</summary>
internal static class VoronoiCell
{
    /// <param name="site">The point whose cell is wanted.</param>
    /// <param name="others">All other points.</param>
    /// <param name="cap">A convex polygon around the site, anticlockwise, that bounds the cell.</param>
    public static List<CellEdge> Of(Vec2 site, IEnumerable<Vec2> others, Vec2[] cap)
    {
        List<CellEdge> cell = [.. cap.Select((_, i) => new CellEdge(Polygon.Edge(cap, i), null))];
        var remaining = others.Where(point => point != site).ToList();
        while (remaining.Count > 0)
        {
            var nearest = remaining.MinBy(point => (point - site).LengthSquared);
            cell = Cut(cell, site, nearest);

            // Lying beyond the new edge is not enough to drop a point: its bisector may still take a corner off.
            remaining.RemoveAll(point => point == nearest || !Cuts(cell, site, point));
        }

        return cell;
    }

    /// <summary>Positive where a place is nearer to the neighbour than to the site.</summary>
    private static double Beyond(Vec2 place, Vec2 site, Vec2 neighbour) =>
        (place - (site + neighbour) / 2).Dot(neighbour - site);

    private static bool Cuts(List<CellEdge> cell, Vec2 site, Vec2 neighbour)
    {
        foreach (var edge in cell)
        {
            if (Beyond(edge.Line.A, site, neighbour) > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>One step of Sutherland-Hodgman clipping, by the bisector of the site and a neighbour.</summary>
    private static List<CellEdge> Cut(List<CellEdge> cell, Vec2 site, Vec2 neighbour)
    {
        List<(Vec2 From, Vec2? Neighbour)> corners = [];
        foreach (var (line, owner) in cell)
        {
            var startBeyond = Beyond(line.A, site, neighbour);
            var endBeyond = Beyond(line.B, site, neighbour);
            var keepsStart = startBeyond <= 0;
            var keepsEnd = endBeyond <= 0;
            if (keepsStart)
            {
                corners.Add((line.A, owner));
            }

            if (keepsStart != keepsEnd)
            {
                var crossing = Vec2.Lerp(line.A, line.B, startBeyond / (startBeyond - endBeyond));
                corners.Add((crossing, keepsStart ? neighbour : owner));
            }
        }

        return
        [
            .. corners.Select(
                (corner, i) => new CellEdge(new(corner.From, corners[(i + 1) % corners.Count].From), corner.Neighbour)
            ),
        ];
    }
}

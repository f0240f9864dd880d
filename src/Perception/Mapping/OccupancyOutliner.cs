using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Turns the occupied cells into convex obstacles: connected components, then convex decomposition. The cells vote for
/// each piece's id, so a hedge that is cut differently in the next scan keeps its ids in place.
/// </summary>
internal sealed class OccupancyOutliner(ConvexDecomposer decomposer, ObstacleIdAllocator ids, double range)
{
    /// <summary>With one point for a core, DBSCAN finds connected components.</summary>
    private readonly Dbscan components = new(decomposer.LinkDistance, minPoints: 1, range);
    private readonly ScratchBuffer<float> xBuffer = new();
    private readonly ScratchBuffer<float> yBuffer = new();
    private readonly ScratchBuffer<float> topBuffer = new();
    private readonly ScratchBuffer<int> reportedCells = new();
    private readonly ScratchBuffer<int> labels = new();
    private readonly ScratchBuffer<CellPoint> pointBuffer = new();
    private readonly List<(int Votes, int Id, int Piece)> candidates = [];

    /// <param name="cells">All within range of the viewpoint.</param>
    public void AddObstacles(Span<OccupancyCell> cells, Vec2 viewpoint, List<Obstacle> obstacles)
    {
        FindComponents(cells, viewpoint);
        var points = pointBuffer.Resize(cells.Length);
        var pieces = Decompose(cells, viewpoint, points);
        var electedIds = ElectIds(pieces, points, cells);
        for (var i = 0; i < pieces.Count; i++)
        {
            var id = electedIds[i] ?? ids.Claim(null);
            obstacles.Add(CreateObstacle(pieces[i], id, points[pieces[i].Points], cells));
        }
    }

    /// <summary>Also gives the id to the piece's cells, for the next vote.</summary>
    private Obstacle CreateObstacle(
        ConvexPiece piece,
        int id,
        ReadOnlySpan<CellPoint> points,
        Span<OccupancyCell> cells
    )
    {
        var isRecovered = true;
        var firstSeen = double.MaxValue;
        var lastSeen = double.MinValue;
        double? lastMoved = null;
        var cellsWithKnownTop = 0;
        foreach (var point in points)
        {
            ref var cell = ref cells[point.Tag];
            cell.ObstacleId = id;
            cell.WasInObstacle = true;
            cellsWithKnownTop += cell.IsTopKnown ? 1 : 0;
            firstSeen = double.MinNative(firstSeen, cell.FirstSeen);
            isRecovered &= cell.TrackId == OccupancyCell.NoTrack;
            lastSeen = double.MaxNative(lastSeen, cell.LastSeen);
            if (cell.LastMoved is { } moved)
            {
                lastMoved = Math.Max(lastMoved ?? moved, moved);
            }
        }

        return piece.ToObstacle(id) with
        {
            FirstSeen = firstSeen,
            IsRecovered = isRecovered,
            LastSeen = lastSeen,
            LastMoved = lastMoved,
            MayBeTaller = 2 * cellsWithKnownTop < points.Length,
            BulkTop = UpperQuartileOfTops(points),
        };
    }

    private float UpperQuartileOfTops(ReadOnlySpan<CellPoint> points)
    {
        var tops = topBuffer.Resize(points.Length);
        for (var i = 0; i < points.Length; i++)
        {
            tops[i] = points[i].Top;
        }

        tops.Sort();
        return tops[3 * tops.Length / 4];
    }

    private void FindComponents(ReadOnlySpan<OccupancyCell> cells, Vec2 viewpoint)
    {
        var x = xBuffer.Resize(cells.Length);
        var y = yBuffer.Resize(cells.Length);
        var reported = reportedCells.Resize(cells.Length);
        var count = 0;
        for (var i = 0; i < cells.Length; i++)
        {
            var relative = cells[i].Point.Position - viewpoint;
            x[i] = (float)relative.X;
            y[i] = (float)relative.Y;
            reported[count] = i;
            count += cells[i].IsReported && !cells[i].IsHeldBack ? 1 : 0;
        }

        components.Run(x, y, reported[..count], labels.Resize(cells.Length));
    }

    /// <param name="points">Is filled piece by piece. Each point's tag is the index of its cell.</param>
    private List<ConvexPiece> Decompose(ReadOnlySpan<OccupancyCell> cells, Vec2 viewpoint, Span<CellPoint> points)
    {
        List<ConvexPiece> pieces = [];
        var start = 0;
        for (var component = 0; component < components.ClusterCount; component++)
        {
            var members = components.Members(component);
            for (var i = 0; i < members.Length; i++)
            {
                points[start + i] = cells[members[i]].Point with { Tag = members[i] };
            }

            foreach (var piece in decomposer.Split(points.Slice(start, members.Length), viewpoint))
            {
                var (offset, count) = piece.Points.GetOffsetAndLength(members.Length);
                var first = start + offset;
                pieces.Add(piece with { Points = first..(first + count) });
            }

            start += members.Length;
        }

        return pieces;
    }

    /// <summary>Each id goes to the piece that has most of the cells with that id.</summary>
    /// <returns>Null for a piece that won no id.</returns>
    private int?[] ElectIds(List<ConvexPiece> pieces, ReadOnlySpan<CellPoint> points, ReadOnlySpan<OccupancyCell> cells)
    {
        candidates.Clear();
        for (var i = 0; i < pieces.Count; i++)
        {
            CountVotes(i, points[pieces[i].Points], cells);
        }

        // Most votes first. Ties go to the older id, and then to the earlier piece.
        candidates.Sort((a, b) => (b.Votes, a.Id, a.Piece).CompareTo((a.Votes, b.Id, b.Piece)));
        var elected = new int?[pieces.Count];
        foreach (var (_, id, piece) in candidates)
        {
            if (elected[piece] is null && !ids.IsClaimed(id))
            {
                elected[piece] = ids.Claim(id);
            }
        }

        return elected;
    }

    /// <summary>A new cell proposes its track's id, but has no vote.</summary>
    private void CountVotes(int piece, ReadOnlySpan<CellPoint> points, ReadOnlySpan<OccupancyCell> cells)
    {
        var firstCandidate = candidates.Count;
        foreach (var point in points)
        {
            ref readonly var cell = ref cells[point.Tag];
            if (cell.ObstacleId == OccupancyCell.NoObstacle)
            {
                continue;
            }

            var i = firstCandidate;
            while (i < candidates.Count && candidates[i].Id != cell.ObstacleId)
            {
                i++;
            }

            if (i == candidates.Count)
            {
                candidates.Add((0, cell.ObstacleId, piece));
            }

            CollectionsMarshal.AsSpan(candidates)[i].Votes += cell.WasInObstacle ? 1 : 0;
        }
    }
}

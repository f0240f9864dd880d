using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Mapping;

/// <summary>Turns the remembered marks into convex obstacles that keep their ids.</summary>
internal sealed class OccupancyOutliner(ConvexDecomposer outliner, ObstacleIdAllocator ids, double range)
{
    private readonly Dbscan linker = new(outliner.Link, 1, range);
    private readonly ScratchBuffer<float> xs = new(),
        ys = new();
    private readonly ScratchBuffer<int> reported = new(),
        labels = new();
    private readonly ScratchBuffer<CellPoint> spots = new();
    private readonly List<(int Votes, int Id, int Piece)> claims = [];

    /// <param name="marks">All within range of the viewpoint.</param>
    public void Describe(Span<OccupancyCell> marks, Vec2 viewpoint, List<Obstacle> obstacles)
    {
        Link(marks, viewpoint);
        List<(ConvexPiece Piece, int Start, int Count)> pieces = [];
        var all = spots.Resize(marks.Length);
        for (int cluster = 0, start = 0; cluster < linker.ClusterCount; cluster++)
        {
            var members = linker.Members(cluster);
            for (var i = 0; i < members.Length; i++)
            {
                all[start + i] = marks[members[i]].Spot with { Tag = members[i] };
            }

            foreach (var piece in outliner.Split(all.Slice(start, members.Length), viewpoint))
            {
                var (offset, count) = piece.Spots.GetOffsetAndLength(members.Length);
                pieces.Add((piece, start + offset, count));
            }

            start += members.Length;
        }

        claims.Clear();
        foreach (var (i, (_, start, count)) in pieces.Index())
        {
            CountVotes(i, all.Slice(start, count), marks);
        }

        // An id goes to the piece with most of the marks that bore it, so a hedge that is cut anew keeps its ids in
        // place.
        claims.Sort((a, b) => (b.Votes, a.Id, a.Piece).CompareTo((a.Votes, b.Id, b.Piece)));
        var chosen = new int?[pieces.Count];
        foreach (var (_, id, piece) in claims)
        {
            chosen[piece] ??= ids.IsClaimed(id) ? null : ids.Claim(id);
        }

        foreach (var (i, (piece, start, count)) in pieces.Index())
        {
            obstacles.Add(Name(piece, chosen[i] ?? ids.Claim(null), all.Slice(start, count), marks));
        }
    }

    private static Obstacle Name(ConvexPiece piece, int id, ReadOnlySpan<CellPoint> members, Span<OccupancyCell> marks)
    {
        var (firstSeen, lastSeen) = (double.MaxValue, double.MinValue);
        double? lastMoved = null;
        foreach (var member in members)
        {
            ref var mark = ref marks[member.Tag];
            (mark.ObstacleId, mark.Named) = (id, true);
            (firstSeen, lastSeen) = (
                double.MinNative(firstSeen, mark.FirstSeen),
                double.MaxNative(lastSeen, mark.LastSeen)
            );
            lastMoved = lastMoved is null || mark.LastMoved > lastMoved ? mark.LastMoved : lastMoved;
        }

        return piece.ToObstacle(id) with
        {
            FirstSeen = firstSeen,
            LastSeen = lastSeen,
            LastMoved = lastMoved,
        };
    }

    private void Link(ReadOnlySpan<OccupancyCell> marks, Vec2 viewpoint)
    {
        Span<float> x = xs.Resize(marks.Length),
            y = ys.Resize(marks.Length);
        var chosen = reported.Resize(marks.Length);
        var count = 0;
        for (var i = 0; i < marks.Length; i++)
        {
            var local = marks[i].Spot.Position - viewpoint;
            (x[i], y[i], chosen[count]) = ((float)local.X, (float)local.Y, i);
            count += marks[i].Reported ? 1 : 0;
        }

        linker.Run(x, y, chosen[..count], labels.Resize(marks.Length));
    }

    /// <summary>A new mark puts forward its track's id, but has no vote.</summary>
    private void CountVotes(int piece, ReadOnlySpan<CellPoint> members, ReadOnlySpan<OccupancyCell> marks)
    {
        var first = claims.Count;
        foreach (var member in members)
        {
            ref readonly var mark = ref marks[member.Tag];
            var i = first;
            while (i < claims.Count && claims[i].Id != mark.ObstacleId)
            {
                i++;
            }

            if (i == claims.Count)
            {
                claims.Add((0, mark.ObstacleId, piece));
            }

            CollectionsMarshal.AsSpan(claims)[i].Votes += mark.Named ? 1 : 0;
        }
    }
}

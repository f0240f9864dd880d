using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Detection;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Mapping;

/// <summary>Turns the remembered marks into convex obstacles that keep their ids.</summary>
internal sealed class MarkOutliner(Outliner outliner, IdSource ids, double range)
{
    private readonly Dbscan linker = new(outliner.Link, 1, range);
    private readonly Scratch<float> xs = new(), ys = new();
    private readonly Scratch<int> reported = new(), labels = new();
    private readonly Scratch<Spot> spots = new();

    /// <param name="marks">All within range of the viewpoint.</param>
    public void Describe(Span<Mark> marks, Vec2 viewpoint, List<Obstacle> obstacles)
    {
        Link(marks, viewpoint);
        List<(Piece Piece, int Start, int Count)> pieces = [];
        var all = spots.Take(marks.Length);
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

        // When an obstacle comes apart, its largest piece keeps the id.
        foreach (var (piece, start, count) in pieces.OrderByDescending(found => found.Count))
        {
            obstacles.Add(Name(piece, all.Slice(start, count), marks));
        }
    }

    private void Link(ReadOnlySpan<Mark> marks, Vec2 viewpoint)
    {
        Span<float> x = xs.Take(marks.Length), y = ys.Take(marks.Length);
        var chosen = reported.Take(marks.Length);
        var count = 0;
        for (var i = 0; i < marks.Length; i++)
        {
            var local = marks[i].Spot.Position - viewpoint;
            (x[i], y[i], chosen[count]) = ((float)local.X, (float)local.Y, i);
            count += marks[i].Reported ? 1 : 0;
        }

        linker.Run(x, y, chosen[..count], labels.Take(marks.Length));
    }

    /// <summary>A piece takes the oldest id among its marks that is still free.</summary>
    private Obstacle Name(Piece piece, ReadOnlySpan<Spot> members, Span<Mark> marks)
    {
        var (oldest, firstSeen, lastSeen) = ((int?)null, double.MaxValue, double.MinValue);
        foreach (var member in members)
        {
            ref var mark = ref marks[member.Tag];
            oldest = (oldest is null || mark.ObstacleId < oldest) && !ids.IsClaimed(mark.ObstacleId) ? mark.ObstacleId : oldest;
            (firstSeen, lastSeen) = (double.MinNative(firstSeen, mark.FirstSeen), double.MaxNative(lastSeen, mark.LastSeen));
        }

        var id = ids.Claim(oldest);
        foreach (var member in members)
        {
            marks[member.Tag].ObstacleId = id;
        }

        return piece.ToObstacle(id) with { FirstSeen = firstSeen, LastSeen = lastSeen };
    }
}

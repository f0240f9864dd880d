using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Shapes;

/// <summary>A convex part of an object.</summary>
/// <param name="Spots">Where its spots lie among those that were split.</param>
internal readonly record struct Piece(Vec2[] Outline, float Bottom, float Top, Range Spots)
{
    public Obstacle ToObstacle(int id) => new(id, Outline, ConvexHull.Box(Outline), Bottom, Top);
}

/// <summary>
/// Covers an object with convex pieces that hug it: a hull is cut in two at its deepest hollow, again and again, until
/// no hollow is left that matters to a vehicle of this width.
/// </summary>
internal sealed class Outliner(double vehicleWidth)
{
    /// <summary>A LiDAR's noise blurs anything finer than this many metres.</summary>
    private const double FinestResolution = 0.03;

    private readonly double maxHollowDepth = Math.Max(vehicleWidth / 10, FinestResolution);
    private readonly double hollowWidth = Math.Max(vehicleWidth / 5, 2 * FinestResolution);
    private readonly Scratch<double> depths = new();

    /// <summary>Detail smaller than this does not matter to the vehicle.</summary>
    public double Resolution { get; } = Math.Max(vehicleWidth / 16, FinestResolution);

    /// <summary>Spots no farther apart than this belong to one object: nothing could drive between them.</summary>
    public double Link => 1.5 * hollowWidth;

    /// <summary>Reorders the spots so that each piece's lie together.</summary>
    /// <param name="viewpoint">Known to be free, so walls all round it do not become one solid piece.</param>
    public List<Piece> Split(Span<Spot> spots, Vec2 viewpoint)
    {
        List<Piece> pieces = [];
        Split(spots, 0, viewpoint, pieces);
        return pieces;
    }

    private void Split(Span<Spot> spots, int start, Vec2 viewpoint, List<Piece> pieces)
    {
        var hull = ConvexHull.Of(spots);
        var cut = DeepestHollow(spots, hull) ?? (Polygon.Contains(hull, viewpoint) ? new Segment(viewpoint, hull[0]) : null);
        var left = cut is { } line ? Partition(spots, line) : 0;
        if (left > 0 && left < spots.Length)
        {
            Split(spots[..left], start, viewpoint, pieces);
            Split(spots[left..], start + left, viewpoint, pieces);
            return;
        }

        var all = spots[0];
        foreach (ref var spot in spots)
        {
            all.Cover(spot.Low, spot.High);
        }

        pieces.Add(new(hull, all.Low, all.High, start..(start + spots.Length)));
    }

    /// <returns>A line square to the hull through the place where it lies farthest from the spots, or null if it hugs them.</returns>
    private Segment? DeepestHollow(ReadOnlySpan<Spot> spots, Vec2[] hull)
    {
        var (deepest, cut) = (maxHollowDepth, (Segment?)null);
        for (var i = 0; i < hull.Length; i++)
        {
            var (from, to) = Polygon.Edge(hull, i);
            var length = from.DistanceTo(to);
            var strips = (int)Math.Round(length / hollowWidth);
            if (strips < 3)
            {
                continue;
            }

            // Across each strip of the edge, how far in the first spot lies.
            var (axis, stripsPerMetre) = ((to - from) / length, strips / length);
            var depth = depths.Take(strips);
            depth.Fill(double.MaxValue);
            foreach (ref readonly var spot in spots)
            {
                var (along, inward) = (spot.Position - from).Along(axis);
                var strip = Math.Clamp(double.ConvertToIntegerNative<int>(along * stripsPerMetre), 0, strips - 1);
                depth[strip] = double.MinNative(depth[strip], inward);
            }

            for (var strip = 1; strip < strips - 1; strip++)
            {
                if (depth[strip] > deepest)
                {
                    var foot = from + axis * ((strip + 0.5) / stripsPerMetre);
                    (deepest, cut) = (depth[strip], new Segment(foot, foot + axis.Left));
                }
            }
        }

        return cut;
    }

    /// <returns>How many spots lie to the left of the line; they are moved to the front.</returns>
    private static int Partition(Span<Spot> spots, Segment line)
    {
        var left = 0;
        for (var i = 0; i < spots.Length; i++)
        {
            if (line.Side(spots[i].Position) > 0)
            {
                (spots[left], spots[i]) = (spots[i], spots[left]);
                left++;
            }
        }

        return left;
    }
}

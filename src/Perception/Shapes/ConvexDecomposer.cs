using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Shapes;

/// <summary>A convex part of an object.</summary>
/// <param name="Spots">Where its spots lie among those that were split.</param>
internal readonly record struct ConvexPiece(Vec2[] Outline, float Bottom, float Top, Range Spots)
{
    public Obstacle ToObstacle(int id) => new(id, Outline, ConvexHull.Box(Outline), Bottom, Top);
}

/// <summary>
/// Covers an object with convex pieces that hug it: a hull is cut in two at a hollow, again and again, until
/// no hollow is left that matters to a vehicle of this width.
/// </summary>
internal sealed class ConvexDecomposer(double vehicleWidth)
{
    /// <summary>A LiDAR's noise blurs anything finer than this many metres.</summary>
    private const double FinestResolution = 0.03;

    /// <summary>
    /// A compact object's near side may be this many times as hollow as a piece, for its wheel arches and windows.
    /// </summary>
    private const double CompactHollows = 3;

    private readonly Vec2 compactSize = new(3 * vehicleWidth, 1.3 * vehicleWidth);
    private readonly double maxHollowDepth = Math.Max(vehicleWidth / 10, FinestResolution);
    private readonly double hollowWidth = Math.Max(vehicleWidth / 5, 2 * FinestResolution);
    private readonly ScratchBuffer<double> depths = new();

    /// <summary>Detail smaller than this does not matter to the vehicle.</summary>
    public double Resolution { get; } = Math.Max(vehicleWidth / 16, FinestResolution);

    /// <summary>Spots no farther apart than this belong to one object: nothing could drive between them.</summary>
    public double Link => 1.5 * hollowWidth;

    /// <summary>Reorders the spots so that each piece's lie together.</summary>
    /// <param name="viewpoint">Known to be free, so walls all round it do not become one solid piece.</param>
    public List<ConvexPiece> Split(Span<CellPoint> spots, Vec2 viewpoint)
    {
        List<ConvexPiece> pieces = [];
        Split(spots, ConvexHull.Of(spots), 0, viewpoint, pieces);
        return pieces;
    }

    /// <summary>
    /// Adds an object as one shape if it is compact, as a car or a walker is, and otherwise as its pieces.
    /// </summary>
    /// <returns>Whether it is compact.</returns>
    public bool AddShapes(int id, Span<CellPoint> spots, Vec2 viewpoint, List<Obstacle> shapes)
    {
        var hull = ConvexHull.Of(spots);
        if (CompactBox(spots, hull, viewpoint) is { } box)
        {
            var whole = Cover(spots, hull, 0);
            shapes.Add(new(id, hull, box, whole.Bottom, whole.Top));
            return true;
        }

        List<ConvexPiece> pieces = [];
        Split(spots, hull, 0, viewpoint, pieces);
        foreach (var piece in pieces)
        {
            shapes.Add(piece.ToObstacle(id));
        }

        return false;
    }

    /// <summary>
    /// A compact object is not much larger than the vehicle, and bulges towards the viewpoint. The hollow behind a
    /// car's two faces is the car itself, whereas a hollow that the sensor looks into is free space.
    /// </summary>
    private OrientedBox? CompactBox(ReadOnlySpan<CellPoint> spots, Vec2[] hull, Vec2 viewpoint)
    {
        var size = Bounds.Of(hull, new(1, 0)).Size;
        if (Math.Max(size.X, size.Y) > compactSize.Length || Polygon.Contains(hull, viewpoint))
        {
            return null;
        }

        for (var i = 0; i < hull.Length; i++)
        {
            if (
                Polygon.Edge(hull, i) is var edge
                && edge.Side(viewpoint) < 0
                && Hollow(spots, edge, CompactHollows * maxHollowDepth) is not null
            )
            {
                return null;
            }
        }

        var box = size.Length > 2 * LShapeFit.FaceDepth ? LShapeFit.Box(spots, hull) : ConvexHull.Box(hull);
        return box.Length <= compactSize.X && box.Width <= compactSize.Y ? box : null;
    }

    private void Split(Span<CellPoint> spots, Vec2[] hull, int start, Vec2 viewpoint, List<ConvexPiece> pieces)
    {
        var cut = FindCut(spots, hull) ?? (Polygon.Contains(hull, viewpoint) ? new Segment(viewpoint, hull[0]) : null);
        var left = cut is { } line ? Partition(spots, line) : 0;
        if (left > 0 && left < spots.Length)
        {
            Split(spots[..left], ConvexHull.Of(spots[..left]), start, viewpoint, pieces);
            Split(spots[left..], ConvexHull.Of(spots[left..]), start + left, viewpoint, pieces);
            return;
        }

        pieces.Add(Cover(spots, hull, start));
    }

    private static ConvexPiece Cover(ReadOnlySpan<CellPoint> spots, Vec2[] hull, int start)
    {
        float low = float.MaxValue,
            high = float.MinValue;
        foreach (ref readonly var spot in spots)
        {
            (low, high) = (float.MinNative(low, spot.Low), float.MaxNative(high, spot.High));
        }

        return new(hull, low, high, start..(start + spots.Length));
    }

    /// <returns>
    /// A cut through a hollow, or null if the hull hugs the spots. The longest edge is the likeliest to span one, so it
    /// is tried first.
    /// </returns>
    private Segment? FindCut(ReadOnlySpan<CellPoint> spots, Vec2[] hull)
    {
        var (longest, most) = (0, 0.0);
        for (var i = 0; i < hull.Length; i++)
        {
            var (from, to) = Polygon.Edge(hull, i);
            (longest, most) = (to - from).LengthSquared is var square && square > most ? (i, square) : (longest, most);
        }

        for (var i = 0; i < hull.Length; i++)
        {
            if (Hollow(spots, Polygon.Edge(hull, (longest + i) % hull.Length), maxHollowDepth) is { } cut)
            {
                return cut;
            }
        }

        return null;
    }

    /// <returns>
    /// A line square to a hull's edge through the place where it lies farthest from the spots, if that is deeper than
    /// allowed.
    /// </returns>
    private Segment? Hollow(ReadOnlySpan<CellPoint> spots, Segment edge, double allowedDepth)
    {
        var length = (edge.B - edge.A).Length;
        var strips = (int)Math.Round(length / hollowWidth);
        if (strips < 3)
        {
            return null;
        }

        var (axis, stripsPerMetre) = ((edge.B - edge.A) / length, strips / length);
        var depth = depths.Resize(strips);
        depth.Fill(double.MaxValue);
        Sound(spots, edge.A, axis, stripsPerMetre, depth);
        var deepest = 1;
        for (var strip = 2; strip < strips - 1; strip++)
        {
            deepest = depth[strip] > depth[deepest] ? strip : deepest;
        }

        var foot = edge.A + axis * ((deepest + 0.5) / stripsPerMetre);
        return depth[deepest] > allowedDepth ? new(foot, foot + axis.Left) : null;
    }

    /// <summary>Across each strip of an edge, how far in the first spot lies.</summary>
    private static void Sound(
        ReadOnlySpan<CellPoint> spots,
        Vec2 from,
        Vec2 axis,
        double stripsPerMetre,
        Span<double> depth
    )
    {
        var step = axis * stripsPerMetre;
        foreach (ref readonly var spot in spots)
        {
            double x = spot.Position.X - from.X,
                y = spot.Position.Y - from.Y;
            var strip = double.ConvertToIntegerNative<int>(x * step.X + y * step.Y);
            if ((uint)strip < (uint)depth.Length)
            {
                depth[strip] = double.MinNative(depth[strip], axis.X * y - axis.Y * x);
            }
        }
    }

    /// <returns>How many spots lie to the left of the line; they are moved to the front.</returns>
    private static int Partition(Span<CellPoint> spots, Segment line)
    {
        var (left, along) = (0, line.B - line.A);
        foreach (ref var spot in spots)
        {
            // Without a branch: swapping two spots that both lie to the right does no harm.
            var side = along.X * (spot.Position.Y - line.A.Y) - along.Y * (spot.Position.X - line.A.X);
            (spots[left], spot) = (spot, spots[left]);
            left += side > 0 ? 1 : 0;
        }

        return left;
    }
}

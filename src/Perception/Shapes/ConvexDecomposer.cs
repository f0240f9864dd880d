using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Buffers;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Approximate convex decomposition. A hull is cut in two at a concavity, recursively, until no concavity is left that
/// matters to a vehicle of this width. The tolerances scale with that width, so that they suit a model car too.
/// </summary>
internal sealed class ConvexDecomposer(double vehicleWidth)
{
    /// <summary>In metres. A LiDAR's noise blurs anything finer.</summary>
    private const double FinestResolution = 0.03;

    /// <summary>The resolution is the vehicle's width over this: 0.12 m for a car.</summary>
    private const double CellsPerVehicleWidth = 16;

    /// <summary>A piece may bridge a concavity as deep as the vehicle's width over this: 0.19 m for a car.</summary>
    private const double ConcavityDepthsPerVehicleWidth = 10;

    /// <summary>Depth is measured in strips as wide as the vehicle over this, so that each holds some points.</summary>
    private const double StripsPerVehicleWidth = 5;

    /// <summary>The strips at both ends of an edge touch its corners, so a concavity needs a third.</summary>
    private const int MinStrips = 3;

    /// <summary>In strips. A gap this narrow is 0.3 vehicle widths, which nothing could drive through.</summary>
    private const double MaxGapInStrips = 1.5;

    /// <summary>In vehicle widths. A compact object is not much longer than a car.</summary>
    private const double MaxCompactLengthInWidths = 3;

    /// <summary>In vehicle widths. A compact object is not much wider than a car.</summary>
    private const double MaxCompactWidthInWidths = 1.3;

    /// <summary>
    /// A compact object may have concavities this many times deeper, for its wheel arches and windows.
    /// </summary>
    private const double CompactConcavityFactor = 3;

    private readonly Vec2 maxCompactSize = new(
        MaxCompactLengthInWidths * vehicleWidth,
        MaxCompactWidthInWidths * vehicleWidth
    );
    private readonly double maxConcavityDepth = Math.Max(
        vehicleWidth / ConcavityDepthsPerVehicleWidth,
        FinestResolution
    );
    private readonly double stripWidth = Math.Max(vehicleWidth / StripsPerVehicleWidth, 2 * FinestResolution);
    private readonly ScratchBuffer<double> stripDepths = new();

    /// <summary>In metres. Smaller detail does not matter to the vehicle.</summary>
    public double Resolution { get; } = Math.Max(vehicleWidth / CellsPerVehicleWidth, FinestResolution);

    /// <summary>In metres. Points that are no farther apart belong to one object.</summary>
    public double LinkDistance => MaxGapInStrips * stripWidth;

    /// <summary>Reorders the points so that each piece's lie together.</summary>
    /// <param name="viewpoint">Known to be free, so walls all around it do not become one solid piece.</param>
    public List<ConvexPiece> Split(Span<CellPoint> points, Vec2 viewpoint)
    {
        List<ConvexPiece> pieces = [];
        Split(points, ConvexHull.Of(points), 0, viewpoint, pieces);
        return pieces;
    }

    /// <summary>
    /// Adds an object as one shape if it is compact, as a car or a pedestrian is, and otherwise as its pieces.
    /// </summary>
    /// <returns>Whether it is compact.</returns>
    public bool AddShapes(int id, Span<CellPoint> points, Vec2 viewpoint, List<Obstacle> shapes)
    {
        var hull = ConvexHull.Of(points);
        if (CompactBox(points, hull, viewpoint) is { } box)
        {
            var whole = ToPiece(points, hull, 0);
            shapes.Add(new(id, hull, box, whole.Bottom, whole.Top));
            return true;
        }

        List<ConvexPiece> pieces = [];
        Split(points, hull, 0, viewpoint, pieces);
        foreach (var piece in pieces)
        {
            shapes.Add(piece.ToObstacle(id));
        }

        return false;
    }

    /// <summary>
    /// A compact object is not much larger than the vehicle, and is convex towards the viewpoint. The concavity behind
    /// a car's two faces is the car itself, but a concavity that the sensor looks into is free space.
    /// </summary>
    /// <returns>Null if the object is not compact.</returns>
    private OrientedBox? CompactBox(ReadOnlySpan<CellPoint> points, Vec2[] hull, Vec2 viewpoint)
    {
        var size = Bounds.Of(hull).Size;
        if (Math.Max(size.X, size.Y) > maxCompactSize.Length || Polygon.Contains(hull, viewpoint))
        {
            return null;
        }

        for (var i = 0; i < hull.Length; i++)
        {
            var edge = Polygon.Edge(hull, i);
            var facesViewpoint = edge.Side(viewpoint) < 0;
            if (facesViewpoint && CutAtConcavity(points, edge, CompactConcavityFactor * maxConcavityDepth) is not null)
            {
                return null;
            }
        }

        var isLargeEnoughForFaces = size.Length > 2 * LShapeFit.FaceDepth;
        var box = isLargeEnoughForFaces ? LShapeFit.Box(points, hull) : ConvexHull.Box(hull);
        return box.Length <= maxCompactSize.X && box.Width <= maxCompactSize.Y ? box : null;
    }

    private void Split(Span<CellPoint> points, Vec2[] hull, int start, Vec2 viewpoint, List<ConvexPiece> pieces)
    {
        var cut = FindCut(points, hull);
        if (cut is null && Polygon.Contains(hull, viewpoint))
        {
            cut = new Segment(viewpoint, hull[0]);
        }

        var leftCount = cut is { } line ? Partition(points, line) : 0;
        if (leftCount == 0 || leftCount == points.Length)
        {
            pieces.Add(ToPiece(points, hull, start));
            return;
        }

        var left = points[..leftCount];
        var right = points[leftCount..];
        Split(left, ConvexHull.Of(left), start, viewpoint, pieces);
        Split(right, ConvexHull.Of(right), start + leftCount, viewpoint, pieces);
    }

    private static ConvexPiece ToPiece(ReadOnlySpan<CellPoint> points, Vec2[] hull, int start)
    {
        var bottom = float.MaxValue;
        var top = float.MinValue;
        foreach (ref readonly var point in points)
        {
            bottom = float.MinNative(bottom, point.Bottom);
            top = float.MaxNative(top, point.Top);
        }

        return new(hull, bottom, top, start..(start + points.Length));
    }

    /// <returns>
    /// A cut through a concavity, or null if the hull fits the points closely. The longest edge is the most likely to
    /// span one, so it is tried first.
    /// </returns>
    private Segment? FindCut(ReadOnlySpan<CellPoint> points, Vec2[] hull)
    {
        var longest = 0;
        var maxLengthSquared = 0.0;
        for (var i = 0; i < hull.Length; i++)
        {
            var (from, to) = Polygon.Edge(hull, i);
            var lengthSquared = (to - from).LengthSquared;
            if (lengthSquared > maxLengthSquared)
            {
                longest = i;
                maxLengthSquared = lengthSquared;
            }
        }

        for (var i = 0; i < hull.Length; i++)
        {
            var edge = Polygon.Edge(hull, (longest + i) % hull.Length);
            if (CutAtConcavity(points, edge, maxConcavityDepth) is { } cut)
            {
                return cut;
            }
        }

        return null;
    }

    /// <returns>
    /// A line perpendicular to a hull's edge, through the place where the edge is farthest from the points. Null if
    /// that depth is allowed.
    /// </returns>
    private Segment? CutAtConcavity(ReadOnlySpan<CellPoint> points, Segment edge, double allowedDepth)
    {
        var length = (edge.B - edge.A).Length;
        var strips = (int)Math.Round(length / stripWidth);
        if (strips < MinStrips)
        {
            return null;
        }

        var axis = (edge.B - edge.A) / length;
        var stripsPerMetre = strips / length;
        var depths = stripDepths.Resize(strips);
        depths.Fill(double.MaxValue);
        MeasureDepths(points, edge.A, axis, stripsPerMetre, depths);
        var deepest = 1;
        for (var strip = 2; strip < strips - 1; strip++)
        {
            deepest = depths[strip] > depths[deepest] ? strip : deepest;
        }

        var foot = edge.A + axis * ((deepest + 0.5) / stripsPerMetre);
        return depths[deepest] > allowedDepth ? new(foot, foot + axis.Left) : null;
    }

    /// <summary>For each strip of an edge, the distance from the edge to the nearest point.</summary>
    private static void MeasureDepths(
        ReadOnlySpan<CellPoint> points,
        Vec2 from,
        Vec2 axis,
        double stripsPerMetre,
        Span<double> depths
    )
    {
        var stripAxis = axis * stripsPerMetre;
        foreach (ref readonly var point in points)
        {
            var x = point.Position.X - from.X;
            var y = point.Position.Y - from.Y;
            var strip = double.ConvertToIntegerNative<int>(x * stripAxis.X + y * stripAxis.Y);
            if ((uint)strip < (uint)depths.Length)
            {
                depths[strip] = double.MinNative(depths[strip], axis.X * y - axis.Y * x);
            }
        }
    }

    /// <returns>How many points lie to the left of the line. They are moved to the front.</returns>
    private static int Partition(Span<CellPoint> points, Segment line)
    {
        var direction = line.B - line.A;
        var leftCount = 0;
        foreach (ref var point in points)
        {
            // Branchless: swapping two points that both lie to the right does no harm.
            var side = direction.X * (point.Position.Y - line.A.Y) - direction.Y * (point.Position.X - line.A.X);
            (points[leftCount], point) = (point, points[leftCount]);
            leftCount += side > 0 ? 1 : 0;
        }

        return leftCount;
    }
}

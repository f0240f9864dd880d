using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// One scene in a uniform grid of buckets, for the million tests of the <see cref="Footprint"/> that a search makes.
/// Only the edges of outlines are kept: a body that moves on from a free pose cannot get inside one without touching an
/// edge.
/// </summary>
internal sealed class CollisionIndex
{
    /// <summary>How far beyond its two ends a search may stray, in vehicle lengths.</summary>
    private const double BorderLengths = 12;

    /// <summary>In vehicle widths: fine enough for the heuristic to find a gap that the car just fits.</summary>
    private const double CellWidths = 0.25;

    /// <summary>To turn back, a car that is off drivable ground may swing this many widths further out.</summary>
    private const double SwingOutWidths = 0.125;

    /// <summary>What a look at the road's edges costs, in collision tests.</summary>
    private const int GroundEffort = 4;

    /// <summary>Going through this many edges costs one more collision test.</summary>
    private const int EdgesPerEffort = 24;

    private readonly Footprint body;
    private readonly Segment[] edges;
    private readonly CellGrid buckets;

    /// <summary>For each bucket, once it is asked for: the edges that a body centred in it could be near.</summary>
    private readonly Segment[]?[] edgesNear;

    /// <summary>Null where all ground is drivable.</summary>
    private readonly DrivableGround? ground;

    /// <summary>For each cell, once it is asked for: whether all four of its corners are drivable.</summary>
    private readonly bool?[] cellIsDrivable;
    private readonly double allowedOverhang;
    private readonly double carStation;

    public CollisionIndex(Scene scene, Pose start, Vec2 goal)
    {
        var vehicle = scene.Vehicle;
        var border = BorderLengths * vehicle.Length;
        body = Footprint.Of(scene);
        MaxClearance = body.MinClearance + body.HalfWidth;
        Cells = new(start.Position, goal, border, CellWidths * vehicle.Width);
        buckets = new(start.Position, goal, border, vehicle.Width);
        edgesNear = new Segment[buckets.Count][];
        cellIsDrivable = new bool?[Cells.Count];

        // A car that stands in a keep-out area, or off the road, must be able to drive out of that.
        var startCorners = body.CornersAt(start);
        var outlines = MapDuplicates
            .Without(scene.Obstacles, scene.Course, vehicle)
            .Select(obstacle => obstacle.Outline)
            .Concat(scene.Course.KeepOut.Where(area => Polygon.Distance(startCorners, area) > 0));
        edges = [.. outlines.SelectMany(outline => outline.Select((_, i) => Polygon.Edge(outline, i)))];
        if (scene.Road is not null || scene.Course.Areas.Count > 0)
        {
            ground = new(scene.Course, scene.Road);
            carStation = scene.Road?.Car.Station ?? 0;
            var startOverhang = startCorners.Max(Overhang);
            allowedOverhang = startOverhang > 0 ? startOverhang + SwingOutWidths * vehicle.Width : 0;
        }
    }

    public CellGrid Cells { get; }

    /// <summary>The greatest clearance that is measured, in metres.</summary>
    public double MaxClearance { get; }

    /// <summary>The work done so far, in collision tests. It stands in for the clock, so that drives repeat.</summary>
    public long Effort { get; set; }

    public Vec2 BodyCentreAt(Pose pose) => body.CentreAt(pose.Position, Vec2.Toward(pose.Yaw));

    /// <summary>
    /// The gap from the body to the nearest edge, up to <see cref="MaxClearance"/>; zero if a corner is off drivable
    /// ground.
    /// </summary>
    /// <param name="pose">Of the rear axle.</param>
    /// <param name="groundMargin">How far inside drivable ground the corners must be.</param>
    public double Clearance(Pose pose, double groundMargin = 0)
    {
        var heading = Vec2.Toward(pose.Yaw);
        var centre = body.CentreAt(pose.Position, heading);
        var near = EdgesNear(centre);
        if (near is null || (ground is not null && !AreCornersDrivable(centre, heading, groundMargin)))
        {
            return 0;
        }

        var clearance = MaxClearance;
        foreach (ref readonly var edge in near.AsSpan())
        {
            var a = (edge.A - centre).Along(heading);
            var b = (edge.B - centre).Along(heading);
            var maxX = body.HalfLength + clearance;
            var maxY = body.HalfWidth + clearance;
            if (
                (a.Y > maxY && b.Y > maxY)
                || (a.Y < -maxY && b.Y < -maxY)
                || (a.X > maxX && b.X > maxX)
                || (a.X < -maxX && b.X < -maxX)
            )
            {
                continue;
            }

            clearance = Math.Min(clearance, GapToBody(a, b));
        }

        return clearance;
    }

    /// <summary>Whether a disc has its centre on drivable ground, and touches no edge.</summary>
    public bool FitsDisc(Vec2 centre, double radius)
    {
        var near = EdgesNear(centre);
        if (near is null || (ground is not null && !IsDrivable(centre)))
        {
            return false;
        }

        foreach (ref readonly var edge in near.AsSpan())
        {
            if (edge.DistanceTo(centre) < radius)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>From an edge whose ends are given in the frame of the body's centre.</summary>
    private double GapToBody(Vec2 a, Vec2 b)
    {
        // The separating axis test, with the edge's normal and the body's two axes.
        var along = b - a;
        var lineOffset = along.Cross(a);
        var bodyExtent = Math.Abs(along.Y) * body.HalfLength + Math.Abs(along.X) * body.HalfWidth;
        if (
            Math.Abs(lineOffset) <= bodyExtent
            && Math.Abs(a.X + b.X) <= 2 * body.HalfLength + Math.Abs(along.X)
            && Math.Abs(a.Y + b.Y) <= 2 * body.HalfWidth + Math.Abs(along.Y)
        )
        {
            return 0;
        }

        // The gap is least at an end of the edge, or at the corner that faces its line.
        var towardLine = along.Left * lineOffset;
        var corner = new Vec2(
            Math.CopySign(body.HalfLength, towardLine.X),
            Math.CopySign(body.HalfWidth, towardLine.Y)
        );
        var atEnds = Math.Min(body.SquaredDistanceTo(a), body.SquaredDistanceTo(b));
        var atCorner = body.SquaredDistanceTo(new Segment(a, b).Nearest(corner));
        return Math.Sqrt(Math.Min(atEnds, atCorner));
    }

    /// <returns>Null outside the grid.</returns>
    private Segment[]? EdgesNear(Vec2 point)
    {
        Effort++;
        var bucket = buckets.CellAt(point);
        if (bucket == CellGrid.Outside)
        {
            return null;
        }

        ref var near = ref edgesNear[bucket];
        near ??= GatherEdges(buckets.CentreOf(bucket));
        Effort += near.Length / EdgesPerEffort;
        return near;
    }

    private Segment[] GatherEdges(Vec2 bucketCentre)
    {
        var reach = double.Hypot(body.HalfLength, body.HalfWidth) + MaxClearance + buckets.HalfDiagonal;
        Effort += edges.Length / EdgesPerEffort;
        return Array.FindAll(edges, edge => edge.DistanceTo(bucketCentre) <= reach);
    }

    private bool AreCornersDrivable(Vec2 centre, Vec2 heading, double margin)
    {
        var ahead = heading * (body.HalfLength + margin);
        var left = heading.Left * (body.HalfWidth + margin);
        return IsDrivable(centre + ahead + left)
            && IsDrivable(centre + ahead - left)
            && IsDrivable(centre - ahead + left)
            && IsDrivable(centre - ahead - left);
    }

    /// <summary>
    /// The exact test is slow, so it is made only in cells that are not drivable at all four corners.
    /// </summary>
    private bool IsDrivable(Vec2 point)
    {
        var cell = Cells.CellAt(point);
        if (cell == CellGrid.Outside)
        {
            return false;
        }

        ref var wholeCell = ref cellIsDrivable[cell];
        wholeCell ??= IsCellDrivable(cell);
        return wholeCell.Value || IsExactlyDrivable(point);
    }

    private bool IsCellDrivable(int cell)
    {
        var centre = Cells.CentreOf(cell);
        var half = Cells.CellSize / 2;
        return IsExactlyDrivable(centre + new Vec2(half, half))
            && IsExactlyDrivable(centre + new Vec2(half, -half))
            && IsExactlyDrivable(centre + new Vec2(-half, half))
            && IsExactlyDrivable(centre + new Vec2(-half, -half));
    }

    private bool IsExactlyDrivable(Vec2 point) => Overhang(point) <= allowedOverhang;

    private double Overhang(Vec2 point)
    {
        Effort += GroundEffort;
        return ground!.Overhang(point, ground.StationNear(point, carStation), 2 * body.HalfWidth);
    }
}

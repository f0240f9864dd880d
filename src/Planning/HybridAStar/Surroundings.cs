using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// One scene, indexed for the million collision tests of a search. Only the edges of outlines are kept:
/// a body that moves on from a free pose cannot get inside one without touching an edge.
/// </summary>
internal sealed class Surroundings
{
    /// <summary>How far beyond its two ends a search may stray, in vehicle lengths.</summary>
    private const double Border = 12;

    /// <summary>What a look at the road's edges costs, in collision tests.</summary>
    private const int GroundEffort = 4;

    private readonly VehicleSpec vehicle;
    private readonly double halfLength,
        halfWidth,
        allowedOverhang,
        station;
    private readonly Segment[] edges;
    private readonly Grid buckets;
    private readonly Segment[]?[] edgesNear;
    private readonly DrivableGround? ground;
    private readonly bool?[] drivable;

    public Surroundings(Scene scene, Pose start, Vec2 goal)
    {
        (vehicle, halfLength, halfWidth) = (scene.Vehicle, scene.Vehicle.Length / 2, scene.Vehicle.Width / 2);
        Sight = scene.Space.MinClearance + vehicle.Width / 2;
        Cells = new(start.Position, goal, Border * vehicle.Length, vehicle.Width / 4);
        buckets = new(start.Position, goal, Border * vehicle.Length, vehicle.Width);
        (edgesNear, drivable) = (new Segment[buckets.Count][], new bool?[Cells.Count]);

        // A car that stands in a keep-out area, or off the road, must be able to drive out of that.
        var body = vehicle.BodyAt(start).Corners();
        var outlines = MappedEchoes
            .Without(scene.Obstacles, scene.Course, vehicle)
            .Select(obstacle => obstacle.Outline)
            .Concat(scene.Course.KeepOut.Where(area => Polygon.Distance(body, area) > 0));
        edges = [.. outlines.SelectMany(outline => outline.Select((_, i) => Polygon.Edge(outline, i)))];
        if (scene.Road is not null || scene.Course.Areas.Count > 0)
        {
            (ground, station) = (new(scene.Course, scene.Road), scene.Road?.Car.Station ?? 0);
            allowedOverhang = body.Max(Overhang) is > 0 and var overhang ? overhang + vehicle.Width / 8 : 0;
        }
    }

    public Grid Cells { get; }

    /// <summary>The greatest clearance that is measured.</summary>
    public double Sight { get; }

    /// <summary>The work done so far, in collision tests. It stands in for the clock, so that drives repeat.</summary>
    public long Effort { get; set; }

    public Vec2 CentreOf(Pose pose) => pose.Position + Vec2.Toward(pose.Yaw) * (vehicle.Nose - halfLength);

    /// <summary>
    /// The gap from the body to the nearest edge, up to <see cref="Sight"/>; zero if a corner is off drivable ground.
    /// </summary>
    /// <param name="pose">Of the rear axle.</param>
    /// <param name="verge">How far inside drivable ground the corners must be.</param>
    public double Clearance(Pose pose, double verge = 0)
    {
        var axis = Vec2.Toward(pose.Yaw);
        var centre = pose.Position + axis * (vehicle.Nose - halfLength);
        Vec2 ahead = axis * (halfLength + verge),
            left = axis.Left * (halfWidth + verge);
        if (
            EdgesNear(centre) is not { } near
            || (
                ground is not null
                && !(
                    IsDrivable(centre + ahead + left)
                    && IsDrivable(centre + ahead - left)
                    && IsDrivable(centre - ahead + left)
                    && IsDrivable(centre - ahead - left)
                )
            )
        )
        {
            return 0;
        }

        var least = Sight;
        foreach (ref readonly var edge in near.AsSpan())
        {
            var (a, b, x, y) = (
                (edge.A - centre).Along(axis),
                (edge.B - centre).Along(axis),
                halfLength + least,
                halfWidth + least
            );
            if (!((a.Y > y && b.Y > y) || (a.Y < -y && b.Y < -y) || (a.X > x && b.X > x) || (a.X < -x && b.X < -x)))
            {
                least = Math.Min(least, GapToBody(a, b));
            }
        }

        return least;
    }

    /// <summary>Whether a disc on drivable ground touches no edge.</summary>
    public bool HasRoom(Vec2 centre, double radius)
    {
        if (EdgesNear(centre) is not { } near || (ground is not null && !IsDrivable(centre)))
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

    /// <summary>From an edge in the body's own frame.</summary>
    private double GapToBody(Vec2 a, Vec2 b)
    {
        var along = b - a;
        var (offset, reach) = (along.Cross(a), Math.Abs(along.Y) * halfLength + Math.Abs(along.X) * halfWidth);
        if (
            Math.Abs(offset) <= reach
            && Math.Abs(a.X + b.X) <= 2 * halfLength + Math.Abs(along.X)
            && Math.Abs(a.Y + b.Y) <= 2 * halfWidth + Math.Abs(along.Y)
        )
        {
            return 0;
        }

        // The gap is least at an end of the edge, or at the corner that faces its line.
        var facing = along.Left * offset;
        var corner = new Vec2(Math.CopySign(halfLength, facing.X), Math.CopySign(halfWidth, facing.Y));
        var squared = Math.Min(Outside(a).LengthSquared, Outside(b).LengthSquared);
        return Math.Sqrt(Math.Min(squared, Outside(new Segment(a, b).Nearest(corner)).LengthSquared));
    }

    private Vec2 Outside(Vec2 local) =>
        new(Math.Max(0, Math.Abs(local.X) - halfLength), Math.Max(0, Math.Abs(local.Y) - halfWidth));

    private Segment[]? EdgesNear(Vec2 point)
    {
        var bucket = buckets.CellAt(point);
        var near = bucket < 0 ? null : edgesNear[bucket] ??= Gather(buckets.CentreOf(bucket));
        Effort += 1 + (near?.Length ?? 0) / 24;
        return near;
    }

    private Segment[] Gather(Vec2 centre)
    {
        var reach = double.Hypot(halfLength, halfWidth) + Sight + buckets.CellSize / Math.Sqrt(2);
        Effort += edges.Length / 24;
        return Array.FindAll(edges, edge => edge.DistanceTo(centre) <= reach);
    }

    /// <summary>
    /// The exact test is slow, so it is made only in cells that are not drivable at all four corners.
    /// </summary>
    private bool IsDrivable(Vec2 point)
    {
        var cell = Cells.CellAt(point);
        return cell >= 0
            && (
                (drivable[cell] ??= IsWhollyDrivable(Cells.CentreOf(cell), Cells.CellSize / 2))
                || Overhang(point) <= allowedOverhang
            );
    }

    private bool IsWhollyDrivable(Vec2 centre, double half) =>
        new Vec2[] { new(half, half), new(half, -half), new(-half, half), new(-half, -half) }.All(corner =>
            Overhang(centre + corner) <= allowedOverhang
        );

    private double Overhang(Vec2 point)
    {
        Effort += GroundEffort;
        return ground!.Overhang(point, ground.StationNear(point, station), vehicle.Width);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// Polygons with bounding circles, so that the exact distance to the body is worked out only for near ones. For one
/// thread at a time.
/// </summary>
internal sealed class OutlineSet(IEnumerable<Vec2[]> outlines, VehicleSpec vehicle)
{
    private readonly BoundedOutline[] outlines = [.. outlines.Select(BoundedOutline.Of)];
    private readonly List<BoundedOutline> near = [];
    private Vec2 nearCentre;
    private double nearReach = -1;

    /// <summary>
    /// The gap from the body to the nearest polygon, or <paramref name="limit"/> if none is that near.
    /// </summary>
    public double Clearance(Pose pose, double limit)
    {
        if (outlines.Length == 0)
        {
            return limit;
        }

        var axis = Vec2.Toward(pose.Yaw);
        var (halfLength, halfWidth) = (vehicle.Length / 2, vehicle.Width / 2);
        var centre = pose.Position + axis * (vehicle.Nose - halfLength);
        Vec2 ahead = axis * halfLength,
            left = axis.Left * halfWidth;
        ReadOnlySpan<Vec2> body =
        [
            centre - ahead - left,
            centre + ahead - left,
            centre + ahead + left,
            centre - ahead + left,
        ];
        foreach (ref readonly var outline in Near(centre, halfLength + halfWidth + limit))
        {
            var local = (outline.Centre - centre).Along(axis);
            var reach = limit + outline.Radius;
            if (
                Math.Abs(local.X) - halfLength < reach
                && Math.Abs(local.Y) - halfWidth < reach
                && IsNear(outline.Corners, centre, axis, limit)
            )
            {
                limit = Math.Min(limit, Polygon.Distance(body, outline.Corners));
            }
        }

        return limit;
    }

    /// <summary>The polygons that are nearer to the body than a gap, and the rest.</summary>
    public (OutlineSet Close, OutlineSet Others) SplitAt(Pose pose, double gap)
    {
        if (Clearance(pose, gap) >= gap)
        {
            return (new([], vehicle), this);
        }

        var body = vehicle.BodyAt(pose).Corners();
        var isClose = outlines
            .Select(outline => outline.Corners)
            .ToLookup(corners => Polygon.Distance(body, corners) < gap);
        return (new(isClose[true], vehicle), new(isClose[false], vehicle));
    }

    /// <summary>How far the body and a polygon reach into each other, by their corners; zero if none does.</summary>
    public double Depth(Pose pose)
    {
        if (outlines.Length == 0)
        {
            return 0;
        }

        var body = vehicle.BodyAt(pose).Corners();
        return outlines.Max(outline => Math.Max(DepthOf(body, outline.Corners), DepthOf(outline.Corners, body)));
    }

    private static double DepthOf(Vec2[] corners, Vec2[] polygon) =>
        corners
            .Where(corner => Polygon.Contains(polygon, corner))
            .Select(corner => Enumerable.Range(0, polygon.Length).Min(i => Polygon.Edge(polygon, i).DistanceTo(corner)))
            .DefaultIfEmpty()
            .Max();

    /// <summary>Poses come in a row along a path, so the outlines round one serve the next few.</summary>
    private ReadOnlySpan<BoundedOutline> Near(Vec2 centre, double reach)
    {
        if (!(centre.DistanceTo(nearCentre) + reach <= nearReach))
        {
            (nearCentre, nearReach) = (centre, reach + vehicle.Length / 2);
            near.Clear();
            foreach (ref readonly var outline in outlines.AsSpan())
            {
                if (
                    (outline.Centre - centre).LengthSquared
                    <= (nearReach + outline.Radius) * (nearReach + outline.Radius)
                )
                {
                    near.Add(outline);
                }
            }
        }

        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(near);
    }

    /// <summary>
    /// False when every corner lies beyond the same side of the body: cheap, and it clears a long wall alongside.
    /// </summary>
    private bool IsNear(Vec2[] corners, Vec2 centre, Vec2 axis, double limit)
    {
        var (x, y, beyond) = (vehicle.Length / 2 + limit, vehicle.Width / 2 + limit, 0b1111);
        foreach (var corner in corners)
        {
            var local = (corner - centre).Along(axis);
            beyond &= (local.X > x ? 1 : 0) | (local.X < -x ? 2 : 0) | (local.Y > y ? 4 : 0) | (local.Y < -y ? 8 : 0);
        }

        return beyond == 0;
    }
}

/// <summary>A polygon and a circle that holds it.</summary>
internal readonly record struct BoundedOutline(Vec2[] Corners, Vec2 Centre, double Radius)
{
    public static BoundedOutline Of(Vec2[] corners)
    {
        var (low, high) = (corners[0], corners[0]);
        foreach (var corner in corners)
        {
            low = new(Math.Min(low.X, corner.X), Math.Min(low.Y, corner.Y));
            high = new(Math.Max(high.X, corner.X), Math.Max(high.Y, corner.Y));
        }

        return new(corners, (low + high) / 2, low.DistanceTo(high) / 2);
    }
}

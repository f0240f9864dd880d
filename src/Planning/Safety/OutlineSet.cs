using System.Runtime.InteropServices;
using Tiller.Core.Geometry;

namespace Tiller.Planning.Safety;

/// <summary>
/// Polygons with a broad phase of bounding circles, so that the exact distance to the body is worked out only for near
/// ones. For one thread at a time.
/// </summary>
internal sealed class OutlineSet
{
    private readonly BoundedOutline[] outlines;
    private readonly Footprint footprint;

    /// <summary>The outlines within <see cref="cachedRadius"/> of <see cref="cachedCentre"/>.</summary>
    private readonly List<BoundedOutline> cached = [];
    private Vec2 cachedCentre;
    private double cachedRadius = -1;

    public OutlineSet(IEnumerable<Vec2[]> outlines, Footprint footprint)
    {
        this.outlines = [.. outlines.Select(BoundedOutline.Of)];
        this.footprint = footprint;
    }

    private OutlineSet(OutlineSet original)
    {
        outlines = original.outlines;
        footprint = original.footprint;
    }

    /// <summary>The same outlines with a cache of their own, for another thread.</summary>
    public OutlineSet Copy() => new(this);

    /// <summary>
    /// The gap from the body to the nearest polygon, or <paramref name="limit"/> if none is that near.
    /// </summary>
    public double Clearance(Pose pose, double limit)
    {
        if (outlines.Length == 0)
        {
            return limit;
        }

        var heading = Vec2.Toward(pose.Yaw);
        var centre = footprint.CentreAt(pose.Position, heading);
        var halfLength = footprint.HalfLength;
        var halfWidth = footprint.HalfWidth;
        var clearance = limit;
        foreach (ref readonly var outline in Near(centre, halfLength + halfWidth + limit))
        {
            var local = (outline.Centre - centre).Along(heading);
            var reach = clearance + outline.Radius;
            var circleIsNear = Math.Abs(local.X) - halfLength < reach && Math.Abs(local.Y) - halfWidth < reach;
            if (circleIsNear && !IsBeyondOneSide(outline.Corners, centre, heading, clearance))
            {
                clearance = Math.Min(clearance, footprint.DistanceTo(centre, heading, outline.Corners));
            }
        }

        return clearance;
    }

    /// <summary>The polygons that are nearer to the body than a gap, and the rest.</summary>
    public (OutlineSet Close, OutlineSet Others) SplitAt(Pose pose, double gap)
    {
        if (Clearance(pose, gap) >= gap)
        {
            return (new([], footprint), this);
        }

        var body = footprint.CornersAt(pose);
        var byCloseness = outlines
            .Select(outline => outline.Corners)
            .ToLookup(corners => Polygon.Distance(body, corners) < gap);
        return (new(byCloseness[true], footprint), new(byCloseness[false], footprint));
    }

    /// <summary>How far the body and a polygon reach into each other, by their corners; zero if none does.</summary>
    public double PenetrationDepth(Pose pose)
    {
        if (outlines.Length == 0)
        {
            return 0;
        }

        var body = footprint.CornersAt(pose);
        return outlines.Max(outline => Math.Max(DepthOf(body, outline.Corners), DepthOf(outline.Corners, body)));
    }

    private static double DepthOf(Vec2[] corners, Vec2[] polygon) =>
        corners
            .Where(corner => Polygon.Contains(polygon, corner))
            .Select(corner => Enumerable.Range(0, polygon.Length).Min(i => Polygon.Edge(polygon, i).DistanceTo(corner)))
            .DefaultIfEmpty()
            .Max();

    /// <summary>Poses come in a row along a path, so the outlines around one serve the next few.</summary>
    private ReadOnlySpan<BoundedOutline> Near(Vec2 centre, double radius)
    {
        var isCached = centre.DistanceTo(cachedCentre) + radius <= cachedRadius;
        if (!isCached)
        {
            cachedCentre = centre;
            cachedRadius = radius + footprint.HalfLength;
            cached.Clear();
            foreach (ref readonly var outline in outlines.AsSpan())
            {
                var reach = cachedRadius + outline.Radius;
                if ((outline.Centre - centre).LengthSquared <= reach * reach)
                {
                    cached.Add(outline);
                }
            }
        }

        return CollectionsMarshal.AsSpan(cached);
    }

    /// <summary>
    /// Whether all corners lie beyond the same side of the grown body, by Cohen-Sutherland outcodes. It is cheap, and
    /// rejects a long wall alongside, whose bounding circle always holds the body.
    /// </summary>
    private bool IsBeyondOneSide(Vec2[] corners, Vec2 centre, Vec2 heading, double growth)
    {
        const int Ahead = 1;
        const int Behind = 2;
        const int Left = 4;
        const int Right = 8;

        var maxX = footprint.HalfLength + growth;
        var maxY = footprint.HalfWidth + growth;
        var commonSides = Ahead | Behind | Left | Right;
        foreach (var corner in corners)
        {
            var local = (corner - centre).Along(heading);
            commonSides &=
                (local.X > maxX ? Ahead : 0)
                | (local.X < -maxX ? Behind : 0)
                | (local.Y > maxY ? Left : 0)
                | (local.Y < -maxY ? Right : 0);
        }

        return commonSides != 0;
    }
}

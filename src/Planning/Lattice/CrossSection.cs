using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Lattice;

/// <summary>
/// The bounding box of one slice of a polygon, by centre and half sizes, in a cross-section's frame.
/// </summary>
internal readonly record struct SliceBox(double X, double Y, double HalfX, double HalfY);

/// <summary>
/// The lattice's fast test of the <see cref="Footprint"/> at one station. Its frame is the route's there (x along it,
/// y to its left), so nothing depends on the map's axes. Polygons are cut into boxes across the road, which makes the
/// separating axis test a handful of multiplications.
/// </summary>
internal sealed class CrossSection
{
    /// <summary>
    /// Over the whole reach of the body. More slices fit a slanting edge better, and cost more tests.
    /// </summary>
    private const int MaxSlices = 8;

    private Footprint body;
    private Vec2 routeDirection;
    private RoutePoint routeAtFront;
    private RoutePoint routeAtRear;

    /// <summary>The position of <see cref="routeAtFront"/> in this frame.</summary>
    private Vec2 frontPosition;

    /// <summary>Its direction in this frame.</summary>
    private Vec2 frontDirection;

    /// <summary>
    /// The right limit of the band around the route that no box reaches into. A body within that needs no test.
    /// </summary>
    private double freeRight;

    /// <summary>The left limit of that band.</summary>
    private double freeLeft;

    public double Station { get; private set; }

    public RoutePoint Route { get; private set; }

    public List<SliceBox> Obstacles { get; } = [];

    public List<SliceBox> KeepOut { get; } = [];

    /// <summary>Empties the section, and places it at a station. Sections are reused from cycle to cycle.</summary>
    public void Reset(in Footprint footprint, Route route, double station)
    {
        body = footprint;
        Station = station;
        Route = route.At(station);
        routeAtFront = route.At(station + body.Front);
        routeAtRear = route.At(station - body.Rear);
        routeDirection = Vec2.Toward(Route.Yaw);
        frontPosition = ToLocal(routeAtFront.Position);
        frontDirection = Vec2.Toward(routeAtFront.Yaw - Route.Yaw);
        freeRight = double.NegativeInfinity;
        freeLeft = double.PositiveInfinity;
        Obstacles.Clear();
        KeepOut.Clear();
    }

    /// <summary>
    /// Adds the part of a convex polygon that a body at this station could come within <paramref name="margin"/> of.
    /// </summary>
    public void Add(List<SliceBox> boxes, in BoundedOutline outline, double margin)
    {
        // A body that is turned against the route reaches further along it, and further to the side.
        var turnAllowance = body.HalfWidth / 2;
        var back = -body.Rear - margin - turnAllowance;
        var ahead = body.Front + margin + turnAllowance;
        var lateralReach = body.Front / 2 + margin + outline.Radius;
        var centre = ToLocal(outline.Centre);
        if (
            centre.X + outline.Radius < back
            || centre.X - outline.Radius > ahead
            || centre.Y > Route.Left + lateralReach
            || centre.Y < -Route.Right - lateralReach
        )
        {
            return;
        }

        var from = Math.Max(back, centre.X - outline.Radius);
        var to = Math.Min(ahead, centre.X + outline.Radius);
        var slices = Math.Clamp((int)Math.Round((to - from) / (ahead - back) * MaxSlices), 1, MaxSlices);
        for (var i = 0; i < slices; i++)
        {
            var sliceFrom = double.Lerp(from, to, (double)i / slices);
            var sliceTo = double.Lerp(from, to, (i + 1.0) / slices);
            AddSlice(boxes, outline.Corners, sliceFrom, sliceTo);
        }
    }

    /// <summary>
    /// At most the true gap from the body to the nearest box, and at most <paramref name="limit"/>; not positive when
    /// they touch.
    /// </summary>
    /// <param name="boxes"><see cref="Obstacles"/> or <see cref="KeepOut"/>.</param>
    /// <param name="offset">Of the rear axle.</param>
    /// <param name="heading">A unit vector in this frame.</param>
    /// <param name="limit">In metres.</param>
    public double Gap(List<SliceBox> boxes, double offset, Vec2 heading, double limit)
    {
        var cos = heading.X;
        var absSin = Math.Abs(heading.Y);
        var centreX = body.CentreAhead * cos;
        var centreY = offset + body.CentreAhead * heading.Y;
        var extentX = body.HalfLength * cos + body.HalfWidth * absSin;
        var extentY = body.HalfLength * absSin + body.HalfWidth * cos;
        if (centreY + extentY + limit <= freeLeft && centreY - extentY - limit >= freeRight)
        {
            return limit;
        }

        var gap = limit;
        foreach (ref readonly var box in CollectionsMarshal.AsSpan(boxes))
        {
            var y = box.Y - centreY;
            var acrossRoute = Math.Abs(y) - box.HalfY - extentY;
            if (acrossRoute >= gap)
            {
                continue;
            }

            var x = box.X - centreX;
            var alongRoute = Math.Abs(x) - box.HalfX - extentX;
            var alongBody = Math.Abs(x * cos + y * heading.Y) - body.HalfLength - box.HalfX * cos - box.HalfY * absSin;
            var acrossBody = Math.Abs(y * cos - x * heading.Y) - body.HalfWidth - box.HalfX * absSin - box.HalfY * cos;
            var separation = double.MaxNative(
                double.MaxNative(acrossRoute, alongRoute),
                double.MaxNative(alongBody, acrossBody)
            );
            gap = double.MinNative(gap, separation);
        }

        return gap;
    }

    /// <summary>
    /// How far the outermost corner lies inside the road's edge; negative when it is outside. A bend is taken as a
    /// parabola.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double EdgeGap(double offset, Vec2 heading)
    {
        // Seen from the route point beside the front bumper, where in a bend the road has already turned.
        var bumper = new Vec2(body.Front * heading.X, offset + body.Front * heading.Y);
        var bumperMiddle = (bumper - frontPosition).Along(frontDirection);
        var halfBumper = heading.Left.Along(frontDirection) * body.HalfWidth;
        var leftCorner = bumperMiddle + halfBumper;
        var rightCorner = bumperMiddle - halfBumper;
        var halfCurvature = routeAtFront.Curvature / 2;
        var atFront = double.MinNative(
            routeAtFront.Left - leftCorner.Y + halfCurvature * leftCorner.X * leftCorner.X,
            routeAtFront.Right + rightCorner.Y - halfCurvature * rightCorner.X * rightCorner.X
        );

        var rearOffset = offset - body.Rear * heading.Y - Route.Curvature * body.Rear * body.Rear / 2;
        var atRear =
            double.MinNative(routeAtRear.Left - rearOffset, routeAtRear.Right + rearOffset)
            - body.HalfWidth * heading.X;
        return double.MinNative(atFront, atRear);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec2 ToLocal(Vec2 point) => (point - Route.Position).Along(routeDirection);

    /// <summary>Clips a polygon to a range of x, and adds the bounding box of what is left.</summary>
    private void AddSlice(List<SliceBox> boxes, Vec2[] corners, double from, double to)
    {
        var bounds = BoundingBox.Empty;
        var previous = ToLocal(corners[^1]);
        foreach (var corner in corners)
        {
            var current = ToLocal(corner);
            if (current.X >= from && current.X <= to)
            {
                bounds = bounds.Including(current);
            }

            foreach (var cut in (ReadOnlySpan<double>)[from, to])
            {
                if ((previous.X < cut) != (current.X < cut))
                {
                    var crossing = Vec2.Lerp(previous, current, (cut - previous.X) / (current.X - previous.X));
                    bounds = bounds.Including(crossing);
                }
            }

            previous = current;
        }

        if (!bounds.HasPoints)
        {
            return;
        }

        var centre = bounds.Centre;
        var halfSize = bounds.Size / 2;
        boxes.Add(new(centre.X, centre.Y, halfSize.X, halfSize.Y));
        if (centre.Y > 0)
        {
            freeLeft = Math.Min(freeLeft, bounds.Low.Y);
        }
        else
        {
            freeRight = Math.Max(freeRight, bounds.High.Y);
        }
    }
}

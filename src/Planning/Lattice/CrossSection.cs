using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Lattice;

/// <summary>
/// A rectangle in a cross-section's frame (x along the route, y to its left), by centre and half sizes.
/// </summary>
internal readonly record struct Slab(double X, double Y, double HalfX, double HalfY);

/// <summary>
/// What lies round the route at one station, in the route's own frame there, so that nothing depends on the map's
/// axes. Polygons are cut into slabs across the road, which makes a test of the body a handful of multiplications.
/// </summary>
internal sealed class CrossSection(VehicleSpec vehicle)
{
    private const int Slices = 8;
    private readonly double halfLength = vehicle.Length / 2,
        halfWidth = vehicle.Width / 2,
        middle = vehicle.Nose - vehicle.Length / 2;
    private readonly double nose = vehicle.Nose,
        tail = vehicle.RearOverhang;
    private Vec2 axis,
        frontPosition,
        frontAxis;
    private RoutePoint front,
        rear;

    /// <summary>
    /// The band round the route that no slab reaches into. Most of a road lies in it, and needs no test.
    /// </summary>
    private double freeRight,
        freeLeft;

    public double Station { get; private set; }

    public RoutePoint Route { get; private set; }

    public List<Slab> Obstacles { get; } = [];

    public List<Slab> KeepOut { get; } = [];

    public void MoveTo(Route route, double station)
    {
        (Station, Route, front, rear) = (
            station,
            route.At(station),
            route.At(station + nose),
            route.At(station - tail)
        );
        axis = Vec2.Toward(Route.Yaw);
        (frontPosition, frontAxis) = (
            (front.Position - Route.Position).Along(axis),
            Vec2.Toward(front.Yaw - Route.Yaw)
        );
        (freeRight, freeLeft) = (double.NegativeInfinity, double.PositiveInfinity);
        Obstacles.Clear();
        KeepOut.Clear();
    }

    /// <summary>
    /// Adds the part of a convex polygon that a body at this station could come within <paramref name="margin"/> of.
    /// </summary>
    public void Add(List<Slab> slabs, in BoundedOutline outline, double margin)
    {
        var (back, ahead) = (-tail - margin - halfWidth / 2, nose + margin + halfWidth / 2);
        var sideways = nose / 2 + margin + outline.Radius;
        var centre = (outline.Centre - Route.Position).Along(axis);
        if (
            centre.X + outline.Radius < back
            || centre.X - outline.Radius > ahead
            || centre.Y > Route.Left + sideways
            || centre.Y < -Route.Right - sideways
        )
        {
            return;
        }

        // A small thing is one slab.
        var (from, to) = (Math.Max(back, centre.X - outline.Radius), Math.Min(ahead, centre.X + outline.Radius));
        var slices = Math.Clamp((int)Math.Round((to - from) / (ahead - back) * Slices), 1, Slices);
        for (var i = 0; i < slices; i++)
        {
            AddSlice(
                slabs,
                outline.Corners,
                double.Lerp(from, to, (double)i / slices),
                double.Lerp(from, to, (i + 1.0) / slices)
            );
        }
    }

    /// <summary>
    /// At most the true gap from the body to the nearest slab, and at most <paramref name="limit"/>; not positive when
    /// they touch.
    /// </summary>
    public double Gap(List<Slab> slabs, double offset, Vec2 heading, double limit)
    {
        var (cos, sin) = (heading.X, Math.Abs(heading.Y));
        var (centreX, centreY) = (middle * cos, offset + middle * heading.Y);
        var (spanX, spanY) = (halfLength * cos + halfWidth * sin, halfLength * sin + halfWidth * cos);
        if (centreY + spanY + limit <= freeLeft && centreY - spanY - limit >= freeRight)
        {
            return limit;
        }

        foreach (ref readonly var slab in CollectionsMarshal.AsSpan(slabs))
        {
            var y = slab.Y - centreY;
            var across = Math.Abs(y) - slab.HalfY - spanY;
            if (across >= limit)
            {
                continue;
            }

            // The widest gap along the four separating axes.
            var x = slab.X - centreX;
            var along = Math.Abs(x) - slab.HalfX - spanX;
            var beforeBody = Math.Abs(x * cos + y * heading.Y) - halfLength - slab.HalfX * cos - slab.HalfY * sin;
            var besideBody = Math.Abs(y * cos - x * heading.Y) - halfWidth - slab.HalfX * sin - slab.HalfY * cos;
            limit = double.MinNative(
                limit,
                double.MaxNative(double.MaxNative(across, along), double.MaxNative(beforeBody, besideBody))
            );
        }

        return limit;
    }

    /// <summary>How far the outermost corner lies inside the road's edge; negative when it is outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double EdgeGap(double offset, Vec2 heading)
    {
        // Seen from the route point beside the front bumper, where in a bend the road has already turned.
        var bumper = (new Vec2(nose * heading.X, offset + nose * heading.Y) - frontPosition).Along(frontAxis);
        var half = heading.Left.Along(frontAxis) * halfWidth;
        var (left, right, sag) = (bumper + half, bumper - half, front.Curvature / 2);
        var ahead = double.MinNative(
            front.Left - left.Y + sag * left.X * left.X,
            front.Right + right.Y - sag * right.X * right.X
        );
        var tailOffset = offset - tail * heading.Y - Route.Curvature * tail * tail / 2;
        return double.MinNative(
            ahead,
            double.MinNative(rear.Left - tailOffset, rear.Right + tailOffset) - halfWidth * heading.X
        );
    }

    private void AddSlice(List<Slab> slabs, Vec2[] corners, double from, double to)
    {
        var (low, high) = (new Vec2(double.MaxValue, double.MaxValue), new Vec2(double.MinValue, double.MinValue));
        void Include(Vec2 p) =>
            (low, high) = (
                new(Math.Min(low.X, p.X), Math.Min(low.Y, p.Y)),
                new(Math.Max(high.X, p.X), Math.Max(high.Y, p.Y))
            );

        var a = (corners[^1] - Route.Position).Along(axis);
        foreach (var corner in corners)
        {
            var b = (corner - Route.Position).Along(axis);
            if (b.X >= from && b.X <= to)
            {
                Include(b);
            }

            foreach (var wall in (ReadOnlySpan<double>)[from, to])
            {
                if (a.X < wall != b.X < wall)
                {
                    Include(Vec2.Lerp(a, b, (wall - a.X) / (b.X - a.X)));
                }
            }

            a = b;
        }

        if (low.X <= high.X)
        {
            slabs.Add(new((low.X + high.X) / 2, (low.Y + high.Y) / 2, (high.X - low.X) / 2, (high.Y - low.Y) / 2));
            (freeRight, freeLeft) =
                low.Y + high.Y > 0 ? (freeRight, Math.Min(freeLeft, low.Y)) : (Math.Max(freeRight, high.Y), freeLeft);
        }
    }
}

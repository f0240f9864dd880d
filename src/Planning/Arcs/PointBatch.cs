using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Planning.Arcs;

/// <summary>
/// The points near one pose, in the car's frame, laid out for SIMD so that an arc is tried against several at once.
/// It gives the answers of <see cref="SweptBody"/>, which is the scalar version.
/// </summary>
internal sealed class PointBatch(SweptBody body, int capacity)
{
    /// <summary>An x that fills the last vector, too far behind the car to count.</summary>
    private const double Padding = -1e12;

    /// <summary>In metres. Rounding must not hide a point from the exact test.</summary>
    private const double RoundingAllowance = 1e-3;

    private readonly double[] xs = new double[capacity + Vector<double>.Count];
    private readonly double[] ys = new double[capacity + Vector<double>.Count];
    private int count;

    /// <summary>
    /// Keeps the map points between two distances ahead of a pose that lie in a funnel, which widens by the flare for
    /// each metre ahead.
    /// </summary>
    public void Gather(ReadOnlySpan<Vec2> points, Pose pose, double from, double to, double halfWidth, double flare)
    {
        var heading = Vec2.Toward(pose.Yaw);
        var origin = pose.Position;
        var rear = body.Rear;
        var keptX = xs.AsSpan();
        var keptY = ys.AsSpan();
        var kept = 0;
        foreach (ref readonly var point in points)
        {
            var east = point.X - origin.X;
            var north = point.Y - origin.Y;
            var x = heading.X * east + heading.Y * north;
            var y = heading.X * north - heading.Y * east;

            // Every point is written and only some are counted, because a branch here is often mispredicted.
            keptX[kept] = x;
            keptY[kept] = y;
            kept += (x > from) & (x < to) & (Math.Abs(y) < halfWidth + flare * double.MaxNative(rear, x)) ? 1 : 0;
        }

        keptX.Slice(kept, Vector<double>.Count).Fill(Padding);
        count = kept;
    }

    /// <inheritdoc cref="SweptBody.Clearance"/>
    public double Clearance(double curvature, double length, double limit)
    {
        var radius = SweptBody.RadiusOf(curvature);
        var mirror = SweptBody.MirrorFor(curvature);
        var (sin, cos) = Math.SinCos(length / radius);
        var centre = new Vector<double>(radius);
        var front = new Vector<double>(body.Front);
        var innerSide = new Vector<double>(radius - body.HalfWidth);
        var outerSide = new Vector<double>(radius + body.HalfWidth);
        var outerCorner = new Vector<double>(new Vec2(body.Front, radius + body.HalfWidth).Length);
        var limits = new Vector<double>(limit);
        var least = limits;
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            var x = new Vector<double>(xs, i);
            var y = centre - new Vector<double>(ys, i) * mirror;
            var isPassed =
                Vector.GreaterThanOrEqual(x, Vector<double>.Zero) & Vector.LessThanOrEqual(x * cos - y * sin, front);
            var rho = Vector.SquareRoot(x * x + y * y);
            var outer = Vector.ConditionalSelect(Vector.GreaterThan(x, front), outerCorner, outerSide);
            var gap = Vector.MaxNative(innerSide - rho, rho - outer);
            least = Vector.MinNative(least, Vector.ConditionalSelect(isPassed, gap, limits));
        }

        var clearance = limit;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            clearance = double.MinNative(clearance, least[lane]);
        }

        return Math.Max(0, clearance);
    }

    /// <summary>
    /// Whether <see cref="SweptBody.FreePath"/> is at least this length. Only points in the ring that the body sweeps
    /// get that exact test.
    /// </summary>
    public bool IsFree(double curvature, double length, double margin)
    {
        var radius = SweptBody.RadiusOf(curvature);
        var mirror = SweptBody.MirrorFor(curvature);
        var growth = margin + RoundingAllowance;
        var (sin, cos) = Math.SinCos(length / radius);
        var inner = Math.Max(0, radius - body.HalfWidth - growth);
        var outerCorner = new Vec2(Math.Max(body.Front, body.Rear) + growth, radius + body.HalfWidth + growth);
        var outerSquared = outerCorner.LengthSquared;

        // Within a quarter turn about a centre outside the body, what is still ahead of the bumper at the end was never
        // touched.
        var front = inner > 0 && length / radius < Math.PI / 2 ? body.Front + growth : double.PositiveInfinity;
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            var x = new Vector<double>(xs, i);
            var y = new Vector<double>(radius) - new Vector<double>(ys, i) * mirror;
            var rhoSquared = x * x + y * y;
            var inRing =
                Vector.GreaterThanOrEqual(rhoSquared, new(inner * inner))
                & Vector.LessThanOrEqual(rhoSquared, new(outerSquared))
                & Vector.LessThanOrEqual(x * cos - y * sin, new(front));
            if (inRing != Vector<long>.Zero && StrikesAny(i, inRing, curvature, length, margin))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool StrikesAny(int first, Vector<long> mask, double curvature, double length, double margin)
    {
        for (var lane = 0; lane < Vector<long>.Count; lane++)
        {
            if (mask[lane] != 0 && body.FreePath([new(xs[first + lane], ys[first + lane])], curvature, margin) < length)
            {
                return true;
            }
        }

        return false;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Planning.Arcs;

/// <summary>
/// The points near one pose, in the car's frame, laid out so that an arc is tried against several at once.
/// It gives the answers of <see cref="Body"/>, which is the plain version.
/// </summary>
internal sealed class PointBatch(Body body, int capacity)
{
    /// <summary>Fills the last vector, too far behind the car to count.</summary>
    private const double Nowhere = -1e12;

    /// <summary>In metres. Rounding must not hide a point from the exact test.</summary>
    private const double Slack = 1e-3;

    private readonly double[] xs = new double[capacity + Vector<double>.Count],
        ys = new double[capacity + Vector<double>.Count];
    private int count;

    /// <summary>
    /// Keeps the map points between two distances ahead of a pose that lie in a funnel, which widens by the flare for
    /// each metre ahead.
    /// </summary>
    public void Gather(ReadOnlySpan<Vec2> points, Pose pose, double from, double to, double halfWidth, double flare)
    {
        var (axis, origin, rear, kept) = (Vec2.Toward(pose.Yaw), pose.Position, body.Rear, 0);
        Span<double> keptX = xs,
            keptY = ys;
        foreach (ref readonly var point in points)
        {
            // Every point is written and only some are counted, because a branch here is often mispredicted.
            double east = point.X - origin.X,
                north = point.Y - origin.Y;
            double x = axis.X * east + axis.Y * north,
                y = axis.X * north - axis.Y * east;
            keptX[kept] = x;
            keptY[kept] = y;
            kept += (x > from) & (x < to) & (Math.Abs(y) < halfWidth + flare * double.MaxNative(rear, x)) ? 1 : 0;
        }

        keptX.Slice(kept, Vector<double>.Count).Fill(Nowhere);
        count = kept;
    }

    /// <inheritdoc cref="Body.Clearance"/>
    public double Clearance(double curvature, double length, double limit)
    {
        var (radius, side) = (Body.RadiusOf(curvature), curvature < 0 ? -1.0 : 1.0);
        var (sin, cos) = Math.SinCos(length / radius);
        Vector<double> centre = new(radius),
            front = new(body.Front),
            inner = new(radius - body.HalfWidth),
            outerSide = new(radius + body.HalfWidth);
        Vector<double> outerCorner = new(new Vec2(body.Front, radius + body.HalfWidth).Length),
            none = new(limit),
            least = none;
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            Vector<double> x = new(xs, i),
                y = centre - new Vector<double>(ys, i) * side;
            var passed =
                Vector.GreaterThanOrEqual(x, Vector<double>.Zero) & Vector.LessThanOrEqual(x * cos - y * sin, front);
            var rho = Vector.SquareRoot(x * x + y * y);
            var gap = Vector.MaxNative(
                inner - rho,
                rho - Vector.ConditionalSelect(Vector.GreaterThan(x, front), outerCorner, outerSide)
            );
            least = Vector.MinNative(least, Vector.ConditionalSelect(passed, gap, none));
        }

        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            limit = double.MinNative(limit, least[lane]);
        }

        return Math.Max(0, limit);
    }

    /// <summary>
    /// Whether <see cref="Body.FreePath"/> is at least this length. Only points in the ring that the body sweeps get
    /// that exact test.
    /// </summary>
    public bool IsFree(double curvature, double length, double margin)
    {
        var (radius, side, grow) = (Body.RadiusOf(curvature), curvature < 0 ? -1.0 : 1.0, margin + Slack);
        var (sin, cos) = Math.SinCos(length / radius);
        var inner = Math.Max(0, radius - body.HalfWidth - grow);
        var outerSquared = new Vec2(
            Math.Max(body.Front, body.Rear) + grow,
            radius + body.HalfWidth + grow
        ).LengthSquared;

        // Within a quarter turn about a centre outside the body, what is still ahead of the bumper at the end was never
        // touched.
        var front = inner > 0 && length / radius < Math.PI / 2 ? body.Front + grow : double.PositiveInfinity;
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            Vector<double> x = new(xs, i),
                y = new Vector<double>(radius) - new Vector<double>(ys, i) * side,
                rhoSquared = x * x + y * y;
            var suspect =
                Vector.GreaterThanOrEqual(rhoSquared, new(inner * inner))
                & Vector.LessThanOrEqual(rhoSquared, new(outerSquared))
                & Vector.LessThanOrEqual(x * cos - y * sin, new(front));
            if (suspect != Vector<long>.Zero && Strikes(i, suspect, curvature, length, margin))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Strikes(int first, Vector<long> suspect, double curvature, double length, double margin)
    {
        for (var lane = 0; lane < Vector<long>.Count; lane++)
        {
            if (
                suspect[lane] != 0
                && body.FreePath([new(xs[first + lane], ys[first + lane])], curvature, margin) < length
            )
            {
                return true;
            }
        }

        return false;
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// The segment y = A x³ + B x², for x from 0 to <paramref name="EndX"/> in the frame of <paramref name="Start"/>.
/// </summary>
internal readonly record struct Cubic(Pose Start, double A, double B, double EndX)
{
    /// <summary>In radians. Toward a right angle the end's slope grows without bound.</summary>
    private const double MaxTurn = 1.4;

    /// <summary>In metres. The coefficients divide by powers of the length.</summary>
    private const double MinLength = 1e-6;

    /// <returns>Null if the end is not ahead of the start, or faces too far from it.</returns>
    public static Cubic? Join(Pose start, Pose end)
    {
        var (x, y) = start.ToLocal(end.Position);
        var turn = Angle.Wrap(end.Yaw - start.Yaw);
        var slope = Math.Tan(turn);
        return x > MinLength && Math.Abs(turn) < MaxTurn
            ? new(start, (slope * x - 2 * y) / (x * x * x), (3 * y - slope * x) / (x * x), x)
            : null;
    }

    public double SlopeAt(double x) => (3 * A * x + 2 * B) * x;

    public Pose PoseAt(double x) => new(Start.ToMap(new(x, (A * x + B) * x * x)), Start.Yaw + Math.Atan(SlopeAt(x)));

    public double CurvatureAt(double x)
    {
        var secantSquared = 1 + SlopeAt(x) * SlopeAt(x);
        return (6 * A * x + 2 * B) / (secantSquared * Math.Sqrt(secantSquared));
    }
}

using Tiller.Core.Geometry;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// The segment y = A x³ + B x², for x from 0 to <paramref name="EndX"/> in the frame of <paramref name="Start"/>.
/// </summary>
internal readonly record struct Cubic(Pose Start, double A, double B, double EndX)
{
    /// <summary>Toward a right angle the end's slope grows without bound.</summary>
    private const double MaxTurn = 1.4;

    /// <returns>Null if the end is not ahead of the start, or faces too far from it.</returns>
    public static Cubic? Join(Pose start, Pose end)
    {
        var ((x, y), turn) = (start.ToLocal(end.Position), Angle.Wrap(end.Yaw - start.Yaw));
        var slope = Math.Tan(turn);
        return x > 1e-6 && Math.Abs(turn) < MaxTurn
            ? new(start, (slope * x - 2 * y) / (x * x * x), (3 * y - slope * x) / (x * x), x)
            : null;
    }

    public double SlopeAt(double x) => (3 * A * x + 2 * B) * x;

    public Pose PoseAt(double x) => new(Start.ToMap(new(x, (A * x + B) * x * x)), Start.Yaw + Math.Atan(SlopeAt(x)));

    public double CurvatureAt(double x)
    {
        var stretchSquared = 1 + SlopeAt(x) * SlopeAt(x);
        return (6 * A * x + 2 * B) / (stretchSquared * Math.Sqrt(stretchSquared));
    }
}

namespace Tiller.Core.Geometry;

/// <summary>
/// A position and a heading (anticlockwise from east). A vehicle's pose is the middle of its rear axle.
/// </summary>
public readonly record struct Pose(Vec2 Position, double Yaw)
{
    /// <summary>Below this angle, in radians, sin x / x is 1 to the last digit.</summary>
    private const double NegligibleAngle = 1e-9;

    public Pose(double x, double y, double yaw)
        : this(new Vec2(x, y), yaw) { }

    public static Pose Lerp(Pose a, Pose b, double fraction) =>
        new(Vec2.Lerp(a.Position, b.Position, fraction), Angle.Lerp(a.Yaw, b.Yaw, fraction));

    /// <summary>Carries a point from this pose's frame (x forward, y left) into the map frame.</summary>
    public Vec2 ToMap(Vec2 local) => Position + local.Rotated(Yaw);

    public Vec2 ToLocal(Vec2 map) => (map - Position).Along(Vec2.Toward(Yaw));

    /// <summary>
    /// The pose after <paramref name="distance"/> metres (negative in reverse) on an arc that turns by
    /// <paramref name="turn"/> radians.
    /// </summary>
    public Pose Advanced(double distance, double turn)
    {
        var half = turn / 2;
        var chord = Math.Abs(half) < NegligibleAngle ? distance : distance * Math.Sin(half) / half;
        return new(Position + Vec2.Toward(Yaw + half) * chord, Angle.Wrap(Yaw + turn));
    }
}

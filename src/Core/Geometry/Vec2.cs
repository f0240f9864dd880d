namespace Tiller.Core.Geometry;

/// <summary>A point or a direction in the plane, in metres.</summary>
public readonly record struct Vec2(double X, double Y)
{
    public double Length => Math.Sqrt(LengthSquared);

    public double LengthSquared => X * X + Y * Y;

    /// <summary>Anticlockwise from the x axis, in radians.</summary>
    public double Bearing => Math.Atan2(Y, X);

    /// <summary>This vector turned a quarter to the left.</summary>
    public Vec2 Left => new(-Y, X);

    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y);

    /// <summary>The unit vector with this bearing.</summary>
    public static Vec2 Toward(double bearing)
    {
        var (sin, cos) = Math.SinCos(bearing);
        return new(cos, sin);
    }

    public static Vec2 Lerp(Vec2 a, Vec2 b, double fraction) => a + (b - a) * fraction;

    public static Vec2 operator +(Vec2 a, Vec2 b) => new(a.X + b.X, a.Y + b.Y);

    public static Vec2 operator -(Vec2 a, Vec2 b) => new(a.X - b.X, a.Y - b.Y);

    public static Vec2 operator -(Vec2 a) => new(-a.X, -a.Y);

    public static Vec2 operator *(Vec2 a, double scale) => new(a.X * scale, a.Y * scale);

    public static Vec2 operator /(Vec2 a, double divisor) => new(a.X / divisor, a.Y / divisor);

    public double Dot(Vec2 other) => X * other.X + Y * other.Y;

    /// <summary>Positive when <paramref name="other"/> points to the left of this vector.</summary>
    public double Cross(Vec2 other) => X * other.Y - Y * other.X;

    public double DistanceTo(Vec2 other) => (other - this).Length;

    /// <summary>This vector's components along, and to the left of, a unit vector.</summary>
    public Vec2 Along(Vec2 axis) => new(axis.Dot(this), axis.Cross(this));

    public Vec2 Rotated(double radians)
    {
        var axis = Toward(radians);
        return axis * X + axis.Left * Y;
    }

    public override string ToString() => FormattableString.Invariant($"({X}, {Y})");
}

namespace Tiller.Core.Geometry;

/// <summary>The straight line between two points, which may coincide.</summary>
public readonly record struct Segment(Vec2 A, Vec2 B)
{
    /// <summary>How far from A (0) to B (1) the point nearest to <paramref name="point"/> lies.</summary>
    public double NearestFraction(Vec2 point)
    {
        var along = B - A;
        var lengthSquared = along.LengthSquared;
        return lengthSquared > 0 ? Math.Clamp((point - A).Dot(along) / lengthSquared, 0, 1) : 0;
    }

    public Vec2 Nearest(Vec2 point) => Vec2.Lerp(A, B, NearestFraction(point));

    public double DistanceTo(Vec2 point) => Nearest(point).DistanceTo(point);

    /// <summary>Positive when the point lies to the left of the line from A through B.</summary>
    public double Side(Vec2 point) => (B - A).Cross(point - A);

    public bool Crosses(Segment other) => SeparatesEndsOf(other) && other.SeparatesEndsOf(this);

    private bool SeparatesEndsOf(Segment other) => (Side(other.A) > 0) != (Side(other.B) > 0);
}

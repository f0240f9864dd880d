using Tiller.Core.Geometry;

namespace Tiller.Planning.Gap;

/// <summary>One side of a gap.</summary>
/// <param name="Bearing">In radians from the road's direction, positive to the left.</param>
/// <param name="Distance">To the obstacle that sets it, in metres. Null for a limit of the field of view.</param>
internal readonly record struct GapBorder(double Bearing, double? Distance = null);

/// <summary>The free bearings between two borders.</summary>
internal readonly record struct AngularGap(GapBorder Right, GapBorder Left)
{
    /// <summary>In radians.</summary>
    public double Width => Left.Bearing - Right.Bearing;

    /// <summary>
    /// The bearing of the point midway between the borders. A limit of the view counts as being as far off as the other
    /// border.
    /// </summary>
    public double Middle =>
        Right.Distance is { } right && Left.Distance is { } left
            ? (Vec2.Toward(Right.Bearing) * right + Vec2.Toward(Left.Bearing) * left).Bearing
            : (Right.Bearing + Left.Bearing) / 2;

    public double Clamp(double bearing) => Math.Clamp(bearing, Right.Bearing, Left.Bearing);

    public bool Contains(double bearing) => bearing >= Right.Bearing && bearing <= Left.Bearing;

    public bool Overlaps(GapBorder right, GapBorder left) =>
        right.Bearing < Left.Bearing && left.Bearing > Right.Bearing;
}

using Tiller.Core.Geometry;

namespace Tiller.Planning.Gap;

/// <summary>
/// One side of a gap: a bearing from the road's direction, and how far off the obstacle is that sets it.
/// </summary>
/// <param name="Distance">Null for a limit of the field of view.</param>
internal readonly record struct Border(double Bearing, double? Distance = null);

/// <summary>A gap: the free bearings between two borders.</summary>
internal readonly record struct Opening(Border Right, Border Left)
{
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

    public bool Holds(double bearing) => bearing >= Right.Bearing && bearing <= Left.Bearing;
}

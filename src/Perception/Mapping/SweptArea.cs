using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Mapping;

/// <summary>
/// The ground that a moving object has just passed over. Nothing else can stand there, so marks there are its own:
/// of its roof, its far side, or the place where it waited.
/// </summary>
internal sealed class SweptArea
{
    /// <summary>A roof may be this many metres above the highest beam on the face before it.</summary>
    private const double RoofRise = 0.5;

    /// <summary>In metres. A cluster that is wider than any vehicle may have standing things in it.</summary>
    private const double MaxWidth = 3;

    /// <summary>In metres. What is narrower is no car, and may have stepped over something low.</summary>
    private const double CarWidth = 1.2;

    private readonly Vec2[] hull;
    private readonly Bounds bounds;
    private readonly double margin,
        lowest,
        highest;

    private SweptArea(Vec2[] hull, double margin, double lowest, double highest)
    {
        this.hull = hull;
        this.margin = margin;
        this.lowest = lowest;
        this.highest = highest;
        bounds = Bounds.Of(hull, new(1, 0));
    }

    /// <param name="margin">How far a mark may lie from the surface that made it.</param>
    /// <returns>Null if the track is too wide to be one object.</returns>
    public static SweptArea? Of(Track track, double margin)
    {
        var hull = ConvexHull.Of([
            .. track.Oldest.Hull.Concat(track.Latest.Hull).Select(at => new CellPoint(at, 0, 0)),
        ]);
        var width = Bounds.Of(hull, track.Velocity / track.Velocity.Length).Size.Y;
        var lowest = width < CarWidth ? track.Top / 2 : 0;
        return width > MaxWidth ? null : new(hull, margin, lowest, track.Top + RoofRise);
    }

    public bool Covers(in CellPoint spot) =>
        spot.Position.X >= bounds.Min.X - margin
        && spot.Position.X <= bounds.Max.X + margin
        && spot.Position.Y >= bounds.Min.Y - margin
        && spot.Position.Y <= bounds.Max.Y + margin
        && spot.High >= lowest
        && spot.Low <= highest
        && Polygon.Distance(hull, spot.Position) <= margin;
}

using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Mapping;

/// <summary>
/// The ground that a moving object has just passed over. Nothing else can stand there, so occupied cells in it were
/// made by the object itself: by its roof or its far side, or while it waited.
/// </summary>
internal sealed class SweptArea
{
    /// <summary>In metres. A roof may be this far above the highest beam on the face in front of it.</summary>
    private const double MaxRoofRise = 0.5;

    /// <summary>In metres. A cluster that is wider than any vehicle may include static objects.</summary>
    private const double MaxVehicleWidth = 3;

    /// <summary>In metres. A narrower object is not a car, and may have stepped over something low.</summary>
    private const double MinCarWidth = 1.2;

    /// <summary>Such an object may step over anything lower than this share of its own height.</summary>
    private const double StepOverShare = 0.5;

    private readonly Vec2[] hull;
    private readonly Bounds bounds;
    private readonly double margin;
    private readonly double bottom;
    private readonly double top;

    private SweptArea(Vec2[] hull, double margin, double bottom, double top)
    {
        this.hull = hull;
        this.margin = margin;
        this.bottom = bottom;
        this.top = top;
        bounds = Bounds.Of(hull);
    }

    /// <param name="margin">How far a cell's point may lie from the surface that made it, in metres.</param>
    /// <returns>Null if the track is too wide to be one object.</returns>
    public static SweptArea? Of(Track track, double margin)
    {
        var corners = track.Oldest.Hull.Concat(track.Latest.Hull).Select(corner => new CellPoint(corner, 0, 0));
        var hull = ConvexHull.Of([.. corners]);
        var width = Bounds.Of(hull, track.Velocity / track.Velocity.Length).Size.Y;
        var bottom = width < MinCarWidth ? track.Top * StepOverShare : 0;
        return width > MaxVehicleWidth ? null : new(hull, margin, bottom, track.Top + MaxRoofRise);
    }

    public bool Contains(in CellPoint point) =>
        point.Position.X >= bounds.Min.X - margin
        && point.Position.X <= bounds.Max.X + margin
        && point.Position.Y >= bounds.Min.Y - margin
        && point.Position.Y <= bounds.Max.Y + margin
        && point.Top >= bottom
        && point.Bottom <= top
        && Polygon.Distance(hull, point.Position) <= margin;
}

using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// The length and width that a moving vehicle has shown so far. Its hidden parts are placed behind the sides that face
/// the sensor in each sighting, so errors of velocity do not add up to a trail.
/// </summary>
internal sealed class VehicleBoxEstimator
{
    /// <summary>
    /// Anything smaller both ways, in metres, hides too little to matter. Anything wider is not one vehicle.
    /// </summary>
    private const double MinSize = 1.2,
        MaxWidth = 3;

    /// <summary>A vehicle travels along its sides, to within this many radians.</summary>
    private const double MaxSlip = 0.3;

    /// <summary>
    /// In a turn the tracked velocity lags behind the sides by up to this many radians. They are still believed while
    /// they turn by no more than the second figure from one sighting to the next.
    /// </summary>
    private const double MaxSlipInATurn = 0.7,
        MaxTurn = 0.15;

    /// <summary>
    /// The hidden corners are checked this many metres in from the sides, since real ones are rounded.
    /// </summary>
    private const double Inset = 0.4;

    private Vec2 size,
        lastSize;
    private double boxTime;

    /// <summary>Where the whole vehicle was at the latest sighting; null if it does not look like one.</summary>
    public OrientedBox? Box { get; private set; }

    public void Update(Detection sighting, Vec2 velocity, RangeImage view)
    {
        // The tightest rectangle round two faces may lie along their diagonal.
        var large = sighting.Bounds.Size.Length >= MinSize;
        var yaw = large ? LShapeFit.Box(sighting.Spots, sighting.Hull).Yaw : sighting.Axis.Bearing;
        var slip = Math.IEEERemainder(yaw - velocity.Bearing, Math.PI / 2);
        var turnsSmoothly =
            large && Box is { } before && Math.Abs(Math.IEEERemainder(yaw - before.Yaw, Math.PI / 2)) < MaxTurn;
        var followsItsSides = Math.Abs(slip) < (turnsSmoothly ? MaxSlipInATurn : MaxSlip);
        var axis = Vec2.Toward(velocity.Bearing + (followsItsSides ? slip : 0));
        var seen = Bounds.Of(sighting.Hull, axis);

        // A size must show twice running, so that a brush with something else does not stay with it.
        size = new(
            Math.Max(size.X, Math.Min(lastSize.X, seen.Size.X)),
            Math.Max(size.Y, Math.Min(lastSize.Y, seen.Size.Y))
        );
        lastSize = seen.Size;
        if (Math.Max(size.X, size.Y) < MinSize || seen.Size.Y > MaxWidth)
        {
            (size, Box) = (default, null);
            return;
        }

        var eye = sighting.Viewpoint.Along(axis);
        var (along, length) = Grow(seen.Min.X, seen.Max.X, eye.X, size.X);
        var (across, width) = Grow(seen.Min.Y, seen.Max.Y, eye.Y, size.Y);
        if (Box is { } last && (sighting.LeftIsCut || sighting.RightIsCut))
        {
            // The side that faces the sensor may be hidden, so the box goes on as it was, and covers what shows.
            var expected = (last.Centre + velocity * (sighting.Time - boxTime)).Along(axis);
            length = Math.Max(length, size.X);
            along = Nearest(expected.X, seen.Min.X, seen.Max.X, length);
        }

        boxTime = sighting.Time;
        var box = new OrientedBox(axis * along + axis.Left * across, axis.Bearing, length, width);
        var inner = box with { Length = Math.Max(0, length - 2 * Inset), Width = Math.Max(0, width - 2 * Inset) };

        // Only a beam through the lower body counts: one may well pass over a bonnet.
        var disproved = Array.Exists(inner.Corners(), corner =>
            view.EvidenceAt(corner, sighting.Bottom, sighting.Top / 2) == Evidence.Empty
        );
        (size, Box) = disproved ? (default(Vec2), (OrientedBox?)null) : (size, box);
    }

    public void Forget() => (size, lastSize, Box) = (default, default, null);

    /// <summary>The middle nearest to the expected one for which that length covers the visible stretch.</summary>
    private static double Nearest(double expected, double min, double max, double length) =>
        Math.Min(Math.Max(expected, max - length / 2), min + length / 2);

    /// <summary>Lengthens a visible stretch away from the sensor. From abreast of it, neither end is hidden.</summary>
    private static (double Middle, double Length) Grow(double min, double max, double eye, double known)
    {
        var length = Math.Max(max - min, known);
        return eye < min ? (min + length / 2, length)
            : eye > max ? (max - length / 2, length)
            : ((min + max) / 2, max - min);
    }
}

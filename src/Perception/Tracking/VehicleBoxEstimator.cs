using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Estimates the whole box of a moving vehicle from the greatest length and width seen so far. In each detection the
/// box is anchored to the sides that face the sensor, so errors of velocity do not accumulate.
/// </summary>
internal sealed class VehicleBoxEstimator
{
    /// <summary>In metres. An object that is smaller in both directions hides too little of itself to matter.</summary>
    private const double MinSize = 1.2;

    /// <summary>In metres. Anything wider is not one vehicle.</summary>
    private const double MaxWidth = 3;

    /// <summary>In radians. A vehicle's velocity is parallel to its sides to within this angle.</summary>
    private const double MaxSideslip = 0.3;

    /// <summary>In radians. In a turn, the tracked velocity lags behind the sides by up to this angle.</summary>
    private const double MaxSideslipInTurn = 0.7;

    /// <summary>In radians. Sides that rotate by less from one detection to the next are turning smoothly.</summary>
    private const double MaxYawStep = 0.15;

    /// <summary>
    /// In metres. The hidden corners are tested this far inside the box, since real ones are rounded.
    /// </summary>
    private const double CornerInset = 0.4;

    /// <summary>A beam counts only below this share of the height, since a higher one may pass over a bonnet.</summary>
    private const float LowerBodyShare = 0.5f;

    private Vec2 knownSize;
    private Vec2 lastVisibleSize;
    private double boxTime;

    /// <summary>Where the whole vehicle was at the latest detection; null if it does not look like one.</summary>
    public OrientedBox? Box { get; private set; }

    public void Update(Detection detection, Vec2 velocity, RangeImage image)
    {
        var axis = Heading(detection, velocity);
        var visible = Bounds.Of(detection.Hull, axis);

        // A size must be seen twice in a row, so that one merger with another object does not enlarge the box.
        knownSize = new(
            Math.Max(knownSize.X, Math.Min(lastVisibleSize.X, visible.Size.X)),
            Math.Max(knownSize.Y, Math.Min(lastVisibleSize.Y, visible.Size.Y))
        );
        lastVisibleSize = visible.Size;
        if (Math.Max(knownSize.X, knownSize.Y) < MinSize || visible.Size.Y > MaxWidth)
        {
            DiscardBox();
            return;
        }

        var sensor = detection.Viewpoint.Along(axis);
        var (along, length) = ExtendAwayFromSensor(visible.Min.X, visible.Max.X, sensor.X, knownSize.X);
        var (across, width) = ExtendAwayFromSensor(visible.Min.Y, visible.Max.Y, sensor.Y, knownSize.Y);
        if (Box is { } last && detection.IsPartlyOccluded)
        {
            // The end that faces the sensor may be hidden, so the box follows its prediction as far as it can.
            var predicted = (last.Centre + velocity * (detection.Time - boxTime)).Along(axis);
            length = Math.Max(length, knownSize.X);
            along = NearestCoveringCentre(predicted.X, visible.Min.X, visible.Max.X, length);
        }

        boxTime = detection.Time;
        var box = new OrientedBox(axis * along + axis.Left * across, axis.Bearing, length, width);
        if (HasEmptyCorner(box, detection, image))
        {
            DiscardBox();
        }
        else
        {
            Box = box;
        }
    }

    public void Reset()
    {
        DiscardBox();
        lastVisibleSize = default;
    }

    private static bool HasEmptyCorner(OrientedBox box, Detection detection, RangeImage image)
    {
        var inner = box with
        {
            Length = Math.Max(0, box.Length - 2 * CornerInset),
            Width = Math.Max(0, box.Width - 2 * CornerInset),
        };
        foreach (var corner in inner.Corners())
        {
            if (image.EvidenceAt(corner, detection.Bottom, detection.Top * LowerBodyShare) == Evidence.Empty)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The centre nearest to the predicted one at which that length covers the visible interval.</summary>
    private static double NearestCoveringCentre(double predicted, double min, double max, double length) =>
        Math.Min(Math.Max(predicted, max - length / 2), min + length / 2);

    /// <summary>Extends a visible interval to the known length. Seen from beside it, neither end is hidden.</summary>
    private static (double Centre, double Length) ExtendAwayFromSensor(
        double min,
        double max,
        double sensor,
        double knownLength
    )
    {
        var length = Math.Max(max - min, knownLength);
        if (sensor < min)
        {
            return (min + length / 2, length);
        }

        if (sensor > max)
        {
            return (max - length / 2, length);
        }

        return ((min + max) / 2, max - min);
    }

    /// <summary>A unit vector along the sides if they agree with the velocity, or else along the velocity.</summary>
    private Vec2 Heading(Detection detection, Vec2 velocity)
    {
        // The bounding rectangle of two faces may lie along their diagonal, so a large object gets an L-shape fit.
        var isLarge = detection.Bounds.Diagonal >= MinSize;
        var yaw = isLarge ? LShapeFit.Box(detection.Points, detection.Hull).Yaw : detection.Axis.Bearing;

        // The sides give the yaw only up to a quarter turn.
        var sideslip = Math.IEEERemainder(yaw - velocity.Bearing, Math.PI / 2);
        var turnsSmoothly =
            isLarge && Box is { } last && Math.Abs(Math.IEEERemainder(yaw - last.Yaw, Math.PI / 2)) < MaxYawStep;
        var sidesAgree = Math.Abs(sideslip) < (turnsSmoothly ? MaxSideslipInTurn : MaxSideslip);
        return Vec2.Toward(velocity.Bearing + (sidesAgree ? sideslip : 0));
    }

    private void DiscardBox()
    {
        knownSize = default;
        Box = null;
    }
}

using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Recognises false motion along kerbs, rails and hedges. They are seen at a grazing angle, so the part of them that
/// forms a cluster travels with the sensor, and beams that pass just beside or through them look like free space.
/// Taking something that goes the car's way for static is the safe mistake, so the tests are strict in that direction.
/// </summary>
internal static class RoadsideArtefacts
{
    /// <summary>In metres. One beam's trace that is lower is on a kerb or on a slope.</summary>
    private const double MaxGroundTraceHeight = 0.3;

    /// <summary>In metres. Nearer than this, the ground is known well enough to tell a small animal from it.</summary>
    private const double MinGroundTraceRange = 15;

    /// <summary>In metres, across the direction of travel. Any road user is wider.</summary>
    private const double MaxSliverWidth = 0.25;

    /// <summary>In metres. The side of a vehicle is as thin, but the beams hit it over more height.</summary>
    private const double MaxSliverHeight = 0.4;

    /// <summary>In metres. A car is wider.</summary>
    private const double MaxHedgeWidth = 1.3;

    /// <summary>In metres. An adult who walks or rides beside a hedge is taller.</summary>
    private const double MaxHedgeHeight = 1.5;

    /// <summary>In metres, before and behind a trace.</summary>
    private const double HedgeSearchLength = 2;

    /// <summary>In metres. Of that stretch, this much must be mapped, which is more than a post gives.</summary>
    private const double MinMappedSideLength = 1.2;

    /// <summary>In m/s. A slower object may have only just left the place where it stood.</summary>
    private const double MaxSettingOffSpeed = 3;

    /// <summary>In metres: a bus.</summary>
    private const double BusLength = 13;

    /// <summary>In metres: an articulated bus or lorry. Anything longer is a wall or a hedge.</summary>
    private const double MaxVehicleLength = 19;

    /// <summary>In seconds: two scans, by which the age of a cell may be off.</summary>
    private const double AgeTolerance = 0.2;

    /// <summary>A test fails if more than this share of the points contradict the motion.</summary>
    private const double MaxContradictingShare = 0.25;

    /// <param name="window">Consecutive detections of one object, oldest first.</param>
    /// <param name="velocity">As measured over them.</param>
    /// <param name="images">The newest is that of the last detection.</param>
    /// <param name="occupancy">As it was before that scan.</param>
    /// <param name="trackId">Its own cells show nothing.</param>
    public static bool Explain(
        ReadOnlySpan<Detection> window,
        Vec2 velocity,
        RangeImageHistory images,
        OccupancyGrid occupancy,
        int trackId
    )
    {
        var first = window[0];
        var last = window[^1];
        if (images.StationarySince <= first.Time)
        {
            return false;
        }

        var isOnTheGround = Math.Max(first.Top, last.Top) < MaxGroundTraceHeight && last.Range > MinGroundTraceRange;
        return isOnTheGround
            || (
                ScanArtefacts.MovesInSensorDirection(window, velocity)
                && (
                    last.Bounds.Diagonal > MaxVehicleLength
                    || IsSliver(last, velocity)
                    || IsPartOfHedge(last, velocity, occupancy, trackId)
                    || WasThereTooEarly(last, velocity.Length, occupancy)
                    || IsStillThere(first, last, velocity, images.Newest)
                )
            );
    }

    private static bool IsSliver(Detection detection, Vec2 velocity) =>
        detection.Top - detection.Bottom < MaxSliverHeight
        && Bounds.Of(detection.Hull, velocity / velocity.Length).Size.Y < MaxSliverWidth;

    /// <summary>
    /// Returns from the top and the inside of a hedge slide along it, and its side is in the map already.
    /// </summary>
    private static bool IsPartOfHedge(Detection detection, Vec2 velocity, OccupancyGrid occupancy, int trackId)
    {
        var extent = Bounds.Of(detection.Hull, velocity / velocity.Length);
        if (detection.Top > MaxHedgeHeight || extent.Size.Y > MaxHedgeWidth)
        {
            return false;
        }

        // The side is mapped with gaps, so it is looked for at a few places along it.
        var forwards = velocity / velocity.Length;
        var before = detection.Time - AgeTolerance;
        var step = 2 * occupancy.CellSize;
        var placesWithSide = 0;
        for (var along = -HedgeSearchLength; along <= HedgeSearchLength; along += step)
        {
            var isMapped = false;
            for (var across = extent.Min.Y - step; across <= extent.Max.Y + step; across += step)
            {
                var position = forwards * (extent.Centre.X + along) + forwards.Left * across;
                isMapped |= occupancy.TopNear(position, before, trackId) > detection.Top - MaxSliverHeight;
            }

            placesWithSide += isMapped ? 1 : 0;
        }

        return placesWithSide * step > MinMappedSideLength;
    }

    /// <summary>A rigid body covers a cell only for as long as it takes to travel its own length.</summary>
    private static bool WasThereTooEarly(Detection detection, double speed, OccupancyGrid occupancy)
    {
        var length = Math.Min(detection.Bounds.Diagonal + occupancy.CellSize, BusLength);
        var earliestArrival = detection.Time - length / speed - AgeTolerance;
        return speed > MaxSettingOffSpeed
            && detection.ShareOfPoints(point => occupancy.WasOccupiedNear(point.Position, earliestArrival))
                > MaxContradictingShare;
    }

    /// <summary>It would have left its first place altogether, but beams still end there.</summary>
    private static bool IsStillThere(Detection first, Detection last, Vec2 velocity, RangeImage image)
    {
        var distance = velocity.Length * (last.Time - first.Time);
        return distance > Math.Max(first.Bounds.Diagonal, last.Bounds.Diagonal)
            && first.ShareOfPoints(point =>
                image.EvidenceAt(point.Position, point.Bottom, point.Top) == Evidence.Occupied
            ) > MaxContradictingShare;
    }
}

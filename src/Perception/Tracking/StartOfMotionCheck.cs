using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Decides whether evidence of motion is enough to give a standing object a velocity. Beams pass through hedges,
/// railings, parked bicycles and windows in one scan and return from them in the next, which looks like motion. Such
/// returns come from where the map has long had something. So there the evidence must last, unless the object is the
/// size of a pedestrian and in clear view, or has the shape of a bus.
/// </summary>
internal sealed class StartOfMotionCheck
{
    /// <summary>In seconds. It is longer than a track's window, so a walker's own trail does not count.</summary>
    private const double LongOccupied = 1;

    /// <summary>An object stands on mapped ground if more than this share of its points are on or beside it.</summary>
    private const double MappedShare = 0.6;

    /// <summary>Windows overlap, so one false result may be repeated in the next scan.</summary>
    private const int MinScansIfDoubtful = 3;

    /// <summary>In metres, corner to corner: a pedestrian in mid-stride.</summary>
    private const double MaxPedestrianSize = 1;

    /// <summary>An outline of fewer returns changes much when it gains or loses one.</summary>
    private const int MinReturnsInClearView = 2 * Detection.MinReliableReturns;

    /// <summary>The least ratio of the smaller to the larger outline of one object in clear view.</summary>
    private const double MinSizeRatio = 0.6;

    /// <summary>In metres: longer than a car.</summary>
    private const double MinLongVehicleLength = 6;

    /// <summary>In metres. A wall with reflections behind its windows is deeper.</summary>
    private const double MaxVehicleWidth = 3;

    private int scansWithEvidence;

    /// <summary>Call once for each scan in which an object without a velocity is measured.</summary>
    /// <param name="hasEvidence">This scan gives evidence of motion.</param>
    /// <param name="first">The detection that it is compared with.</param>
    /// <param name="last">The newest.</param>
    /// <param name="occupancy">As it was before this scan.</param>
    public bool Accepts(bool hasEvidence, Detection first, Detection last, OccupancyGrid occupancy)
    {
        scansWithEvidence = hasEvidence ? scansWithEvidence + 1 : 0;
        var accepts = hasEvidence && (scansWithEvidence >= MinScansIfDoubtful || !IsDoubtful(first, last, occupancy));
        scansWithEvidence = accepts ? 0 : scansWithEvidence;
        return accepts;
    }

    private static bool IsDoubtful(Detection first, Detection last, OccupancyGrid occupancy) =>
        IsGlimpse(first, last)
        || (first.MayBeSpeck && last.MayBeSpeck)
        || (!IsPedestrianInClearView(first, last) && !IsLongVehicle(last) && IsOnMappedGround(last, occupancy));

    /// <summary>
    /// A side that slides along itself lies on mapped ground at any speed, and gives evidence seldom.
    /// </summary>
    private static bool IsLongVehicle(Detection detection)
    {
        var size = Bounds.Of(detection.Hull, detection.Axis).Size;
        return Math.Max(size.X, size.Y) > MinLongVehicleLength && Math.Min(size.X, size.Y) < MaxVehicleWidth;
    }

    /// <summary>A few returns from behind something else may be from another object in each scan.</summary>
    private static bool IsGlimpse(Detection first, Detection last) =>
        first.IsPartlyOccluded && last.IsPartlyOccluded && last.ReturnCount < Detection.MinReliableReturns;

    private static bool IsOnMappedGround(Detection detection, OccupancyGrid occupancy)
    {
        var before = detection.Time - LongOccupied;
        return detection.ShareOfPoints(point => occupancy.WasOccupiedNear(point.Position, before)) > MappedShare;
    }

    private static bool IsPedestrianInClearView(Detection first, Detection last)
    {
        var smaller = Math.Min(first.Bounds.Diagonal, last.Bounds.Diagonal);
        var larger = Math.Max(first.Bounds.Diagonal, last.Bounds.Diagonal);
        return !first.IsPartlyOccluded
            && !last.IsPartlyOccluded
            && Math.Min(first.ReturnCount, last.ReturnCount) >= MinReturnsInClearView
            && larger < MaxPedestrianSize
            && smaller > MinSizeRatio * larger;
    }
}

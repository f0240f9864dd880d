using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Data association by greedy nearest neighbour. Each pair of a track and a detection within the track's gate gets a
/// cost, and pairs are accepted from the lowest cost up.
/// </summary>
internal sealed class TrackAssociator(OccupancyGrid occupancy)
{
    /// <summary>In metres. The gate of a static track. It is narrow, so the track cannot jump to a neighbour.</summary>
    public const double StaticGate = 0.5;

    /// <summary>In metres. The widest gap between a moving track's prediction and its detection.</summary>
    private const double MovingGate = 1;

    /// <summary>In m/s. How fast that gate widens while the object is not seen, as the prediction gets worse.</summary>
    private const double GateGrowthRate = 0.7;

    /// <summary>In seconds. The gate starts to widen after about three missed scans.</summary>
    private const double GateGrowthDelay = 0.35;

    /// <summary>In seconds. The gate widens for at most this long, which is as long as a track coasts.</summary>
    private const double MaxGateGrowthTime = 3;

    /// <summary>In m/s. The fastest object that can be matched before its velocity is known.</summary>
    private const double MaxNewTrackSpeed = 25;

    /// <summary>In seconds: one scan at 10 Hz. A new track's gate does not widen with missed scans.</summary>
    private const double MaxNewTrackInterval = 0.1;

    /// <summary>The cost of a metre between the centres. A metre of gap between the outlines costs 1.</summary>
    private const double CentreCost = 0.25;

    /// <summary>Added for a new track, so that an established one wins a detection from its own fragment.</summary>
    private const double NewTrackCost = MovingGate / 2;

    /// <summary>
    /// A detection with more than this share of its points in older occupied cells is a static object.
    /// </summary>
    private const double StaticObjectShare = 0.7;

    /// <summary>An outline with more corners is copied to the heap and not to the stack.</summary>
    private const int MaxStackCorners = 64;

    /// <summary>
    /// The distance from the track's predicted outline to the detection. Infinite if their bounds are farther apart
    /// than the gate.
    /// </summary>
    public static double Gap(Track track, Detection detection, double gate)
    {
        var displacement = track.DisplacementAt(detection.Time);
        var centreOffset = track.Bounds.Centre + displacement - detection.Bounds.Centre;
        var halfSizes = (track.Bounds.Size + detection.Bounds.Size) / 2;
        var gapX = double.MaxNative(0, Math.Abs(centreOffset.X) - halfSizes.X);
        var gapY = double.MaxNative(0, Math.Abs(centreOffset.Y) - halfSizes.Y);
        if (gapX > gate || gapY > gate)
        {
            return double.PositiveInfinity;
        }

        if (!track.IsMoving)
        {
            return new Vec2(gapX, gapY).Length;
        }

        // The bounds of a diagonal wall include the pedestrian beside it, so a moving track needs the true distance.
        var outline = track.Outline;
        Span<Vec2> predicted =
            outline.Length <= MaxStackCorners ? stackalloc Vec2[outline.Length] : new Vec2[outline.Length];
        for (var i = 0; i < outline.Length; i++)
        {
            predicted[i] = outline[i] + displacement;
        }

        return Polygon.Distance(predicted, detection.Hull);
    }

    /// <param name="matches">Is cleared, and then filled with the accepted pairs.</param>
    /// <returns>For each detection, whether it was matched.</returns>
    public bool[] Match(
        List<Track> tracks,
        List<Detection> detections,
        List<(Track Track, Detection Detection)> matches
    )
    {
        var isTrackMatched = new bool[tracks.Count];
        var isDetectionMatched = new bool[detections.Count];
        matches.Clear();
        foreach (var (_, t, d) in CandidatesByCost(tracks, detections))
        {
            if (!isTrackMatched[t] && !isDetectionMatched[d])
            {
                isTrackMatched[t] = true;
                isDetectionMatched[d] = true;
                matches.Add((tracks[t], detections[d]));
            }
        }

        return isDetectionMatched;
    }

    private static double Gate(Track track, double timeUnseen)
    {
        if (track.IsMoving)
        {
            return MovingGate + GateGrowthRate * Math.Clamp(timeUnseen - GateGrowthDelay, 0, MaxGateGrowthTime);
        }

        return track.IsStatic ? StaticGate : MaxNewTrackSpeed * Math.Clamp(timeUnseen, 0, MaxNewTrackInterval);
    }

    private static double MismatchCost(Track track, Detection detection)
    {
        var centreError = track.CentreAt(detection.Time).DistanceTo(detection.Bounds.Centre);
        var radiusError = Math.Abs(track.Latest.Bounds.Diagonal - detection.Bounds.Diagonal) / 2;
        var isEstablished = track.IsMoving || track.IsStatic;
        return CentreCost * (centreError + radiusError) + (isEstablished ? 0 : NewTrackCost);
    }

    private List<(double Cost, int Track, int Detection)> CandidatesByCost(
        List<Track> tracks,
        List<Detection> detections
    )
    {
        List<(double, int, int)> candidates = [];
        for (var t = 0; t < tracks.Count; t++)
        {
            var track = tracks[t];
            for (var d = 0; d < detections.Count; d++)
            {
                var detection = detections[d];
                var gate = Gate(track, detection.Time - track.Latest.Time);
                var gap = Gap(track, detection, gate);
                if (gap <= gate && !(track.IsMoving && IsOtherStaticObject(detection, track)))
                {
                    candidates.Add((gap + MismatchCost(track, detection), t, d));
                }
            }
        }

        candidates.Sort();
        return candidates;
    }

    /// <summary>An occluded moving track must not pass its velocity to a static object beside its path.</summary>
    private bool IsOtherStaticObject(Detection detection, Track movingTrack)
    {
        var fitsPrediction =
            Gap(movingTrack, detection, occupancy.CellSize) <= occupancy.CellSize
            && detection.Bounds.Diagonal < movingTrack.Latest.Bounds.Diagonal + MovingGate;
        if (fitsPrediction)
        {
            return false;
        }

        var before = movingTrack.LastSeen - Track.LongWindow;
        var occupiedShare = detection.ShareOfPoints(point =>
            occupancy.WasOccupiedNear(point.Position, before, movingTrack.Id)
        );
        return occupiedShare > StaticObjectShare;
    }
}

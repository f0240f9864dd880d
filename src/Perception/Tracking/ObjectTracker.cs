using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Multi-object tracking: it creates, updates and deletes the tracks. Every object has a track, but only the moving
/// ones are reported from here.
/// </summary>
internal sealed class ObjectTracker(
    ConvexDecomposer decomposer,
    OccupancyGrid occupancy,
    ObstacleIdAllocator ids,
    HeightUncertainty uncertainty
)
{
    /// <summary>
    /// In seconds. A static track that is not seen ends soon, as the occupancy grid remembers the object.
    /// </summary>
    private const double StaticTimeout = 0.35;

    /// <summary>In seconds. A moving track that is not seen coasts at its velocity for at most this long.</summary>
    private const double MovingTimeout = 1.5;

    /// <summary>
    /// In seconds. The same while its predicted position is occluded, which explains why it is not seen.
    /// </summary>
    private const double OccludedTimeout = 3;

    /// <summary>
    /// In metres. Beyond this range, the trace of one beam on a hillside can sweep along like a vehicle.
    /// </summary>
    private const double HillsideRange = 45;

    /// <summary>In seconds. Such a trace soon breaks up, so a vehicle is told from it by this much evidence.</summary>
    private const double MinEvidenceOnHillside = 0.6;

    private readonly List<Track> tracks = [];
    private readonly List<(Track Track, Detection Detection)> matches = [];
    private readonly TrackAssociator associator = new(occupancy);
    private readonly DriftEstimator driftEstimator = new();

    public IReadOnlyList<Track> Tracks => tracks;

    /// <param name="tryTakeOver">
    /// Is called with each track that this scan does not show, and with all tracks. If it returns true, the track ends.
    /// </param>
    public void Update(
        List<Detection> detections,
        RangeImageHistory images,
        Func<Track, IReadOnlyList<Track>, bool> tryTakeOver
    )
    {
        var now = images.Newest.Time;
        var isMatched = associator.Match(tracks, detections, matches);
        driftEstimator.Update(images.Newest.Motion, detections, matches);
        foreach (var (track, detection) in matches)
        {
            track.Update(detection, images, occupancy);
        }

        for (var t = tracks.Count - 1; t >= 0; t--)
        {
            var track = tracks[t];
            if (track.LastSeen < now && (tryTakeOver(track, tracks) || HasEnded(track, images.Newest)))
            {
                tracks.RemoveAt(t);
            }
        }

        for (var d = 0; d < detections.Count; d++)
        {
            if (!isMatched[d])
            {
                tracks.Add(new(ids.Allocate(), detections[d]) { FirstSeen = now, LastSeen = now });
            }
        }
    }

    /// <summary>Adds the moving objects, predicted to the scan's time stamp.</summary>
    public void AddObstacles(MotionCompensator motion, List<Obstacle> obstacles)
    {
        foreach (var track in tracks.Where(track => track.IsMoving && !MayBeHillside(track)))
        {
            foreach (var (i, piece) in Pieces(track, motion).Index())
            {
                if (i == track.PieceIds.Count)
                {
                    track.PieceIds.Add(ids.Allocate());
                }

                track.PieceIds[i] = ids.Claim(track.PieceIds[i]);
                var obstacle = piece.ToObstacle(track.PieceIds[i]) with
                {
                    Velocity = track.Velocity,
                    FirstSeen = track.FirstSeen,
                    LastSeen = track.LastSeen,
                    LastMoved = track.LastMoved,
                };
                obstacles.Add(obstacle);
            }
        }
    }

    public void Clear()
    {
        tracks.Clear();
        driftEstimator.Clear();
    }

    /// <summary>Rebuilds the tracks from a map's moving obstacles. Pieces with one velocity are one object.</summary>
    public void Restore(ObstacleMap map)
    {
        Clear();
        var moving = map.Obstacles.Where(obstacle => obstacle is { IsMoving: true, Unseen: false });
        foreach (var pieces in moving.GroupBy(obstacle => obstacle.Velocity))
        {
            var first = pieces.First();
            var points = pieces.SelectMany(occupancy.Layout.SampleOutline).ToArray();
            var detection = new Detection(points, points.Length, map.CaptureTime, map.Viewpoint);
            var track = new Track(first.Id, detection)
            {
                PieceIds = [.. pieces.Select(piece => piece.Id)],
                Velocity = pieces.Key,
                IsConfirmed = true,
                FirstSeen = first.FirstSeen,
                LastSeen = first.LastSeen,
                LastMoved = first.LastMoved,
                EvidenceDuration = Math.Max(Track.LongWindow, first.LastSeen - first.FirstSeen),
                LastEvidenceTime = map.CaptureTime,
            };
            tracks.Add(track);
        }
    }

    private static CellPoint[] Translated(Detection detection, Vec2 displacement) =>
        Array.ConvertAll(detection.Points, point => point with { Position = point.Position + displacement });

    private bool MayBeHillside(Track track) =>
        track.EvidenceDuration < MinEvidenceOnHillside
        && track.Latest is { Range: > HillsideRange } seen
        && uncertainty.IsDoubtful(seen.Bottom, seen.Top, seen.Range);

    /// <summary>A vehicle's whole box, or else the visible part, nearest piece first.</summary>
    private IEnumerable<ConvexPiece> Pieces(Track track, MotionCompensator motion)
    {
        var displacement = track.DisplacementAt(motion.Time + motion.Delay);
        if (track.VehicleBox is { } box)
        {
            var predicted = box with { Centre = box.Centre + displacement };
            return [new(predicted.Corners(), track.Latest.Bottom, track.Latest.Top, Range.All)];
        }

        var points = Translated(track.Latest, displacement);
        var unoccluded = track.LastUnoccluded;
        if (unoccluded != track.Latest)
        {
            points =
            [
                .. points,
                .. Translated(unoccluded, track.Velocity * (motion.Time + motion.Delay - unoccluded.Time)),
            ];
        }

        return decomposer.Split(points, motion.Origin).OrderBy(piece => Polygon.Distance(piece.Outline, motion.Origin));
    }

    /// <summary>Whether to delete a track that this scan does not show.</summary>
    private bool HasEnded(Track track, RangeImage image)
    {
        var timeUnseen = image.Time - track.LastSeen;
        if (!track.IsMoving)
        {
            return timeUnseen > StaticTimeout;
        }

        var isOccluded = image.EvidenceAt(track.CentreAt(image.Time), 0, track.Top) == Evidence.Unknown;
        var timeout = Math.Min(track.MaxCoastTime, isOccluded ? OccludedTimeout : MovingTimeout);
        return timeUnseen > timeout || track.IsGone(image) || HasMergedIntoAnother(track, image.Time);
    }

    /// <summary>A fragment that has rejoined its object must not coast on as a false track.</summary>
    private bool HasMergedIntoAnother(Track track, double now) =>
        tracks.Exists(other =>
            other.IsMoving
            && other.LastSeen == now
            && TrackAssociator.Gap(track, other.Latest, TrackAssociator.StaticGate) < occupancy.CellSize
        );
}

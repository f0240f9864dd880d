using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.BlindZones;

/// <summary>
/// Counts the objects that move into the blind zone, and keeps each in the map until an object of its height comes out.
/// </summary>
internal sealed class BlindZoneMonitor(BlindZone zone, OccupancyGrid occupancy)
{
    /// <summary>In seconds. A younger track may be a fragment of another object.</summary>
    private const double MinTrackAge = 0.35;

    /// <summary>In vehicle widths. An object that enters the zone is last seen within this distance of it.</summary>
    private const double EntryDistanceInWidths = 0.15;

    /// <summary>In vehicle widths. An object that leaves the zone is first seen within this distance of it.</summary>
    private const double ExitDistanceInWidths = 0.5;

    /// <summary>In metres. Heights that differ by less may be those of one object.</summary>
    private const double HeightTolerance = 0.2;

    /// <summary>In metres. By this much a kerb or a hump can spoil a height near the car.</summary>
    private const double MaxHeightError = 0.12;

    /// <summary>In m/s. The fastest that an object is assumed to run while it is not seen.</summary>
    private const double RunningSpeed = 4;

    /// <summary>In seconds. An object that comes out and stands must be seen this long, as it may be exhaust.</summary>
    private const double MinStandingTime = 2;

    /// <summary>In metres. An object that is too slow to get a velocity has moved once it has gone this far.</summary>
    private const double MinCreepDistance = 0.6;

    /// <summary>
    /// In vehicle widths. The gap that the beams can leave between a bonnet or a wheel and its vehicle.
    /// </summary>
    private const double FragmentDistanceInWidths = 0.8;

    /// <summary>
    /// A position counts as free if less than this share of a detection's points is in occupied cells.
    /// </summary>
    private const double MaxOccupiedShare = 0.5;

    private readonly double entryDistance = EntryDistanceInWidths * zone.Vehicle.Width;
    private readonly double exitDistance = ExitDistanceInWidths * zone.Vehicle.Width;
    private readonly List<UnseenObject> objects = [];

    /// <summary>The tracks that began at the zone's edge, and are not yet matched to an unseen object.</summary>
    private readonly HashSet<int> emergingTrackIds = [];

    /// <summary>The tracks that were matched to one.</summary>
    private readonly HashSet<int> emergedTrackIds = [];

    /// <summary>The tracks that began near the car beside a taller moving object, and are still beside one.</summary>
    private readonly HashSet<int> fragmentTrackIds = [];
    private double lastTime = double.PositiveInfinity;

    /// <summary>Takes over a track that the newest scan does not show, if it has gone into the zone.</summary>
    public bool TryTakeOver(Track track, IReadOnlyList<Track> tracks)
    {
        var now = zone.Image.Time;
        var centre = track.CentreAt(now);
        if (!zone.IsWithinRadius(centre) || !MayHaveMovedIn(track))
        {
            return false;
        }

        var displacement = track.DisplacementAt(now);
        var top = TopWhereLost(track);
        var hidden = zone.FindHiddenNear(track.Latest, displacement, top, entryDistance);
        if (hidden is not { } entry || IsPartOfAnother(track, tracks))
        {
            return false;
        }

        var unseen = new UnseenObject(zone)
        {
            Top = top,
            FirstSeen = track.FirstSeen,
            LastSeen = track.LastSeen,
            LastMoved = track.LastMoved ?? track.LastSeen,
            Velocity = track.Velocity,
            PredictedCentre = centre,
            Shape = Array.ConvertAll(track.Latest.Hull, corner => corner - track.Latest.Bounds.Centre),
        };
        unseen.AddRegion(Array.ConvertAll(track.Latest.Hull, corner => corner + displacement));

        // Its last detection showed only the part that was still outside the zone.
        unseen.AddRegion(new OrientedBox(entry, 0, 2 * entryDistance, 2 * entryDistance).Corners());
        objects.Add(unseen);
        return true;
    }

    public void ForgetLostBefore(double time) => objects.RemoveAll(unseen => unseen.LastSeen < time);

    /// <summary>Call before the occupancy grid is updated with the scan.</summary>
    public void Update(IReadOnlyList<Track> tracks)
    {
        var now = zone.Image.Time;
        var interval = Math.Max(0, now - lastTime);
        lastTime = now;
        emergedTrackIds.RemoveWhere(id => !tracks.Any(track => track.Id == id));
        UpdateFragments(tracks, now);
        if (objects.Count == 0)
        {
            emergingTrackIds.Clear();
            return;
        }

        foreach (var track in tracks)
        {
            if (track.FirstSeen == now && objects.Exists(unseen => MayHaveEmerged(track, unseen, interval)))
            {
                emergingTrackIds.Add(track.Id);
            }
            else if (emergingTrackIds.Contains(track.Id) && IsRealObject(track))
            {
                MatchToUnseenObject(track);
            }
        }

        foreach (var unseen in objects)
        {
            unseen.Predict(interval);
        }

        objects.RemoveAll(unseen => unseen.IsRuledOut);
    }

    public void AddObstacles(ObstacleIdAllocator ids, List<Obstacle> obstacles)
    {
        foreach (var unseen in objects)
        {
            unseen.AddObstacles(ids, obstacles);
        }
    }

    /// <summary>Rebuilds the objects from a map's unseen obstacles. Pieces with one history are one object.</summary>
    public void Restore(ObstacleMap map)
    {
        objects.Clear();
        emergingTrackIds.Clear();
        emergedTrackIds.Clear();
        fragmentTrackIds.Clear();
        lastTime = map.CaptureTime;
        var unseenPieces = map.Obstacles.Where(obstacle => obstacle.Unseen);
        foreach (var pieces in unseenPieces.GroupBy(piece => (piece.FirstSeen, piece.LastSeen, piece.Top)))
        {
            var first = pieces.First();
            var coasting = pieces.FirstOrDefault(piece => piece.IsMoving);
            var unseen = new UnseenObject(zone)
            {
                Top = first.Top,
                FirstSeen = first.FirstSeen,
                LastSeen = first.LastSeen,
                LastMoved = first.LastMoved ?? first.LastSeen,
                Velocity = coasting?.Velocity ?? default,
                PredictedCentre = coasting?.Box.Centre ?? default,
                Shape = coasting?.Outline.Select(corner => corner - coasting.Box.Centre).ToArray() ?? [],
            };
            foreach (var (i, piece) in pieces.Index())
            {
                unseen.Restore(piece, i);
            }

            objects.Add(unseen);
        }
    }

    /// <summary>
    /// On uneven ground, the greatest height that was ever measured is too great. What the last beam traced on its top
    /// is the height that counts at this place.
    /// </summary>
    private static double TopWhereLost(Track track) =>
        track.Latest.IsFlat ? Math.Max(track.Latest.Top, track.Top - MaxHeightError) : track.Top;

    private static bool IsRealObject(Track track) =>
        track.IsMoving || track.LastSeen - track.FirstSeen > MinStandingTime;

    private void UpdateFragments(IReadOnlyList<Track> tracks, double now)
    {
        fragmentTrackIds.RemoveWhere(id => !tracks.Any(track => track.Id == id));
        foreach (var track in tracks)
        {
            var isNewNearCar = track.FirstSeen == now && zone.IsWithinRadius(track.Latest.Bounds.Centre);
            var isKnownFragment = track.LastSeen == now && fragmentTrackIds.Contains(track.Id);
            if (isNewNearCar || isKnownFragment)
            {
                fragmentTrackIds.Remove(track.Id);
                if (IsBesideTallerMovingObject(track, tracks))
                {
                    fragmentTrackIds.Add(track.Id);
                }
            }
        }
    }

    private bool IsBesideTallerMovingObject(Track track, IReadOnlyList<Track> tracks) =>
        tracks.Any(other =>
            other.MayHaveMoved
            && other.Top > track.Top + HeightTolerance
            && Polygon.Distance(other.Outline, track.Latest.Hull) < FragmentDistanceInWidths * zone.Vehicle.Width
        );

    /// <summary>A static object that the zone moves over stays in the occupancy grid, and is not taken over.</summary>
    private bool MayHaveMovedIn(Track track)
    {
        if (emergingTrackIds.Contains(track.Id))
        {
            // It came out only briefly, and its unseen object still exists.
            return false;
        }

        var hasEmerged = emergedTrackIds.Contains(track.Id);
        var mayBeFragment = track.LastSeen - track.FirstSeen < MinTrackAge || fragmentTrackIds.Contains(track.Id);
        if (mayBeFragment && !hasEmerged)
        {
            return false;
        }

        return track.IsSurelyMoving
            || (track.IsMoving && hasEmerged)
            || (zone.IsCarStationarySince(track.LastSeen) && (track.MayHaveMoved || HasCrept(track)));
    }

    /// <summary>It is far from where it was first seen, and the cells there have been cleared.</summary>
    private bool HasCrept(Track track) =>
        Polygon.Distance(track.First.Hull, track.Latest.Hull) > MinCreepDistance
        && WasMostlyFree(track.First, before: double.PositiveInfinity);

    private bool WasMostlyFree(Detection detection, double before) =>
        detection.ShareOfPoints(point => occupancy.WasOccupiedNear(point.Position, before)) < MaxOccupiedShare;

    /// <summary>It touches a visible object that is about as tall or taller, and that moves if this one does.</summary>
    private bool IsPartOfAnother(Track track, IReadOnlyList<Track> tracks)
    {
        var now = zone.Image.Time;
        var centre = track.CentreAt(now);
        return tracks.Any(other =>
            other.LastSeen == now
            && (other.IsMoving || !track.IsMoving)
            && other.Top > track.Top - HeightTolerance
            && Polygon.Distance(other.Outline, centre) < entryDistance
        );
    }

    /// <summary>Whether a new track may be that unseen object coming out of the zone.</summary>
    private bool MayHaveEmerged(Track track, UnseenObject unseen, double interval)
    {
        var detection = track.Latest;
        var isLowEnough = detection.Top < unseen.Top + HeightTolerance;
        if (!isLowEnough)
        {
            return false;
        }

        var distance = unseen.DistanceTo(detection.Bounds.Centre);
        var isAtEdge =
            distance < exitDistance + RunningSpeed * interval
            || zone.FindHiddenNear(detection, default, unseen.Top, exitDistance) is not null;
        var timeUnseen = Math.Abs(track.FirstSeen - unseen.LastSeen);
        var isReachable = distance < 2 * exitDistance + RunningSpeed * timeUnseen;
        return isAtEdge && isReachable && WasMostlyFree(detection, before: unseen.LastSeen - MinStandingTime);
    }

    /// <summary>One track accounts for one unseen object: the one that is closest to it in height.</summary>
    private void MatchToUnseenObject(Track track)
    {
        // The second condition keeps an object that was lost before time jumped back.
        var unseen = objects
            .Where(unseen => unseen.LastSeen <= track.FirstSeen || unseen.LastSeen > lastTime)
            .MinBy(unseen => Math.Abs(unseen.Top - track.Top));
        if (unseen is not null && Math.Abs(unseen.Top - track.Top) < HeightTolerance)
        {
            objects.Remove(unseen);
            emergingTrackIds.Remove(track.Id);
            emergedTrackIds.Add(track.Id);
            track.LastMoved ??= track.FirstSeen;
            track.Top = Math.Max(track.Top, unseen.Top);
        }
    }
}

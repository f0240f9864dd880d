using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Mapping;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.BlindZones;

/// <summary>Counts what walks into the blind zone, and keeps it in the map until something like it comes out.</summary>
internal sealed class BlindZoneMonitor(BlindZone zone, OccupancyUpdater memory)
{
    /// <summary>A track that was followed for fewer seconds may be a fragment of something else.</summary>
    private const double LeastAge = 0.35;

    /// <summary>
    /// A thing is last seen within this many vehicle widths of the zone, and first seen within so many.
    /// </summary>
    private const double EntryReach = 0.15,
        ExitReach = 0.5;

    /// <summary>Heights within this many metres of each other may be one thing's.</summary>
    private const double HeightTolerance = 0.2;

    /// <summary>The fastest that a thing is taken to run about unseen, in m/s.</summary>
    private const double RunningSpeed = 4;

    /// <summary>
    /// What comes out and then stands must be seen for this many seconds: it could be a puff of exhaust.
    /// </summary>
    private const double StandingProof = 2;

    /// <summary>
    /// A thing too slow to be given a velocity has moved once it is this many metres from where it was.
    /// </summary>
    private const double CreepDistance = 0.6;

    /// <summary>
    /// The beams can cut a bonnet or a wheel off from the rest of its vehicle by this many vehicle widths.
    /// </summary>
    private const double FragmentReach = 0.8;

    private readonly List<UnseenObject> objects = [];

    /// <summary>The ids of tracks that began at the zone's rim, and have not yet accounted for an object.</summary>
    private readonly HashSet<int> emerging = [];

    /// <summary>The ids of tracks that have.</summary>
    private readonly HashSet<int> emerged = [];

    /// <summary>The ids of tracks that began near the car beside a taller mover, and have not left its side.</summary>
    private readonly HashSet<int> fragments = [];
    private double lastTime = double.PositiveInfinity;

    /// <summary>Takes over a track that the newest sweep does not show, if it has gone into the zone.</summary>
    public bool Admit(Track track, IReadOnlyList<Track> tracks)
    {
        var now = zone.View.Path.Time;
        var travel = track.Travel(now);
        if (!zone.IsNear(track.Latest.Bounds.Centre + travel) || !MayHaveWalkedIn(track))
        {
            return false;
        }

        var reach = EntryReach * zone.Vehicle.Width;
        var hidden = zone.HiddenBeside(track.Latest, travel, track.Top, reach);
        if (hidden is not { } entry || IsPartOfAnother(track, tracks))
        {
            return false;
        }

        var unseen = new UnseenObject(zone)
        {
            Top = track.Top,
            FirstSeen = track.FirstSeen,
            LastSeen = track.LastSeen,
            LastMoved = track.LastMoved ?? track.LastSeen,
            Velocity = track.Velocity,
            Expected = track.Latest.Bounds.Centre + travel,
            Shape = Array.ConvertAll(track.Latest.Hull, corner => corner - track.Latest.Bounds.Centre),
        };
        unseen.Cover(Array.ConvertAll(track.Latest.Hull, corner => corner + travel));

        // Its last sighting showed only the part that was still outside.
        unseen.Cover(new OrientedBox(entry, 0, 2 * reach, 2 * reach).Corners());
        objects.Add(unseen);
        return true;
    }

    public void ForgetLostBefore(double? time) => objects.RemoveAll(unseen => unseen.LastSeen < time);

    /// <summary>Call before the memory takes in the sweep.</summary>
    public void Update(IReadOnlyList<Track> tracks)
    {
        var now = zone.View.Path.Time;
        var interval = Math.Max(0, now - lastTime);
        lastTime = now;
        emerged.RemoveWhere(id => !tracks.Any(track => track.Id == id));
        NoteFragments(tracks, now);
        if (objects.Count == 0)
        {
            emerging.Clear();
            return;
        }

        foreach (var track in tracks)
        {
            if (track.FirstSeen == now && objects.Exists(unseen => BeginsAtRim(track, unseen, interval)))
            {
                emerging.Add(track.Id);
            }
            else if (emerging.Contains(track.Id) && IsSolid(track))
            {
                Release(track);
            }
        }

        foreach (var unseen in objects)
        {
            unseen.Advance(interval);
        }

        objects.RemoveAll(unseen => unseen.IsRuledOut);
    }

    public void Describe(ObstacleIdAllocator ids, List<Obstacle> obstacles)
    {
        foreach (var unseen in objects)
        {
            unseen.Describe(ids, obstacles);
        }
    }

    /// <summary>Takes over a map's unseen obstacles. The pieces of one object are known by their common past.</summary>
    public void Restore(ObstacleMap map)
    {
        objects.Clear();
        emerging.Clear();
        emerged.Clear();
        fragments.Clear();
        lastTime = map.CaptureTime;
        var all = map.Obstacles.Where(obstacle => obstacle.Unseen);
        foreach (var pieces in all.GroupBy(piece => (piece.FirstSeen, piece.LastSeen, piece.Top)))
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
                Expected = coasting?.Box.Centre ?? default,
                Shape = coasting?.Outline.Select(corner => corner - coasting.Box.Centre).ToArray() ?? [],
            };
            foreach (var (i, piece) in pieces.Index())
            {
                unseen.Restore(piece, i);
            }

            objects.Add(unseen);
        }
    }

    private static bool IsSolid(Track track) => track.IsMoving || track.LastSeen - track.FirstSeen > StandingProof;

    private void NoteFragments(IReadOnlyList<Track> tracks, double now)
    {
        fragments.RemoveWhere(id => !tracks.Any(track => track.Id == id));
        foreach (var track in tracks)
        {
            var isNew = track.FirstSeen == now && zone.IsNear(track.Latest.Bounds.Centre);
            if (isNew || (track.LastSeen == now && fragments.Contains(track.Id)))
            {
                fragments.Remove(track.Id);
                if (IsBesideTallerMover(track, tracks))
                {
                    fragments.Add(track.Id);
                }
            }
        }
    }

    private bool IsBesideTallerMover(Track track, IReadOnlyList<Track> tracks) =>
        tracks.Any(other =>
            other.MayHaveMoved
            && other.Top > track.Top + HeightTolerance
            && Polygon.Distance(other.Outline, track.Latest.Hull) < FragmentReach * zone.Vehicle.Width
        );

    /// <summary>What stands as the car drives over its place keeps its marks, and needs no watching.</summary>
    private bool MayHaveWalkedIn(Track track)
    {
        if (emerging.Contains(track.Id))
        {
            // It only looked out, and is still counted.
            return false;
        }

        var doubtful = track.LastSeen - track.FirstSeen < LeastAge || fragments.Contains(track.Id);
        if (doubtful && !emerged.Contains(track.Id))
        {
            return false;
        }

        return track.SurelyMoves
            || (track.IsMoving && emerged.Contains(track.Id))
            || (zone.HasStoodSince(track.LastSeen) && (track.MayHaveMoved || HasCrept(track)));
    }

    /// <summary>It is far from where it was first seen, and that place has no marks left.</summary>
    private bool HasCrept(Track track) =>
        Polygon.Distance(track.First.Hull, track.Latest.Hull) > CreepDistance
        && track.First.Share(spot => memory.Stood(spot.Position, double.PositiveInfinity)) < 0.5;

    /// <summary>
    /// Its place lies against something in view that is about as tall or taller, and moves if it does.
    /// </summary>
    private bool IsPartOfAnother(Track track, IReadOnlyList<Track> tracks)
    {
        var now = zone.View.Path.Time;
        var place = track.Latest.Bounds.Centre + track.Travel(now);
        var reach = EntryReach * zone.Vehicle.Width;
        return tracks.Any(other =>
            other.LastSeen == now
            && (other.IsMoving || !track.IsMoving)
            && other.Top > track.Top - HeightTolerance
            && Polygon.Distance(other.Outline, place) < reach
        );
    }

    private bool BeginsAtRim(Track track, UnseenObject unseen, double interval)
    {
        var reach = ExitReach * zone.Vehicle.Width;
        var sighting = track.Latest;
        var blindFor = Math.Abs(track.FirstSeen - unseen.LastSeen);
        return sighting.Top < unseen.Top + HeightTolerance
            && (
                zone.HiddenBeside(sighting, default, unseen.Top, reach) is not null
                || unseen.DistanceTo(sighting.Bounds.Centre) < reach + RunningSpeed * interval
            )
            && unseen.DistanceTo(sighting.Bounds.Centre) < 2 * reach + RunningSpeed * blindFor
            && sighting.Share(spot => memory.Stood(spot.Position, unseen.LastSeen - StandingProof)) < 0.5;
    }

    /// <summary>One track accounts for one object: the one most like it in height.</summary>
    private void Release(Track track)
    {
        var unseen = objects
            .Where(unseen => unseen.LastSeen <= track.FirstSeen || unseen.LastSeen > lastTime)
            .MinBy(unseen => Math.Abs(unseen.Top - track.Top));
        if (unseen is not null && Math.Abs(unseen.Top - track.Top) < HeightTolerance)
        {
            objects.Remove(unseen);
            emerging.Remove(track.Id);
            emerged.Add(track.Id);
            track.LastMoved ??= track.FirstSeen;
            track.Top = Math.Max(track.Top, unseen.Top);
        }
    }
}

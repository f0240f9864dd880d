using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Every place where something standing has been seen, kept until beams pass through it or it is out of range.
/// Time alone clears nothing that was confirmed, so what is between the beams or beneath them stays.
/// </summary>
internal sealed class OccupancyUpdater(MapGrid grid, double range)
{
    private const int MissesToClear = 2;

    /// <summary>How long a sighting waits to be confirmed, in seconds.</summary>
    private const double StrayLife = 0.25;

    /// <summary>An object that has been hit this low is taken to stand on the ground.</summary>
    private const float Grounded = 0.2f;

    /// <summary>A beam this many metres below the lowest hit has passed under the object.</summary>
    private const float Underpass = 0.175f;

    /// <summary>A mark's position is the mean of about this many hits.</summary>
    private const int Smoothing = 8;

    /// <summary>
    /// Something that proves to move made its marks in passing, unless they were hit for longer than this many seconds.
    /// </summary>
    private const double PassingTime = 1.5;

    /// <summary>
    /// When this share of an obstacle is seen empty and next to none of it is hit, it has gone as a whole.
    /// </summary>
    private const double GoneShare = 0.2;

    /// <summary>When this share of an obstacle has been cleared bit by bit, what is left is in doubt.</summary>
    private const double RemnantShare = 0.65;

    private readonly List<OccupancyCell> marks = [];
    private readonly Dictionary<long, int> indexOfCell = [];
    private readonly Dictionary<int, (int Marks, int Empty, int EmptyAgain, int Occupied)> tallies = [];
    private readonly Dictionary<int, int> cleared = [];
    private readonly Dictionary<int, Track> movingTracks = [];
    private readonly HashSet<int> confirmedTracks = [];
    private readonly List<SweptArea> wakes = [];

    public Span<OccupancyCell> Marks => CollectionsMarshal.AsSpan(marks);

    public void Update(IReadOnlyList<Track> tracks, RangeImageHistory views)
    {
        var path = views.Newest.Path;
        movingTracks.Clear();
        confirmedTracks.Clear();
        wakes.Clear();
        foreach (var track in tracks)
        {
            if (track.IsMoving)
            {
                movingTracks[track.Id] = track;
                if (track.SurelyMoves && track.LastSeen == path.Time && SweptArea.Of(track, grid.CellSize) is { } wake)
                {
                    wakes.Add(wake);
                }
            }
            else if (track.LastSeen == path.Time)
            {
                Remember(track, views.Newest);
                if (IsSeenAgainInPlace(track))
                {
                    confirmedTracks.Add(track.Id);
                }
            }
        }

        Examine(views);
        for (var i = marks.Count - 1; i >= 0; i--)
        {
            ref var mark = ref Marks[i];

            // A beam may cross the middle of a thin bar in one sweep, and only its ends in the next.
            mark.Confirmed = mark.Confirmed || (mark.Reported && confirmedTracks.Contains(mark.TrackId));
            var follows =
                (mark.Evidence == Evidence.NearMiss || (mark.Spot.Low > Grounded && mark.LastSeen < path.Time))
                && HasGone(mark.ObstacleId);

            // The marks that show an obstacle has gone take the proof with them, so the rest must go in the same sweep.
            var missed = follows || mark.Evidence == Evidence.Empty || IsRemnant(mark);
            mark.Misses +=
                follows && tallies[mark.ObstacleId].EmptyAgain > 0 ? MissesToClear
                : missed ? 1
                : 0;
            if (HasLapsed(mark, path))
            {
                RemoveAt(i);
            }
            else if (IsDisproved(mark, path))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(cleared, mark.ObstacleId, out _)++;
                RemoveAt(i);
            }
        }

        NoteLosses(path.Time);
    }

    /// <summary>Whether a place, or a cell next to it, has a mark from before that time.</summary>
    /// <param name="exceptTrack">Marks that this track hit last do not count.</param>
    public bool Stood(Vec2 place, double before, int exceptTrack = -1)
    {
        var key = grid.Key(place);
        foreach (var step in MapGrid.Neighbourhood)
        {
            if (
                indexOfCell.TryGetValue(key + step, out var index)
                && Marks[index].FirstSeen < before
                && Marks[index].TrackId != exceptTrack
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a place's own cell has a mark from before that time.</summary>
    public bool StoodInCell(Vec2 place, double before) =>
        indexOfCell.TryGetValue(grid.Key(place), out var index) && Marks[index].FirstSeen < before;

    /// <summary>Replaces all that is remembered with a map's standing obstacles.</summary>
    public void Restore(ObstacleMap map)
    {
        marks.Clear();
        indexOfCell.Clear();
        foreach (var obstacle in map.Obstacles.Where(obstacle => !obstacle.IsMoving && !obstacle.Unseen))
        {
            foreach (var spot in grid.Trace(obstacle))
            {
                ref var mark = ref At(spot.Position);
                if (mark.Hits == 0)
                {
                    (mark.Spot, mark.Floor, mark.Hits, mark.ObstacleId) = (spot, FloorBelow(spot.Low), 1, obstacle.Id);
                    (mark.Reported, mark.Confirmed) = (
                        true,
                        obstacle.LastSeen > obstacle.FirstSeen || map.CaptureTime - obstacle.LastSeen > StrayLife
                    );
                    (mark.Named, mark.FirstSeen, mark.LastSeen) = (true, obstacle.FirstSeen, obstacle.LastSeen);
                    mark.LastMoved = obstacle.LastMoved;
                }
            }
        }
    }

    private static float FloorBelow(float lowestHit) => lowestHit <= Grounded ? 0 : lowestHit;

    /// <summary>How far off a beam's height above the ground may be at that range.</summary>
    private static double HeightError(double distance) => 0.02 + 0.002 * distance;

    /// <summary>A young track that still touches its first sighting vouches for all of that sighting.</summary>
    private bool IsSeenAgainInPlace(Track track) =>
        track.IsConfirmed
        && track.LastSeen - track.FirstSeen <= StrayLife
        && Polygon.Distance(track.First.Hull, track.Latest.Hull) < grid.CellSize;

    private void Remember(Track track, RangeImage view)
    {
        var sighting = track.Latest;
        var stoppedSpots = 0;
        double? stoppedAt = null;
        foreach (var spot in sighting.Spots)
        {
            ref var mark = ref At(spot.Position);
            if (mark.Hits++ == 0)
            {
                (mark.Spot, mark.Floor, mark.ObstacleId, mark.FirstSeen) = (
                    spot,
                    float.MaxValue,
                    track.Id,
                    track.LastSeen
                );
            }

            mark.Spot.Position = Vec2.Lerp(mark.Spot.Position, spot.Position, 1.0 / Math.Min(mark.Hits, Smoothing));
            mark.Spot.Cover(spot.Low, spot.High);
            mark.Overhangs =
                mark.Spot.Low > Grounded
                && (mark.Overhangs || view.EvidenceAt(spot.Position, 0, mark.Spot.Low - Underpass) == Evidence.Empty);
            mark.Floor = mark.Overhangs ? mark.Spot.Low : Math.Min(mark.Floor, FloorBelow(sighting.Bottom));
            mark.Confirmed |= track.IsConfirmed || mark.FirstSeen < track.LastSeen;
            mark.Reported |= mark.Confirmed || sighting.IsSure;
            (mark.TrackId, mark.LastSeen, mark.Misses) = (track.Id, track.LastSeen, 0);
            mark.Swept = default;
            mark.ClearedShare = 0;
            stoppedSpots += mark.LastMoved is null ? 0 : 1;
            stoppedAt = mark.LastMoved ?? stoppedAt;
            mark.LastMoved = track.LastMoved ?? mark.LastMoved;
        }

        // A stopped thing gets a new track after a restart, or after it was hidden. Its marks know that it has moved.
        if (2 * stoppedSpots > sighting.Spots.Length)
        {
            track.LastMoved ??= stoppedAt;
        }
    }

    private static void LookAgain(ref OccupancyCell mark, RangeImageHistory views)
    {
        // A beam that only just clears a thing must not clear its mark. But a standing sensor sends the very beam
        // that hit it, which may be the only one that ever did.
        var view = views.Newest;
        var sameBeams = mark.LastSeen >= views.StillSince;
        var error = HeightError(mark.Spot.Position.DistanceTo(view.Path.Origin));
        var bottom = sameBeams ? mark.Floor - error : mark.Floor;
        var top = sameBeams ? mark.Spot.High + error : mark.Spot.High - error;
        var query = new VisibilityQuery(bottom, top) { Hit = mark.Spot.High, SameBeams = sameBeams };
        mark.Evidence = view.EvidenceAt(mark.Spot.Position, query, out var passes);
        mark.Swept = mark.Evidence == Evidence.Occupied ? default : mark.Swept.With(passes);
    }

    private void Examine(RangeImageHistory views)
    {
        var view = views.Newest;
        tallies.Clear();
        foreach (ref var mark in Marks)
        {
            if (mark.LastSeen == view.Path.Time)
            {
                mark.Evidence = Evidence.Occupied;
            }
            else
            {
                LookAgain(ref mark, views);
            }

            ref var tally = ref CollectionsMarshal.GetValueRefOrAddDefault(tallies, mark.ObstacleId, out _);
            tally.Marks++;
            tally.Empty += mark.Evidence == Evidence.Empty ? 1 : 0;
            tally.EmptyAgain += mark.Evidence == Evidence.Empty && mark.Misses > 0 ? 1 : 0;
            tally.Occupied += mark.Evidence == Evidence.Occupied ? 1 : 0;
        }
    }

    /// <summary>
    /// The marks on top of a bar are too thin for a beam ever to pass through; they go when its face does.
    /// </summary>
    private bool HasGone(int obstacleId) =>
        tallies[obstacleId] is var tally && tally.Empty >= Math.Max(GoneShare * tally.Marks, 10 * tally.Occupied);

    /// <summary>
    /// It was never seen to reach the ground, beams pass close by it, and the rest of its obstacle has gone.
    /// </summary>
    private bool IsRemnant(in OccupancyCell mark) =>
        mark.ClearedShare > RemnantShare
        && mark.Floor > 0
        && mark.Evidence == Evidence.NearMiss
        && tallies[mark.ObstacleId].Occupied == 0;

    private void NoteLosses(double now)
    {
        if (cleared.Count == 0)
        {
            return;
        }

        foreach (ref var mark in Marks)
        {
            if (mark.LastSeen < now && cleared.TryGetValue(mark.ObstacleId, out var count))
            {
                mark.ClearedShare += (1 - mark.ClearedShare) * count / tallies[mark.ObstacleId].Marks;
            }
        }

        cleared.Clear();
    }

    private bool HasLapsed(in OccupancyCell mark, MotionCompensator path) =>
        (!mark.Confirmed && Math.Abs(path.Time - mark.LastSeen) > StrayLife)
        || !((mark.Spot.Position - path.Origin).LengthSquared <= range * range);

    private bool IsDisproved(in OccupancyCell mark, MotionCompensator path) =>
        mark.Misses >= MissesToClear
        || mark.Swept.IsClear
        || (mark.LastSeen < path.Time && IsInWake(mark.Spot))
        || (movingTracks.TryGetValue(mark.TrackId, out var mover) && WasLeftBy(mover, mark));

    /// <summary>
    /// A standing thing that is taken for a mover in a single sweep must not lose the marks that it has built up.
    /// </summary>
    private static bool WasLeftBy(Track mover, in OccupancyCell mark) =>
        mover.SurelyMoves
            ? mark.LastSeen - mark.FirstSeen < PassingTime || mark.Evidence is Evidence.Empty or Evidence.NearMiss
            : mark.FirstSeen > mover.LastSeen - Track.Window;

    private bool IsInWake(in CellPoint spot)
    {
        foreach (var wake in wakes)
        {
            if (wake.Covers(spot))
            {
                return true;
            }
        }

        return false;
    }

    private ref OccupancyCell At(Vec2 place)
    {
        var key = grid.Key(place);
        ref var index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexOfCell, key, out var known);
        if (!known)
        {
            index = marks.Count;
            marks.Add(new() { Key = key });
        }

        return ref Marks[index];
    }

    private void RemoveAt(int index)
    {
        indexOfCell[marks[^1].Key] = index;
        indexOfCell.Remove(marks[index].Key);
        marks[index] = marks[^1];
        marks.RemoveAt(marks.Count - 1);
    }
}

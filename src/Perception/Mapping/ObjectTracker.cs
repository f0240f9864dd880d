using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Mapping;

/// <summary>Follows every object from sweep to sweep, to find those that move.</summary>
internal sealed class ObjectTracker(
    ConvexDecomposer outliner,
    MapGrid grid,
    ObstacleIdAllocator ids,
    OccupancyUpdater memory
)
{
    /// <summary>
    /// How long an unseen track is kept, in seconds. A moving one carries on at its velocity meanwhile.
    /// </summary>
    private const double MovingPatience = 1.5,
        StandingPatience = 0.35;

    /// <summary>The same for a mover whose place is hidden.</summary>
    private const double HiddenPatience = 3;

    /// <summary>The fastest that something can move, in m/s, and be matched before its velocity is known.</summary>
    private const double MaxSpeed = 25;

    /// <summary>The widest gap, in metres, between where a moving object should be and a sighting of it.</summary>
    private const double MovingGate = 1;

    /// <summary>How fast that gap widens while the object is unseen, in m/s.</summary>
    private const double GateGrowth = 0.7;

    /// <summary>The same gap for a thing that has been seen to stand. It cannot leap to its neighbour.</summary>
    private const double SettledGate = 0.5;

    /// <summary>What each metre of difference in size or centre costs a pairing, beside a metre of gap.</summary>
    private const double MismatchCost = 0.25;

    private const int MaxStackCorners = 64;

    private readonly List<Track> tracks = [];
    private readonly List<(Track Track, Detection Sighting)> matches = [];
    private readonly DriftEstimator slips = new();

    public IReadOnlyList<Track> Tracks => tracks;

    /// <param name="handOver">
    /// Is offered each track that this sweep does not show, and says whether it takes it.
    /// </param>
    public void Update(
        List<Detection> sightings,
        RangeImageHistory views,
        Func<Track, IReadOnlyList<Track>, bool> handOver
    )
    {
        var now = views.Newest.Path.Time;
        bool[] trackMatched = new bool[tracks.Count],
            sightingMatched = new bool[sightings.Count];
        matches.Clear();
        foreach (var (_, t, s) in Pairings(sightings))
        {
            if (!trackMatched[t] && !sightingMatched[s])
            {
                trackMatched[t] = sightingMatched[s] = true;
                matches.Add((tracks[t], sightings[s]));
            }
        }

        slips.Measure(views.Newest.Path, sightings, matches);
        foreach (var (track, sighting) in matches)
        {
            track.Add(sighting, views);
        }

        for (var t = tracks.Count - 1; t >= 0; t--)
        {
            if (tracks[t].LastSeen < now && (handOver(tracks[t], tracks) || HasEnded(tracks[t], views.Newest)))
            {
                tracks.RemoveAt(t);
            }
        }

        tracks.AddRange(
            sightings
                .Where((_, s) => !sightingMatched[s])
                .Select(sighting => new Track(ids.Fresh(), sighting) { FirstSeen = now, LastSeen = now })
        );
    }

    /// <summary>Adds the moving objects, where they are at that time.</summary>
    public void Describe(MotionCompensator path, List<Obstacle> obstacles)
    {
        foreach (var track in tracks.Where(track => track.IsMoving))
        {
            foreach (var (i, piece) in Pieces(track, path).Index())
            {
                if (i == track.PieceIds.Count)
                {
                    track.PieceIds.Add(ids.Fresh());
                }

                var id = track.PieceIds[i] = ids.Claim(track.PieceIds[i]);
                obstacles.Add(
                    piece.ToObstacle(id) with
                    {
                        Velocity = track.Velocity,
                        FirstSeen = track.FirstSeen,
                        LastSeen = track.LastSeen,
                        LastMoved = track.LastMoved,
                    }
                );
            }
        }
    }

    public void Clear()
    {
        tracks.Clear();
        slips.Clear();
    }

    /// <summary>
    /// Takes over a map's moving obstacles. The pieces of one object are known by their common velocity.
    /// </summary>
    public void Restore(ObstacleMap map)
    {
        Clear();
        var tracked = map.Obstacles.Where(obstacle => obstacle is { IsMoving: true, Unseen: false });
        foreach (var pieces in tracked.GroupBy(obstacle => obstacle.Velocity))
        {
            var (first, spots) = (pieces.First(), pieces.SelectMany(grid.Trace).ToArray());
            tracks.Add(
                new(first.Id, new(spots, spots.Length, map.CaptureTime, map.Viewpoint))
                {
                    PieceIds = [.. pieces.Select(piece => piece.Id)],
                    Velocity = pieces.Key,
                    IsConfirmed = true,
                    FirstSeen = first.FirstSeen,
                    LastSeen = first.LastSeen,
                    LastMoved = first.LastMoved,
                    ProvenFor = Math.Max(Track.Window, first.LastSeen - first.FirstSeen),
                    LastProof = map.CaptureTime,
                }
            );
        }
    }

    /// <summary>A vehicle's whole box, or else what is visible, nearest piece first.</summary>
    private IEnumerable<ConvexPiece> Pieces(Track track, MotionCompensator path)
    {
        var travel = track.Travel(path.Time);
        if (track.Extent.Box is { } box)
        {
            return
            [
                new((box with { Centre = box.Centre + travel }).Corners(), track.Latest.Bottom, track.Latest.Top, ..),
            ];
        }

        var spots = Moved(track.Latest, travel);
        if (track.Whole != track.Latest)
        {
            spots = [.. spots, .. Moved(track.Whole, track.Velocity * (path.Time - track.Whole.Time))];
        }

        return outliner.Split(spots, path.Origin).OrderBy(piece => Polygon.Distance(piece.Outline, path.Origin));
    }

    private static CellPoint[] Moved(Detection sighting, Vec2 travel) =>
        Array.ConvertAll(sighting.Spots, spot => spot with { Position = spot.Position + travel });

    /// <summary>Whether to give up a track that this sweep does not show.</summary>
    private bool HasEnded(Track track, RangeImage view)
    {
        var now = view.Path.Time;
        if (!track.IsMoving)
        {
            return now - track.LastSeen > StandingPatience;
        }

        var place = track.Latest.Bounds.Centre + track.Travel(now);
        var hidden = view.EvidenceAt(place, 0, track.Top) == Evidence.Unknown;
        return now - track.LastSeen > Math.Min(track.Credit, hidden ? HiddenPatience : MovingPatience)
            || track.IsGone(view)
            || IsCovered(track, now);
    }

    /// <summary>A fragment that has rejoined its object must not drive on as a ghost.</summary>
    private bool IsCovered(Track track, double now) =>
        tracks.Exists(other =>
            other.IsMoving && other.LastSeen == now && Gap(track, other.Latest, SettledGate) < grid.CellSize
        );

    /// <summary>Each track with each sighting that could be it, likeliest first.</summary>
    private List<(double Cost, int Track, int Sighting)> Pairings(List<Detection> sightings)
    {
        List<(double, int, int)> pairings = [];
        foreach (var (t, track) in tracks.Index())
        {
            for (var s = 0; s < sightings.Count; s++)
            {
                var sighting = sightings[s];
                var gate = Gate(track, sighting.Time - track.Latest.Time);
                var gap = Gap(track, sighting, gate);
                if (gap <= gate && !(track.IsMoving && StoodBefore(sighting, track)))
                {
                    pairings.Add((gap + Mismatch(track, sighting), t, s));
                }
            }
        }

        pairings.Sort();
        return pairings;
    }

    private static double Gate(Track track, double unseenFor) =>
        track.IsMoving ? MovingGate + GateGrowth * Math.Clamp(unseenFor - StandingPatience, 0, HiddenPatience)
        : track.IsSettled ? SettledGate
        : MaxSpeed * Math.Clamp(unseenFor, 0, 0.1);

    private static double Mismatch(Track track, Detection sighting)
    {
        var expected = track.Latest.Bounds;
        var offCentre = (expected.Centre + track.Travel(sighting.Time)).DistanceTo(sighting.Bounds.Centre);
        var offSize = Math.Abs(expected.Size.Length - sighting.Bounds.Size.Length);

        // An established track has first call on a sighting that one of its own fragments also fits.
        var established = track.IsMoving || track.IsSettled;
        return MismatchCost * (offCentre + offSize / 2) + (established ? 0 : MovingGate / 2);
    }

    /// <summary>
    /// A mover that is hidden must not lend its velocity to what has stood beside its path all along.
    /// </summary>
    private bool StoodBefore(Detection sighting, Track mover)
    {
        const double MostSpots = 0.7;
        var before = mover.LastSeen - Track.Window;
        var asExpected =
            Gap(mover, sighting, grid.CellSize) <= grid.CellSize
            && sighting.Bounds.Size.Length < mover.Latest.Bounds.Size.Length + MovingGate;
        return !asExpected && sighting.Share(spot => memory.Stood(spot.Position, before, mover.Id)) > MostSpots;
    }

    /// <summary>
    /// From where the track should be to the sighting; infinite if that is plainly more than the gate.
    /// </summary>
    private static double Gap(Track track, Detection sighting, double gate)
    {
        var travel = track.Travel(sighting.Time);
        var apart = track.Bounds.Centre + travel - sighting.Bounds.Centre;
        var reach = (track.Bounds.Size + sighting.Bounds.Size) / 2;
        var gapX = double.MaxNative(0, Math.Abs(apart.X) - reach.X);
        var gapY = double.MaxNative(0, Math.Abs(apart.Y) - reach.Y);
        if (gapX > gate || gapY > gate)
        {
            return double.PositiveInfinity;
        }

        if (!track.IsMoving)
        {
            return new Vec2(gapX, gapY).Length;
        }

        // The bounds of a slanting wall take in the walker beside it, so a mover needs the true distance.
        var hull = track.Outline;
        Span<Vec2> moved = hull.Length <= MaxStackCorners ? stackalloc Vec2[hull.Length] : new Vec2[hull.Length];
        for (var i = 0; i < hull.Length; i++)
        {
            moved[i] = hull[i] + travel;
        }

        return Polygon.Distance(moved, sighting.Hull);
    }
}

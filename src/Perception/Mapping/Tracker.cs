using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Mapping;

/// <summary>Follows every object from sweep to sweep, to find those that move.</summary>
internal sealed class Tracker(Outliner outliner, MapGrid grid, IdSource ids)
{
    /// <summary>How long an unseen track is kept, in seconds. A moving one carries on at its velocity meanwhile.</summary>
    private const double MovingPatience = 1.5, StandingPatience = 0.35;

    /// <summary>The fastest that something can move, in m/s, and be matched before its velocity is known.</summary>
    private const double MaxSpeed = 25;

    /// <summary>The widest gap, in metres, between where a moving object should be and a sighting of it.</summary>
    private const double MovingGate = 1;

    private readonly List<Track> tracks = [];

    public IReadOnlyList<Track> Tracks => tracks;

    public void Update(List<Sighting> sightings, ViewHistory views)
    {
        var now = views.Newest.Path.Time;
        bool[] trackMatched = new bool[tracks.Count], sightingMatched = new bool[sightings.Count];
        foreach (var (_, t, s) in Pairings(sightings))
        {
            if (!trackMatched[t] && !sightingMatched[s])
            {
                trackMatched[t] = sightingMatched[s] = true;
                tracks[t].Add(sightings[s], views);
            }
        }

        tracks.RemoveAll(track => track.LastSeen < now && (track.IsMoving
            ? now - track.LastSeen > MovingPatience || track.IsGone(views.Newest) || IsCovered(track, sightings)
            : now - track.LastSeen > StandingPatience));
        tracks.AddRange(sightings.Where((_, s) => !sightingMatched[s]).Select(sighting => new Track(ids.Fresh(), sighting) { FirstSeen = now, LastSeen = now }));
    }

    /// <summary>Adds the moving objects, where they are at that time.</summary>
    public void Describe(SensorPath path, List<Obstacle> obstacles)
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
                obstacles.Add(piece.ToObstacle(id) with { Velocity = track.Velocity, FirstSeen = track.FirstSeen, LastSeen = track.LastSeen });
            }
        }
    }

    public void Clear() => tracks.Clear();

    /// <summary>Takes over a map's moving obstacles. The pieces of one object are known by their common velocity.</summary>
    public void Restore(ObstacleMap map)
    {
        Clear();
        foreach (var pieces in map.Obstacles.Where(obstacle => obstacle.IsMoving).GroupBy(obstacle => obstacle.Velocity))
        {
            var (first, spots) = (pieces.First(), pieces.SelectMany(grid.Trace).ToArray());
            tracks.Add(new(first.Id, new(spots, spots.Length, map.CaptureTime, map.Viewpoint))
            {
                PieceIds = [.. pieces.Select(piece => piece.Id)],
                Velocity = pieces.Key,
                IsConfirmed = true,
                FirstSeen = first.FirstSeen,
                LastSeen = first.LastSeen,
                LastProof = map.CaptureTime,
            });
        }
    }

    /// <summary>A vehicle's whole box, or else what is visible, nearest piece first.</summary>
    private IEnumerable<Piece> Pieces(Track track, SensorPath path)
    {
        var travel = track.Travel(path.Time);
        if (track.Extent.Box is { } box)
        {
            return [new((box with { Centre = box.Centre + travel }).Corners(), track.Latest.Bottom, track.Latest.Top, ..)];
        }

        var spots = Array.ConvertAll(track.Latest.Spots, spot => spot with { Position = spot.Position + travel });
        return outliner.Split(spots, path.Origin).OrderBy(piece => Polygon.Distance(piece.Outline, path.Origin));
    }

    /// <summary>A fragment that has rejoined its object must not drive on as a ghost.</summary>
    private bool IsCovered(Track track, List<Sighting> sightings) => tracks.Exists(other =>
        other.IsMoving && other.LastSeen > track.LastSeen && sightings.Contains(other.Latest) && Gap(track, other.Latest) == 0);

    /// <summary>Each track with each sighting that could be it, likeliest first.</summary>
    private List<(double Cost, int Track, int Sighting)> Pairings(List<Sighting> sightings)
    {
        List<(double, int, int)> pairings = [];
        foreach (var (t, track) in tracks.Index())
        {
            for (var s = 0; s < sightings.Count; s++)
            {
                var (sighting, gap) = (sightings[s], Gap(track, sightings[s]));
                if (gap <= (track.IsMoving ? MovingGate : MaxSpeed * Math.Clamp(sighting.Time - track.Latest.Time, 0, 0.1)))
                {
                    var (expected, found) = (track.Latest.Bounds, sighting.Bounds);
                    var offCentre = (expected.Centre + track.Travel(sighting.Time)).DistanceTo(found.Centre);

                    // An established track has first call on a sighting that one of its own fragments also fits.
                    pairings.Add((gap + offCentre / 4 + (track.IsMoving ? 0 : MovingGate / 2), t, s));
                }
            }
        }

        pairings.Sort();
        return pairings;
    }

    private static double Gap(Track track, Sighting sighting)
    {
        var (expected, found) = (track.Latest.Bounds, sighting.Bounds);
        var (apart, reach) = (expected.Centre + track.Travel(sighting.Time) - found.Centre, (expected.Size + found.Size) / 2);
        return new Vec2(double.MaxNative(0, Math.Abs(apart.X) - reach.X), double.MaxNative(0, Math.Abs(apart.Y) - reach.Y)).Length;
    }
}

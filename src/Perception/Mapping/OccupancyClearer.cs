using System.Runtime.InteropServices;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Free-space clearing of the occupancy grid. A cell is removed when beams or a moving object pass through it, or when
/// it is out of range. A confirmed cell does not decay with time, so an object that is between the beams or below them
/// stays.
/// </summary>
/// <param name="range">In metres. Cells farther from the sensor are removed.</param>
internal sealed class OccupancyClearer(OccupancyGrid grid, double range, HeightUncertainty uncertainty)
{
    /// <summary>In seconds: two more scans at 10 Hz. A cell that is not confirmed in this time was noise.</summary>
    public const double UnconfirmedLifetime = 0.25;

    /// <summary>In metres. An object that has been hit this low is assumed to stand on the ground.</summary>
    public const float GroundedHeight = 0.2f;

    /// <summary>A cell that was hit in no more scans than this has only been glimpsed.</summary>
    public const int MaxGlimpseHits = 2;

    /// <summary>One scan may lack an object's returns by chance.</summary>
    private const int MissesToClear = 2;

    /// <summary>In seconds. Cells of a moving object that were hit for less time were made as it passed.</summary>
    private const double MaxPassingTime = 1.5;

    /// <summary>When this share of an obstacle's cells is seen empty, and almost none is hit, it has gone.</summary>
    private const double GoneShare = 0.2;

    /// <summary>"Almost none" is at most one occupied cell for this many empty ones.</summary>
    private const int GoneEmptyPerOccupied = 10;

    /// <summary>
    /// When this share of an obstacle has been cleared over time, a near miss counts against the rest.
    /// </summary>
    private const double RemnantShare = 0.65;

    /// <summary>In metres. The error of a beam's height above the ground, next to the sensor.</summary>
    private const double BeamHeightError = 0.02;

    /// <summary>
    /// What each metre of range adds to that error, from the error of the beam's angle to the ground.
    /// </summary>
    private const double BeamHeightErrorPerMetre = 0.002;

    /// <summary>A look from less than this share of the range of a cell's hits is a nearer one.</summary>
    private const double NearerShare = 0.85;

    /// <summary>In metres. Nearer than this, an object is hit by several beams or in many scans.</summary>
    private const float MinGlimpseRange = 25;

    /// <summary>A glimpse is kept until the car is within this share of the range from which it was made.</summary>
    private const double GlimpseRangeShare = 0.45;

    /// <summary>In m/s. From this speed on, a trace on the ground leaves a cell within a scan or two.</summary>
    private const double MinTraceSpeed = 4;

    /// <summary>
    /// In metres. What was hit higher, and is not hit now, has more likely turned out to be overhead.
    /// </summary>
    private const float MaxTraceHeight = 0.7f;

    /// <summary>As many as fit in the lifetime of an unconfirmed cell.</summary>
    private const int GroundHitsToConfirm = 2;

    /// <summary>The car's pitching can hold a trace on a slope for fewer scans than this.</summary>
    private const int GroundHitsOfFace = 5;

    /// <summary>
    /// In metres. A car that brakes for a bar until this range can still stop when the next beam finds it.
    /// </summary>
    private const double NearLookRange = 18;

    /// <summary>In metres. The heights that are measured for one thin bar from far away differ by less.</summary>
    private const float MaxBarSpread = 0.35f;

    private readonly Dictionary<int, EvidenceCounts> countsByObstacle = [];
    private readonly Dictionary<int, int> clearedByObstacle = [];
    private readonly Dictionary<int, Track> movingTracks = [];
    private readonly List<SweptArea> sweptAreas = [];

    /// <summary>Call after the newest scan's hits have been added to the grid.</summary>
    public void Update(IReadOnlyList<Track> tracks, RangeImageHistory images)
    {
        var motion = images.Newest.Motion;
        CollectMovingTracks(tracks, motion.Time);
        CollectEvidence(images);
        for (var i = grid.Cells.Length - 1; i >= 0; i--)
        {
            ref var cell = ref grid.Cells[i];
            cell.Misses += AwaitsNearLook(cell, motion) ? 0 : NewMisses(cell, motion.Time);
            if (HasExpired(cell, motion) || WasWrongGuess(cell, motion) || WasFarGlimpse(cell, motion))
            {
                grid.RemoveAt(i);
            }
            else if (IsFree(cell, motion.Time))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(clearedByObstacle, cell.ObstacleId, out _)++;
                grid.RemoveAt(i);
            }
        }

        UpdateClearedShares(motion.Time);
    }

    private static void QueryVisibility(ref OccupancyCell cell, RangeImageHistory images)
    {
        // A beam that passes just over an object must not clear its cell. But a stationary sensor sends the same beam
        // that hit it, which may be the only one that ever did.
        var image = images.Newest;
        var sameBeams = cell.LastSeen >= images.StationarySince;
        var error = BeamHeightError + BeamHeightErrorPerMetre * cell.Point.Position.DistanceTo(image.Motion.Origin);
        var bottom = sameBeams ? cell.SolidBottom - error : cell.SolidBottom;
        var top = sameBeams ? cell.Point.Top + error : cell.Point.Top - error;
        var query = new VisibilityQuery(bottom, top) { HitHeight = cell.Point.Top, SameBeams = sameBeams };
        cell.Evidence = image.EvidenceAt(cell.Point.Position, query, out var freeHeights);
        cell.IsTopKnown |= cell.Evidence == Evidence.NearMiss;
        cell.FreeHeights = cell.Evidence == Evidence.Occupied ? default : cell.FreeHeights.Union(freeHeights);
    }

    /// <summary>
    /// On a hill, one beam's trace on a wide, low barrier passes for ground in most scans. But a trace on the ground
    /// moves on with the car, so one that stays in a mapped cell is on a face.
    /// </summary>
    private static void NoteStandingTrace(ref OccupancyCell cell, MotionCompensator motion)
    {
        if (
            cell is { IsReported: true, Evidence: Evidence.Occupied, Point.Top: < MaxTraceHeight }
            && Math.Abs(motion.Speed) > MinTraceSpeed
        )
        {
            cell.GroundHits++;
            cell.IsConfirmed |= cell.GroundHits >= GroundHitsToConfirm;
            if (cell.GroundHits >= GroundHitsOfFace)
            {
                cell.HitRange = Math.Min(cell.HitRange, (float)cell.Point.Position.DistanceTo(motion.Origin));
            }
        }
    }

    /// <summary>A static object that is taken for a moving one in a single scan loses only its newest cells.</summary>
    private static bool WasLeftBy(Track movingTrack, in OccupancyCell cell)
    {
        if (!movingTrack.IsSurelyMoving)
        {
            return cell.FirstSeen > movingTrack.LastSeen - Track.LongWindow;
        }

        return cell.LastSeen - cell.FirstSeen < MaxPassingTime || cell.Evidence is Evidence.Empty or Evidence.NearMiss;
    }

    private void CollectMovingTracks(IReadOnlyList<Track> tracks, double now)
    {
        movingTracks.Clear();
        sweptAreas.Clear();
        for (var i = 0; i < tracks.Count; i++)
        {
            var track = tracks[i];
            if (track.IsMoving)
            {
                movingTracks[track.Id] = track;
            }

            if (track.IsSurelyMoving && track.LastSeen == now && SweptArea.Of(track, grid.CellSize) is { } area)
            {
                sweptAreas.Add(area);
            }
        }
    }

    private void CollectEvidence(RangeImageHistory images)
    {
        var now = images.Newest.Time;
        countsByObstacle.Clear();
        foreach (ref var cell in grid.Cells)
        {
            if (cell.LastSeen == now)
            {
                cell.Evidence = Evidence.Occupied;
            }
            else
            {
                QueryVisibility(ref cell, images);
                NoteStandingTrace(ref cell, images.Newest.Motion);
            }

            ref var counts = ref CollectionsMarshal.GetValueRefOrAddDefault(countsByObstacle, cell.ObstacleId, out _);
            counts.Cells++;
            counts.Empty += cell.Evidence == Evidence.Empty ? 1 : 0;
            counts.EmptyAgain += cell.Evidence == Evidence.Empty && cell.Misses > 0 ? 1 : 0;
            counts.Occupied += cell.Evidence == Evidence.Occupied ? 1 : 0;
        }
    }

    private int NewMisses(in OccupancyCell cell, double now)
    {
        // The cells on top of a bar are too thin for a beam to pass through, so they go with the rest of the bar.
        var mayBeThin =
            cell.Evidence == Evidence.NearMiss || (cell.Point.Bottom > GroundedHeight && cell.LastSeen < now);
        if (mayBeThin)
        {
            var counts = countsByObstacle[cell.ObstacleId];
            if (counts.HasGone)
            {
                // The cells that give the evidence are removed in this scan, so the others must go with them.
                return counts.EmptyAgain > 0 ? MissesToClear : 1;
            }
        }

        return cell.Evidence == Evidence.Empty || IsRemnant(cell) ? 1 : 0;
    }

    /// <summary>
    /// It was never seen to reach the ground, beams pass close to it, and most of its obstacle has been cleared.
    /// </summary>
    private bool IsRemnant(in OccupancyCell cell) =>
        cell.ClearedShare > RemnantShare
        && cell.SolidBottom > 0
        && cell.Evidence == Evidence.NearMiss
        && countsByObstacle[cell.ObstacleId].Occupied == 0;

    private bool HasExpired(in OccupancyCell cell, MotionCompensator motion)
    {
        var wasNoise = !cell.IsConfirmed && Math.Abs(motion.Time - cell.LastSeen) > UnconfirmedLifetime;

        // False for a position that is NaN, so such a cell is removed too.
        var isInRange = (cell.Point.Position - motion.Origin).LengthSquared <= range * range;
        return wasNoise || !isInRange;
    }

    /// <summary>
    /// Its heights were in doubt, and a nearer look at its place finds nothing. If it is real and between two beams, it
    /// is mapped again when the next beam reaches it.
    /// </summary>
    private bool WasWrongGuess(in OccupancyCell cell, MotionCompensator motion) =>
        cell is { Evidence: Evidence.NearMiss or Evidence.Empty, IsLowFace: false }
        && cell.Point.Position.DistanceTo(motion.Origin) < NearerShare * cell.HitRange
        && (
            uncertainty.MayBeOverhead(cell.Point.Bottom, cell.HitRange)
            || (!cell.IsSolidTrace && uncertainty.MayBeGround(cell.Point.Top, cell.HitRange))
        );

    /// <summary>
    /// One beam touched it briefly from far away, at a height through which no beam may ever pass again. It has slowed
    /// the car by now, so if it is a thin bar, the next beam finds it in time.
    /// </summary>
    private static bool WasFarGlimpse(in OccupancyCell cell, MotionCompensator motion) =>
        cell is { HitRange: > MinGlimpseRange, Hits: <= MaxGlimpseHits, Evidence: Evidence.NearMiss, IsLowFace: false }
        && cell.Point.Top - cell.Point.Bottom < LidarResolution.Height
        && !AwaitsNearLook(cell, motion)
        && cell.Point.Position.DistanceTo(motion.Origin) < GlimpseRangeShare * cell.HitRange;

    /// <summary>
    /// A far beam's height is too uncertain to show that a thin bar has gone. It may have passed above or below it.
    /// </summary>
    private static bool AwaitsNearLook(in OccupancyCell cell, MotionCompensator motion) =>
        cell is { IsSolidTrace: true, SolidBottom: > 0, LastMoved: null }
        && cell.Point.Top - cell.Point.Bottom < MaxBarSpread
        && Math.Abs(motion.Speed) > MinTraceSpeed
        && cell.Point.Position.DistanceTo(motion.Origin) > NearLookRange;

    private bool IsFree(in OccupancyCell cell, double now) =>
        cell.Misses >= MissesToClear
        || cell.FreeHeights.IsClear
        || (cell.LastSeen < now && IsInSweptArea(cell.Point))
        || (movingTracks.TryGetValue(cell.TrackId, out var track) && WasLeftBy(track, cell));

    private bool IsInSweptArea(in CellPoint point)
    {
        foreach (var area in sweptAreas)
        {
            if (area.Contains(point))
            {
                return true;
            }
        }

        return false;
    }

    private void UpdateClearedShares(double now)
    {
        if (clearedByObstacle.Count == 0)
        {
            return;
        }

        foreach (ref var cell in grid.Cells)
        {
            if (cell.LastSeen < now && clearedByObstacle.TryGetValue(cell.ObstacleId, out var cleared))
            {
                cell.ClearedShare += (1 - cell.ClearedShare) * cleared / countsByObstacle[cell.ObstacleId].Cells;
            }
        }

        clearedByObstacle.Clear();
    }

    /// <summary>What the newest scan showed of one obstacle's cells.</summary>
    private struct EvidenceCounts
    {
        public int Cells;
        public int Empty;

        /// <summary>Of the empty cells, those that an earlier scan also missed.</summary>
        public int EmptyAgain;
        public int Occupied;

        public readonly bool HasGone => Empty >= Math.Max(GoneShare * Cells, GoneEmptyPerOccupied * Occupied);
    }
}

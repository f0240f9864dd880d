using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Recovery;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Occupancy grid mapping of the static objects. It marks the cells that their detections hit, and then lets
/// <see cref="OccupancyClearer"/> remove those that are seen to be empty.
/// </summary>
/// <param name="range">In metres. Cells farther from the sensor are removed.</param>
internal sealed class OccupancyUpdater(
    OccupancyGrid grid,
    double range,
    HeightUncertainty uncertainty,
    VehicleSpec vehicle
)
{
    /// <summary>In metres. A beam this far below the lowest hit has passed under the object.</summary>
    private const float UnderpassMargin = 0.175f;

    /// <summary>A cell's position is a running mean of about this many hits, so it follows a slow drift.</summary>
    private const int PositionSmoothing = 8;

    /// <summary>
    /// What may be a speck is confirmed by this many hits of a cell, or by staying in place this long.
    /// </summary>
    private const int MinHitsOfSpeck = 3;

    /// <summary>In seconds.</summary>
    private const double MinAgeOfSpeck = 0.35;

    /// <summary>In seconds. What was seen for longer was seen in more than two scans at 10 Hz.</summary>
    private const double MaxGlimpseTime = 0.15;

    private readonly OccupancyClearer clearer = new(grid, range, uncertainty);
    private readonly HoldBackRule holdBack = new(uncertainty, vehicle);
    private readonly HashSet<int> tracksSeenAgain = [];

    /// <param name="recovered">Returns of static objects that are in no track's detection.</param>
    public void Update(IReadOnlyList<Track> tracks, IReadOnlyList<RecoveredReturn> recovered, RangeImageHistory images)
    {
        var image = images.Newest;
        tracksSeenAgain.Clear();
        foreach (var track in tracks)
        {
            if (!track.IsMoving && track.LastSeen == image.Time)
            {
                MarkCells(track, image);
                if (IsSeenAgainInPlace(track))
                {
                    tracksSeenAgain.Add(track.Id);
                }
            }
        }

        foreach (var hit in recovered)
        {
            AddRecoveredHit(hit, image);
        }

        ConfirmCellsOfTracksSeenAgain();
        clearer.Update(tracks, images);
        holdBack.Apply(grid.Cells, image.Motion);
    }

    /// <summary>Replaces the grid's contents with a map's static obstacles.</summary>
    public void Restore(ObstacleMap map)
    {
        grid.Clear();
        foreach (var obstacle in map.Obstacles.Where(obstacle => !obstacle.IsMoving && !obstacle.Unseen))
        {
            // The map does not say which cells were confirmed. But an unconfirmed one would have expired.
            var isConfirmed =
                obstacle.LastSeen > obstacle.FirstSeen
                || map.CaptureTime - obstacle.LastSeen > OccupancyClearer.UnconfirmedLifetime;
            var wasSeenOften = obstacle.LastSeen - obstacle.FirstSeen > MaxGlimpseTime;
            foreach (var point in grid.Layout.SampleOutline(obstacle))
            {
                ref var cell = ref grid.GetOrAdd(point.Position);
                if (cell.Hits != 0)
                {
                    continue;
                }

                cell.Point = point;
                cell.SolidBottom = SolidBottomBelow(point.Bottom);
                cell.HitRange = (float)point.Position.DistanceTo(map.Viewpoint);
                cell.Hits = wasSeenOften ? OccupancyClearer.MaxGlimpseHits + 1 : 1;
                cell.ObstacleId = obstacle.Id;
                cell.WasInObstacle = true;
                cell.IsReported = true;
                cell.IsConfirmed = isConfirmed;
                cell.FirstSeen = obstacle.FirstSeen;
                cell.LastSeen = obstacle.LastSeen;
                cell.LastMoved = obstacle.LastMoved;
            }
        }
    }

    private static float SolidBottomBelow(float lowestHit) =>
        lowestHit <= OccupancyClearer.GroundedHeight ? 0 : lowestHit;

    /// <summary>A new track has a wide gate, so it can hop from flake to flake and grow old that way.</summary>
    private bool MayBeSpeck(Track track) =>
        track.Latest.MayBeSpeck
        && (
            track.LastSeen - track.FirstSeen < MinAgeOfSpeck
            || Polygon.Distance(track.First.Hull, track.Latest.Hull) > grid.CellSize
        );

    /// <summary>What every hit does to a cell, whether it is part of a cluster or not.</summary>
    private void AddHit(ref OccupancyCell cell, CellPoint point, RangeImage image)
    {
        var hitRange = (float)point.Position.DistanceTo(image.Motion.Origin);
        if (cell.Hits == 0)
        {
            cell.Point = point;
            cell.HitRange = hitRange;
            cell.SolidBottom = float.MaxValue;
            cell.FirstSeen = image.Time;
        }

        if (hitRange < cell.HitRange)
        {
            // A nearer look corrects a far guess: the earlier heights count only as far as they are sure.
            var correction = (float)(uncertainty.BendError(cell.HitRange) - uncertainty.BendError(hitRange));
            cell.Point.Bottom += correction;
            cell.Point.Top -= correction;
            cell.SolidBottom += correction;
            cell.HitRange = hitRange;
        }

        cell.IsTopKnown &= point.Top < cell.Point.Top + LidarResolution.TopMargin;
        cell.Hits++;
        var weight = 1.0 / Math.Min(cell.Hits, PositionSmoothing);
        cell.Point.Position = Vec2.Lerp(cell.Point.Position, point.Position, weight);
        cell.Point.IncludeHeights(point.Bottom, point.Top);
        HoldBackRule.LookAbove(ref cell, point.Top, image);
        cell.LastSeen = image.Time;
        cell.Misses = 0;
        cell.FreeHeights = default;
        cell.ClearedShare = 0;
    }

    private void AddTrackHit(ref OccupancyCell cell, CellPoint point, Track track, RangeImage image)
    {
        if (cell.Hits == 0)
        {
            cell.ObstacleId = track.Id;
        }

        AddHit(ref cell, point, image);
        var lowestHit = cell.Point.Bottom;
        cell.IsOverhang =
            lowestHit > OccupancyClearer.GroundedHeight
            && (cell.IsOverhang || image.EvidenceAt(point.Position, 0, lowestHit - UnderpassMargin) == Evidence.Empty);
        cell.SolidBottom = cell.IsOverhang
            ? lowestHit
            : Math.Min(cell.SolidBottom, SolidBottomBelow(track.Latest.Bottom));

        var isSeenAgain = track.IsConfirmed || cell.FirstSeen < track.LastSeen;
        cell.IsConfirmed |= isSeenAgain && (cell.Hits >= MinHitsOfSpeck || !MayBeSpeck(track));
        cell.IsConfirmed |= track.Latest.IsSolidTrace;
        cell.IsSolidTrace |= track.Latest.IsSolidTrace;
        cell.IsReported |= cell.IsConfirmed || track.Latest.IsReliable;
        cell.TrackId = track.Id;
        cell.LastMoved = track.LastMoved ?? cell.LastMoved;
    }

    /// <summary>
    /// The return has already been confirmed by others. Its object is taken to stand on the ground, so that any lower
    /// beam can clear a mistake.
    /// </summary>
    private void AddRecoveredHit(RecoveredReturn hit, RangeImage image)
    {
        ref var cell = ref grid.GetOrAdd(hit.Position);
        if (cell.Hits == 0)
        {
            cell.ObstacleId = OccupancyCell.NoObstacle;
            cell.TrackId = OccupancyCell.NoTrack;
        }

        AddHit(ref cell, new(hit.Position, hit.Height, hit.Height), image);
        cell.IsLowFace |= hit.IsOnLowFace;
        cell.SolidBottom = cell.IsConfirmed ? cell.SolidBottom : 0;
        cell.IsConfirmed = true;
        cell.IsReported = true;
    }

    private void MarkCells(Track track, RangeImage image)
    {
        var points = track.Latest.Points;
        var cellsThatMoved = 0;
        double? lastMoved = null;
        foreach (var point in points)
        {
            ref var cell = ref grid.GetOrAdd(point.Position);
            if (cell.LastMoved is not null)
            {
                cellsThatMoved++;
                lastMoved = cell.LastMoved;
            }

            AddTrackHit(ref cell, point, track, image);
        }

        // An object that has stopped gets a new track after a restart or an occlusion. Its cells still know that it has
        // moved.
        if (2 * cellsThatMoved > points.Length)
        {
            track.LastMoved ??= lastMoved;
        }
    }

    private bool IsSeenAgainInPlace(Track track) =>
        track.IsConfirmed
        && track.LastSeen - track.FirstSeen <= OccupancyClearer.UnconfirmedLifetime
        && Polygon.Distance(track.First.Hull, track.Latest.Hull) < grid.CellSize;

    /// <summary>
    /// A new track that still touches its first detection confirms all cells of that detection. A beam may cross the
    /// middle of a thin bar in one scan, and only its ends in the next.
    /// </summary>
    private void ConfirmCellsOfTracksSeenAgain()
    {
        if (tracksSeenAgain.Count == 0)
        {
            return;
        }

        foreach (ref var cell in grid.Cells)
        {
            if (!cell.IsConfirmed && cell.IsReported && tracksSeenAgain.Contains(cell.TrackId))
            {
                cell.IsConfirmed = true;
            }
        }
    }
}

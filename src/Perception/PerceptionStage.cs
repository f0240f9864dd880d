using System.Numerics;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Perception.BlindZones;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Grouping;
using Tiller.Perception.Mapping;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception;

/// <param name="Poses">Covers the sweep's capture time.</param>
/// <param name="AllClearAt">When a person last said that nothing is in the blind zone.</param>
internal sealed record PerceptionInput(Sweep Sweep, PoseHistory Poses, double? AllClearAt = null);

/// <summary>The perception stage: from each sweep, which it disposes of, to all that is seen or remembered.</summary>
internal sealed class PerceptionStage : IStage<PerceptionInput, ObstacleMap>
{
    /// <summary>The sectors within 22.5° of the vehicle's heading, and the two that meet on it.</summary>
    private const ulong Ahead = 0xF00000000000000F,
        DeadAhead = 0x8000000000000001;

    private readonly VehicleSpec vehicle;
    private readonly bool planar;
    private readonly double range;
    private readonly ObstacleIdAllocator ids = new();
    private readonly ScanSegmenter detector;
    private readonly RangeImageHistory views;
    private readonly DetectionBuilder sightings;
    private readonly ObjectTracker tracker;
    private readonly OccupancyUpdater memory;
    private readonly BlindZoneMonitor blindZone;
    private readonly OccupancyOutliner markOutliner;
    private double lastTime = double.NegativeInfinity;
    private ulong lastSeenSectors;

    public PerceptionStage(PerceptionSettings settings, VehicleSpec vehicle)
    {
        var (fan, outliner) = (new BeamTable(vehicle.Lidar.Model), new ConvexDecomposer(vehicle.Width));
        var grid = new MapGrid(outliner.Resolution);
        (this.vehicle, planar) = (vehicle, fan.IsPlanar);
        range = planar ? Math.Min(settings.Range, fan.Range) : settings.Range;
        detector = new(
            settings with
            {
                Range = range,
            },
            vehicle.Lidar.Z,
            planar ? double.PositiveInfinity : vehicle.Height + settings.Headroom,
            planar
        );
        views = new(() => new RangeImage(fan, outliner.Resolution, settings.GroundTolerance));
        memory = new(grid, range);
        sightings = new(grid, new(memory), new(memory, views));
        tracker = new(outliner, grid, ids, memory);
        blindZone = new(new(vehicle, views), memory);
        markOutliner = new(outliner, ids, range);
    }

    public ObstacleMap Process(PerceptionInput input)
    {
        using var sweep = input.Sweep;
        if (sweep.CaptureTime <= lastTime)
        {
            // Time has jumped back. What stands still stands, but no speed can be measured across the jump.
            tracker.Clear();
            views.Clear();
        }

        lastTime = sweep.CaptureTime;

        // Note how far each beam went, then undo the mount, the tilt and the motion.
        var path = new MotionCompensator(vehicle, input.Poses, sweep.CaptureTime);
        var view = views.Add(sweep, path);
        path.Deskew(sweep);

        // Find what stands on the ground.
        detector.FindGround(sweep);
        detector.FindClusters(sweep);
        view.Record(detector.Surface);

        // Follow what moves, and remember what does not.
        var seen = sightings.Build(sweep, detector, view, tracker.Tracks, planar);
        tracker.Update(seen, views, blindZone.Admit);
        blindZone.ForgetLostBefore(input.AllClearAt);
        blindZone.Update(tracker.Tracks);
        memory.Update(tracker.Tracks, views);

        List<Obstacle> obstacles = [];
        ids.BeginMap();
        tracker.Describe(path, obstacles);
        markOutliner.Describe(memory.Marks, path.Origin, obstacles);
        blindZone.Describe(ids, obstacles);
        return new(sweep.CaptureTime, sweep.Sequence, [.. obstacles])
        {
            ArrivalTime = sweep.ArrivalTime,
            Range = range,
            Blind = JudgeBlind(view),
            Viewpoint = path.Origin,
            NextId = ids.Next,
        };
    }

    public void Resume(ObstacleMap last)
    {
        ids.Next = last.Obstacles.Aggregate(last.NextId, (next, obstacle) => Math.Max(next, obstacle.Id + 1));
        lastTime = last.CaptureTime;
        views.Clear();
        tracker.Restore(last);
        memory.Restore(last);
        blindZone.Restore(last);
    }

    /// <summary>
    /// One lost packet does not blind the car, but the same gap dead ahead in two sweeps running does.
    /// </summary>
    private bool JudgeBlind(RangeImage view)
    {
        var seen = BitOperations.RotateLeft(view.SeenSectors, (int)Math.Round(vehicle.Lidar.Yaw / Math.Tau * 64));
        var blind =
            BitOperations.PopCount(seen & Ahead) <= BitOperations.PopCount(Ahead) / 2
            || (~(seen | lastSeenSectors) & DeadAhead) != 0;
        lastSeenSectors = seen;
        return blind;
    }
}

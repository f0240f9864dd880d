using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Perception.BlindZones;
using Tiller.Perception.Calibration;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Grouping;
using Tiller.Perception.Mapping;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Recovery;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;
using Tiller.Perception.Weather;

namespace Tiller.Perception;

/// <param name="Poses">Covers the scan's capture time.</param>
/// <param name="AllClearAt">When an operator last confirmed that nothing is in the blind zone.</param>
internal sealed record PerceptionInput(Sweep Sweep, PoseHistory Poses, double? AllClearAt = null);

/// <summary>Turns each scan into a map of all obstacles that are seen or remembered. It disposes of the scan.</summary>
internal sealed class PerceptionStage : IStage<PerceptionInput, ObstacleMap>
{
    /// <summary>
    /// In seconds. The first scan, and one after a long gap, count as this long after the one before.
    /// </summary>
    private const double MaxInterval = 1;

    private readonly VehicleSpec vehicle;
    private readonly double range;
    private readonly ObstacleIdAllocator ids = new();
    private readonly double mirrorWidth;
    private readonly MountCalibration calibration;
    private readonly WeatherFilter? weather;
    private readonly RangeImageHistory images;
    private readonly ForwardViewMonitor forwardView;
    private readonly ScanSegmenter segmenter;
    private readonly DetectionBuilder detectionBuilder;
    private readonly ObjectTracker tracker;
    private readonly ReturnRecovery? recovery;
    private readonly BlindZoneMonitor blindZone;
    private readonly OccupancyGrid occupancy;
    private readonly HeightUncertainty heightUncertainty;
    private readonly OccupancyUpdater occupancyUpdater;
    private readonly OccupancyOutliner occupancyOutliner;
    private double lastTime = double.NegativeInfinity;

    /// <param name="beamGradients">The tangents of the beams' elevations, if they are not the model's.</param>
    public PerceptionStage(PerceptionSettings settings, VehicleSpec vehicle, float[]? beamGradients = null)
    {
        this.vehicle = vehicle;
        var beams = new BeamTable(vehicle.Lidar.Model, beamGradients);
        var decomposer = new ConvexDecomposer(vehicle.Width);
        var ceiling = beams.IsPlanar ? double.PositiveInfinity : vehicle.Height + settings.Headroom;
        range = beams.IsPlanar ? Math.Min(settings.Range, beams.MaxRange) : settings.Range;

        mirrorWidth = settings.MirrorWidth;
        calibration = new(vehicle.Lidar);
        weather = beams.IsPlanar ? null : new(beams, vehicle.Lidar.Z);
        images = new(Track.LongWindow, () => new RangeImage(beams, decomposer.Resolution, settings.GroundTolerance));
        forwardView = new(vehicle.Lidar.Yaw);
        segmenter = new(settings with { Range = range }, vehicle.Lidar.Z, ceiling, beams.IsPlanar);
        occupancy = new(decomposer.Resolution);
        heightUncertainty = new(vehicle.Lidar.Z, settings.GroundTolerance, ceiling);
        occupancyUpdater = new(occupancy, range, heightUncertainty, vehicle);
        occupancyOutliner = new(decomposer, ids, range);
        detectionBuilder = new(occupancy, images, beams.IsPlanar);
        tracker = new(decomposer, occupancy, ids, heightUncertainty);
        recovery = beams.IsPlanar ? null : new(settings.GroundTolerance);
        blindZone = new(new BlindZone(vehicle, images), occupancy);
    }

    public ObstacleMap Process(PerceptionInput input)
    {
        using var sweep = input.Sweep;
        if (sweep.CaptureTime <= lastTime)
        {
            // Time has jumped back. The static objects stay, but no velocity can be measured across the jump.
            tracker.Clear();
            images.Clear();
            recovery?.Clear();
        }

        var interval = Math.Clamp(sweep.CaptureTime - lastTime, 0, MaxInterval);
        lastTime = sweep.CaptureTime;

        // Remove rain, snow and dust, and record how far each beam went. Then remove the mount, the tilt and the motion
        // from the points.
        var motion = new MotionCompensator(
            vehicle with
            {
                Lidar = calibration.Mount,
            },
            input.Poses,
            sweep.CaptureTime,
            mirrorWidth
        );
        weather?.Apply(sweep, motion);
        var particles = weather?.Removed ?? [];
        var image = images.Add(sweep, motion);
        forwardView.Update(image);
        motion.Deskew(sweep);

        // Remove the ground, and cluster the rest.
        segmenter.FindGround(sweep);
        segmenter.FindClusters(sweep);
        image.SetGround(segmenter.Surface);
        heightUncertainty.Update(segmenter.GroundCurvature, travel: Math.Abs(motion.Speed) * interval);

        // Track the objects, and keep those that enter the blind zone.
        var detections = detectionBuilder.Build(sweep, segmenter, tracker.Tracks);
        foreach (var detection in detections)
        {
            detection.IsAmongParticles = particles.Count > 0;
        }

        tracker.Update(detections, images, blindZone.TryTakeOver);
        if (input.AllClearAt is { } allClearTime)
        {
            blindZone.ForgetLostBefore(allClearTime);
        }

        blindZone.Update(tracker.Tracks);

        // Map the static objects, and learn from them and from the ground how the LiDAR is mounted.
        var recovered = recovery?.Find(sweep, segmenter, particles, tracker.Tracks, image) ?? [];
        occupancyUpdater.Update(tracker.Tracks, recovered, images);
        calibration.Update(segmenter, tracker.Tracks, motion, input.Poses, interval);

        // Report the moving, the static and the unseen objects.
        List<Obstacle> obstacles = [];
        ids.BeginMap();
        tracker.AddObstacles(motion, obstacles);
        occupancyOutliner.AddObstacles(occupancy.Cells, motion.Origin, obstacles);
        blindZone.AddObstacles(ids, obstacles);
        return new(sweep.CaptureTime, sweep.Sequence, [.. obstacles])
        {
            ArrivalTime = sweep.ArrivalTime,
            Range = range,
            Blind = forwardView.IsBlind,
            Viewpoint = motion.Origin,
            MountTilt = calibration.Learnt,
            NextId = ids.NextId,
        };
    }

    public void Resume(ObstacleMap last)
    {
        ids.NextId = last.Obstacles.Aggregate(last.NextId, (next, obstacle) => Math.Max(next, obstacle.Id + 1));
        lastTime = last.CaptureTime;
        images.Clear();
        calibration.Restore(last.MountTilt);
        tracker.Restore(last);
        occupancyUpdater.Restore(last);
        blindZone.Restore(last);
    }
}

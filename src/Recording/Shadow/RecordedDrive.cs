using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Recording.Drives;
using Tiller.Recording.Poses;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Sensors.Lidar;

namespace Tiller.Recording.Shadow;

/// <summary>A person's drive, whatever it was recorded with. Times count from its first scan or pose.</summary>
/// <param name="Vehicle">With the LiDAR where the recording had it.</param>
/// <param name="Paths">The unbroken runs of poses, in order.</param>
/// <param name="Scans">In the sensor's frame, read as they are asked for. The reader disposes of each.</param>
internal sealed record RecordedDrive(VehicleSpec Vehicle, List<DrivenPath> Paths, IEnumerable<Sweep> Scans)
{
    /// <summary>The tangents of the beams' elevations. Null if they are those of the vehicle's own LiDAR.</summary>
    public float[]? BeamGradients { get; init; }

    /// <summary>Where the zero of the poses lies in the recording's coordinates.</summary>
    public Vec2 Origin { get; init; }

    /// <summary>What the poses were made from, in words.</summary>
    public required string PoseSource { get; init; }

    /// <summary>From Tiller's own recording, with the poses that its localisation gave at the time.</summary>
    public static RecordedDrive Of(DriveRecording recording, StackSetup setup)
    {
        var states = recording
            .Messages()
            .Select(message => (message.Body as DebugSnapshot)?.Ego)
            .OfType<EgoState>()
            .ToList();
        var start = states.FirstOrDefault()?.CaptureTime ?? 0;
        var poses = states.Select(ego => new TimedPose(ego.CaptureTime - start, ego.Pose, ego.Roll, ego.Pitch));
        return new(setup.Vehicle, DrivenPath.Split(poses), ScansOf(recording, setup, start))
        {
            PoseSource = "the recorded localisation",
        };
    }

    private static IEnumerable<Sweep> ScansOf(DriveRecording recording, StackSetup setup, double start)
    {
        var lidar = new LidarStage(setup.Settings.Lidar, setup.Vehicle.Lidar);
        foreach (var packets in recording.Messages().Select(message => message.Body).OfType<LidarPackets>())
        {
            if (lidar.Process(packets) is { } scan)
            {
                scan.CaptureTime -= start;
                scan.ArrivalTime -= start;
                yield return scan;
            }
        }
    }
}

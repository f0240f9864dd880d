using System.Threading.Channels;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Runtime.Table;
using Tiller.Sensors.Lidar;

namespace Tiller.Dashboard;

/// <summary>A downsampled scan, as x and y in turn, in centimetres in the sensor's frame.</summary>
/// <param name="Raised">The returns that lie well above the plane that the car stands on.</param>
internal sealed record Cloud(Vec2 Position, double Yaw, List<int> Level, List<int> Raised);

/// <summary>
/// Decodes the LiDAR a second time, and only while someone watches, so that the stages' pooled scans are never shared.
/// </summary>
internal sealed class CloudView(StackSetup setup)
{
    /// <summary>Of each of the two kinds. Keeps a frame small.</summary>
    private const int MaxPoints = 1500;

    /// <summary>Metres above the road from which a return is drawn as raised.</summary>
    private const double RaisedAbove = 0.25;

    /// <summary>Seconds after which a scan is no longer drawn, so that a silent LiDAR shows as one.</summary>
    private const double StaleAfter = 0.5;

    /// <summary>Bounds the memory while no viewer asks for frames. The oldest are dropped.</summary>
    private const int MaxWaitingBatches = 500;

    private const double CentimetresPerMetre = 100;

    private readonly Channel<LidarPackets> waiting = Channel.CreateBounded<LidarPackets>(
        new BoundedChannelOptions(MaxWaitingBatches) { FullMode = BoundedChannelFullMode.DropOldest }
    );
    private readonly LidarStage lidar = new(setup.Settings.Lidar, setup.Vehicle.Lidar);
    private (double Time, Cloud? Cloud) newest;

    /// <summary>Never waits.</summary>
    public void Add(LidarPackets packets) => waiting.Writer.TryWrite(packets);

    /// <summary>Null if the LiDAR is silent, or is heard on another PC. One thread at a time.</summary>
    public Cloud? Newest(EgoState ego)
    {
        Sweep? last = null;
        for (var left = waiting.Reader.Count; left > 0 && waiting.Reader.TryRead(out var packets); left--)
        {
            if (lidar.Process(packets) is { } sweep)
            {
                last?.Dispose();
                last = sweep;
            }
        }

        if (last is not null)
        {
            using (last)
            {
                newest = (last.CaptureTime, Downsample(last, ego));
            }
        }

        return Math.Abs(ego.CaptureTime - newest.Time) < StaleAfter ? newest.Cloud : null;
    }

    private Cloud Downsample(Sweep sweep, EgoState ego)
    {
        var mount = setup.Vehicle.Lidar;
        var pose = ego.PoseAt(sweep.CaptureTime);
        var raisedFromZ = Math.Min(0, RaisedAbove - mount.Z);
        var velocity = Vec2.Toward(-mount.Yaw) * ego.Speed;
        var raised = 0;
        foreach (var z in sweep.Z)
        {
            raised += z >= raisedFromZ ? 1 : 0;
        }

        var cloud = new Cloud(
            pose.ToMap(new(mount.X, mount.Y)),
            pose.Yaw + mount.Yaw,
            new(2 * MaxPoints),
            new(2 * MaxPoints)
        );

        // Odd strides, so that they do not pick the same few lasers every time.
        var raisedStride = (raised / MaxPoints + 1) | 1;
        var levelStride = ((sweep.Count - raised) / MaxPoints + 1) | 1;
        for (var i = 0; i < sweep.Count; i++)
        {
            var isRaised = sweep.Z[i] >= raisedFromZ;
            var into = isRaised ? cloud.Raised : cloud.Level;
            var stride = isRaised ? raisedStride : levelStride;
            if (i % stride == 0)
            {
                into.Add((int)(CentimetresPerMetre * (sweep.X[i] + velocity.X * sweep.TimeOffset[i])));
                into.Add((int)(CentimetresPerMetre * (sweep.Y[i] + velocity.Y * sweep.TimeOffset[i])));
            }
        }

        return cloud;
    }
}

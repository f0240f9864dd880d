using System.Threading.Channels;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Runtime.Table;
using Tiller.Sensors.Lidar;

namespace Tiller.Dashboard;

/// <summary>A thinned sweep, as x and y in turn, in centimetres in the sensor's frame.</summary>
/// <param name="Raised">The returns that lie well above the plane that the car stands on.</param>
internal sealed record Cloud(Vec2 Position, double Yaw, List<int> Level, List<int> Raised);

/// <summary>
/// Decodes the LiDAR a second time, and only while someone watches, so that the stages' pooled sweeps stay theirs.
/// </summary>
internal sealed class CloudView(StackSetup setup)
{
    private const int MaxPoints = 1500;
    private const double RaisedAbove = 0.25,
        StaleAfter = 0.5;

    private readonly Channel<LidarPackets> waiting = Channel.CreateBounded<LidarPackets>(
        new BoundedChannelOptions(500) { FullMode = BoundedChannelFullMode.DropOldest }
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

        using (last)
        {
            newest = last is null ? newest : (last.CaptureTime, Thin(last, ego));
        }

        return Math.Abs(ego.CaptureTime - newest.Time) < StaleAfter ? newest.Cloud : null;
    }

    private Cloud Thin(Sweep sweep, EgoState ego)
    {
        var (mount, pose) = (setup.Vehicle.Lidar, ego.PoseAt(sweep.CaptureTime));
        var (floor, velocity) = (Math.Min(0, RaisedAbove - mount.Z), Vec2.Toward(-mount.Yaw) * ego.Speed);
        var raised = 0;
        foreach (var z in sweep.Z)
        {
            raised += z >= floor ? 1 : 0;
        }

        // Odd strides, so that they do not pick the same few lasers every time.
        var cloud = new Cloud(
            pose.ToMap(new(mount.X, mount.Y)),
            pose.Yaw + mount.Yaw,
            new(2 * MaxPoints),
            new(2 * MaxPoints)
        );
        var (raisedStride, levelStride) = ((raised / MaxPoints + 1) | 1, ((sweep.Count - raised) / MaxPoints + 1) | 1);
        for (var i = 0; i < sweep.Count; i++)
        {
            var (into, stride) = sweep.Z[i] >= floor ? (cloud.Raised, raisedStride) : (cloud.Level, levelStride);
            if (i % stride == 0)
            {
                into.Add((int)(100 * (sweep.X[i] + velocity.X * sweep.TimeOffset[i])));
                into.Add((int)(100 * (sweep.Y[i] + velocity.Y * sweep.TimeOffset[i])));
            }
        }

        return cloud;
    }
}

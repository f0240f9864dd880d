using System.Threading.Channels;
using Akka;
using Akka.Streams.Dsl;
using Tiller.Core.Messages;

namespace Tiller.Host.Pipeline;

/// <summary>Where data enters the graph. Each sensor has its own queue, which drops the oldest, so none can hold up another or its sender.</summary>
internal sealed class Inlets
{
    private readonly Channel<LidarPackets> lidar = Open<LidarPackets>();
    private readonly Channel<GpsBytes> gps = Open<GpsBytes>();
    private readonly Channel<ImuSample> imu = Open<ImuSample>();
    private readonly Channel<IInput> wheelsAndTicks = Open<IInput>();
    private readonly Channel<ObstacleMap> maps = Open<ObstacleMap>();
    private readonly Channel<Plan> plans = Open<Plan>();

    public Source<LidarPackets, NotUsed> Lidar => Source.ChannelReader(lidar.Reader);

    public Source<GpsBytes, NotUsed> Gps => Source.ChannelReader(gps.Reader);

    public Source<ImuSample, NotUsed> Imu => Source.ChannelReader(imu.Reader);

    public Source<IInput, NotUsed> WheelsAndTicks => Source.ChannelReader(wheelsAndTicks.Reader);

    /// <summary>In a cluster, from the active perception node; on one PC, from a simulator's list of objects.</summary>
    public Source<ObstacleMap, NotUsed> Maps => Source.ChannelReader(maps.Reader);

    /// <summary>In a cluster, from the active planning node.</summary>
    public Source<Plan, NotUsed> Plans => Source.ChannelReader(plans.Reader);

    public void Offer(ObstacleMap map) => maps.Writer.TryWrite(map);

    public void Offer(Plan plan) => plans.Writer.TryWrite(plan);

    /// <returns>False for an input that does not travel through the graph.</returns>
    public bool Offer(IInput input) => input switch
    {
        LidarPackets packets => lidar.Writer.TryWrite(packets),
        GpsBytes text => gps.Writer.TryWrite(text),
        ImuSample sample => imu.Writer.TryWrite(sample),
        WheelSample or Tick => wheelsAndTicks.Writer.TryWrite(input),
        _ => false,
    };

    private static Channel<T> Open<T>() => Channel.CreateBounded<T>(
        new BoundedChannelOptions(256) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true, AllowSynchronousContinuations = true });
}

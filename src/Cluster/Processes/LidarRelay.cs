using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Runtime;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Processes;

/// <summary>
/// Copies a LiDAR's datagrams to each perception node. It runs beside the watchdog, so that the standby goes on hearing
/// the LiDAR while this PC's node is restarted.
/// </summary>
internal sealed class LidarRelay : IDisposable
{
    private readonly UdpRelay relay;
    private readonly InputPort port;
    private readonly PortReaders readers;

    public LidarRelay(string from, IEnumerable<string> to, StackSetup setup)
    {
        relay = new([.. to.Select(SensorAddress.EndPointOf)]);
        port = new("LiDAR", "tiller.node.relay-from", from, Events, Pass, waits: true);
        port.WarnOfSmallBuffer();
        readers = new(setup.Settings.Config, setup.Logs);
        readers.Read(port);

        string Pass(Datagram packet)
        {
            relay.Send(packet.Bytes);
            setup.Telemetry?.Publish(packet.ArrivalTime, new LidarPackets([packet]));
            return "";
        }
    }

    public EventJournal Events { get; } = new(MonotonicClock.SinceBoot);

    public void Dispose()
    {
        readers.Dispose();
        port.Dispose();
        relay.Dispose();
    }
}

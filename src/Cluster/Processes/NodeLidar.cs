using Akka.Actor;
using Tiller.Cluster.Nodes;
using Tiller.Core.Messages;
using Tiller.Protocols.Ports;
using Tiller.Runtime;
using Tiller.Sensors.Sources;

namespace Tiller.Cluster.Processes;

/// <summary>A perception node's own LiDAR socket. Datagrams that came together go into the graph together.</summary>
internal sealed class NodeLidar : IDisposable
{
    /// <summary>Most of a turn, so that a backlog cannot hold a finished scan back for long.</summary>
    private const int MaxBatch = 64;

    private readonly ClusterNode node;
    private readonly InputPort port;
    private readonly IActorRef reader;
    private readonly List<Datagram> batch = [];

    public NodeLidar(string address, ClusterNode node)
    {
        this.node = node;
        port = new("LiDAR", "tiller.node.lidar", address, node.Stack.Events, Add);
        port.WarnOfSmallBuffer();
        reader = node.Stack.Actors.ActorOf(Props.Create(() => new PortSupervisor(port)), "lidar-port");
    }

    public void Dispose()
    {
        reader.GracefulStop(PortReaders.MaxTermination).Wait();
        port.Dispose();
    }

    private string Add(Datagram packet)
    {
        if (!node.CanStampScans)
        {
            return "";
        }

        batch.Add(packet);
        if (batch.Count == MaxBatch || !port.HasMore)
        {
            node.Stack.Offer(new LidarPackets([.. batch]));
            batch.Clear();
        }

        return "";
    }
}

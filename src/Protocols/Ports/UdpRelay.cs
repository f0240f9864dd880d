using System.Net;
using System.Net.Sockets;

namespace Tiller.Protocols.Ports;

/// <summary>
/// Copies a LiDAR's datagrams to each perception node, on sockets of their own and away from the cluster's link.
/// </summary>
internal sealed class UdpRelay(IReadOnlyList<IPEndPoint> listeners) : IDisposable
{
    private readonly Socket socket = new(SocketType.Dgram, ProtocolType.Udp) { Blocking = false };

    public void Send(byte[] packet)
    {
        foreach (var listener in listeners)
        {
            try
            {
                socket.SendTo(packet, listener);
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // A node that is down must not stop the packets to the others.
            }
        }
    }

    public void Dispose() => socket.Dispose();
}

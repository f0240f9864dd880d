using System.Net;
using System.Net.Sockets;

namespace Tiller.Protocols.Ports;

internal sealed class UdpSource : IByteSource
{
    /// <summary>2 MiB: room for a few whole scans, which a simulator sends in one burst.</summary>
    private const int ReceiveBufferBytes = 2 << 20;

    /// <summary>Short, so that a reader soon notices that it should stop.</summary>
    private static readonly TimeSpan ReadTimeout = TimeSpan.FromMilliseconds(100);

    private readonly Socket socket;

    public UdpSource(IPEndPoint endPoint)
    {
        socket = new(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp)
        {
            ReceiveBufferSize = ReceiveBufferBytes,
        };
        try
        {
            socket.Bind(endPoint);
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    public bool HasMore => socket.Available > 0;

    public int Read(byte[] buffer)
    {
        if (!socket.Poll(ReadTimeout, SelectMode.SelectRead))
        {
            return 0;
        }

        var count = socket.Receive(buffer, SocketFlags.None, out var error);
        return error == SocketError.Success ? count : 0;
    }

    public void Dispose() => socket.Dispose();
}

using System.Globalization;
using System.IO.Ports;
using System.Net;
using System.Net.Sockets;

namespace Tiller.Protocols.Ports;

internal sealed class UdpSource : IByteSource
{
    private readonly Socket socket;

    public UdpSource(IPEndPoint at)
    {
        // Room for a few whole turns, which a simulator sends in one burst.
        socket = new(at.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { ReceiveBufferSize = 2 << 20 };
        try
        {
            socket.Bind(at);
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    public bool HasMore => socket.Available > 0;

    public int Read(byte[] buffer) =>
        socket.Poll(TimeSpan.FromMilliseconds(100), SelectMode.SelectRead)
        && socket.Receive(buffer, SocketFlags.None, out var error) is var count
        && error == SocketError.Success
            ? count
            : 0;

    public void Dispose() => socket.Dispose();
}

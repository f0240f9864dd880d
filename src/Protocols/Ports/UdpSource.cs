using System.Net;
using System.Net.Sockets;

namespace Tiller.Protocols.Ports;

internal sealed class UdpSource : IByteSource
{
    /// <summary>2 MiB: room for a few whole scans, which a simulator sends in one burst.</summary>
    public const int WantedBufferBytes = 2 << 20;

    /// <summary>Short, so that a reader soon notices that it should stop.</summary>
    private static readonly TimeSpan ReadTimeout = TimeSpan.FromMilliseconds(100);

    private readonly Socket socket;

    public UdpSource(IPEndPoint endPoint, int wantedBufferBytes = WantedBufferBytes)
    {
        socket = new(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            BufferBytes = RequestBuffer(wantedBufferBytes);
            socket.Bind(endPoint);
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>The receive buffer that the system granted, which may be less than was wanted.</summary>
    public int BufferBytes { get; }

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

    /// <summary>Above the system's limit, Linux silently grants less, and macOS refuses the request.</summary>
    private int RequestBuffer(int bytes)
    {
        try
        {
            socket.ReceiveBufferSize = bytes;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.NoBufferSpaceAvailable && bytes > 1)
        {
            return RequestBuffer(bytes / 2);
        }

        // Linux doubles the size, as room for its own book-keeping, and reports the doubled one.
        return OperatingSystem.IsLinux() ? socket.ReceiveBufferSize / 2 : socket.ReceiveBufferSize;
    }
}

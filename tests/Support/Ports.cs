using System.Net;
using System.Net.Sockets;

namespace Tiller.Tests;

internal static class Ports
{
    /// <summary>A loopback UDP port that was free a moment ago.</summary>
    public static int FreeUdp()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)probe.Client.LocalEndPoint).Port;
    }
}

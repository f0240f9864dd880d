using System.Net;
using System.Net.Sockets;

namespace Tiller.Tests;

internal static class Ports
{
    /// <summary>Below the ports that any system hands out by itself, which a client could take meanwhile.</summary>
    private const int First = 20_000,
        Count = 10_000;

    /// <summary>Starts anywhere, so that test projects that run side by side keep apart.</summary>
    private static int next = Random.Shared.Next(Count);

    /// <summary>A loopback port that is free for TCP and UDP, and that no other test here was given.</summary>
    public static int Free()
    {
        for (var tried = 0; tried < Count; tried++)
        {
            var port = First + Interlocked.Increment(ref next) % Count;
            if (CanBind(port, SocketType.Stream) && CanBind(port, SocketType.Dgram))
            {
                return port;
            }
        }

        throw new InvalidOperationException("No port is free.");
    }

    private static bool CanBind(int port, SocketType type)
    {
        using var probe = new Socket(AddressFamily.InterNetwork, type, ProtocolType.Unspecified);
        try
        {
            probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}

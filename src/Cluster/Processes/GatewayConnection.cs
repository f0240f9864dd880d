using System.Net.Sockets;
using System.Security.Authentication;
using MessagePack;
using Tiller.Cluster.Members;

namespace Tiller.Cluster.Processes;

/// <summary>What both ends of the TCP connection between the gateway and a control node do alike.</summary>
internal static class GatewayConnection
{
    /// <summary>
    /// Both ends send many times a second, and a PC that loses its power closes nothing. So a connection that has been
    /// silent for this long is given up. A takeover does not wait for that.
    /// </summary>
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(2);

    /// <param name="tls">Null for plain text.</param>
    public static Stream Open(Socket socket, MutualTls? tls, bool asServer)
    {
        socket.NoDelay = true;
        socket.ReceiveTimeout = (int)MaxSilence.TotalMilliseconds;
        var stream = new NetworkStream(socket, ownsSocket: true);
        return tls?.Secure(stream, asServer) ?? (Stream)stream;
    }

    /// <summary>Whether an exception means only that this connection has failed.</summary>
    public static bool IsFailure(Exception error) =>
        error
            is SocketException
                or IOException
                or AuthenticationException
                or ObjectDisposedException
                or OperationCanceledException
                or MessagePackSerializationException;

    /// <summary>On a thread of its own, since it blocks, and the thread pool may be starved.</summary>
    public static Task InBackground(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

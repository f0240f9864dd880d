using System.Net.Sockets;
using Tiller.Cluster.Members;
using Tiller.Core.Events;
using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.Processes;

/// <summary>A control node's connection to a gateway on another PC. It connects again whenever that is lost.</summary>
/// <param name="deployment">One with an address for the gateway.</param>
internal sealed class GatewayClient(Deployment deployment, WireContracts contracts)
{
    /// <summary>Shorter than the first retry of TCP itself, so that a healed network is used at once.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan RetryAfter = TimeSpan.FromMilliseconds(200);

    private volatile MessagePipe? pipe;

    /// <summary>Drops the message while there is no connection.</summary>
    public void Send(MessageEnvelope envelope) => pipe?.Send(envelope);

    /// <returns>A task that ends only with the process, or by an error in <paramref name="received"/>.</returns>
    public Task StayConnected(Action<MessageEnvelope> received, EventJournal events)
    {
        var name = deployment.Node.Name;
        var gateway = deployment.Gateway!.Value;
        var tls = MutualTls.For(deployment, subject =>
            events.AddOnce("cluster", $"{name} refused the gateway {subject}, which the authority did not sign")
        );
        return GatewayConnection.InBackground(() =>
        {
            while (true)
            {
                try
                {
                    Connect(gateway, tls, received);
                }
                catch (Exception error) when (GatewayConnection.IsFailure(error))
                {
                    events.AddOnce("cluster", $"{name} has no connection to the gateway at {gateway}");
                }

                pipe = null;
                Thread.Sleep(RetryAfter);
            }
        });
    }

    private void Connect(NodeAddress gateway, MutualTls? tls, Action<MessageEnvelope> received)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var timeout = new CancellationTokenSource(ConnectTimeout);
        socket.ConnectAsync(gateway.Host, gateway.Port, timeout.Token).AsTask().GetAwaiter().GetResult();
        using var stream = GatewayConnection.Open(socket, tls, asServer: false);
        using var opened = new MessagePipe(stream, stream, contracts);
        pipe = opened;
        opened.Pump(received);
    }
}

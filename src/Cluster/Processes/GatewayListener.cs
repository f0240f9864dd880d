using System.Net;
using System.Net.Sockets;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Members;
using Tiller.Core.Events;
using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.Processes;

/// <summary>Lets control nodes on other PCs connect to the gateway.</summary>
internal sealed class GatewayListener : IAsyncDisposable
{
    /// <summary>Each takes two threads. A car has two control nodes, and each may have a dead connection too.</summary>
    private const int MaxConnections = 16;

    /// <summary>At boot the network may not be up yet.</summary>
    private static readonly TimeSpan RetryListeningAfter = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource stopping = new();
    private readonly Gateway gateway;
    private readonly WireContracts contracts;
    private readonly EventJournal events;
    private readonly MutualTls? tls;
    private readonly Task listening;
    private int connections;

    /// <param name="deployment">One with an address for the gateway.</param>
    public GatewayListener(Gateway gateway, Deployment deployment, WireContracts contracts, EventJournal events)
    {
        this.gateway = gateway;
        this.contracts = contracts;
        this.events = events;
        tls = MutualTls.For(deployment, subject =>
            events.AddOnce(
                "cluster",
                $"the gateway refused a connection from {subject}, which the authority did not sign"
            )
        );
        listening = Task.Run(() => KeepListening(deployment.Gateway!.Value));
    }

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await listening;
    }

    private async Task KeepListening(NodeAddress at)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await Listen(at);
            }
            catch (SocketException error)
            {
                events.AddOnce("cluster", $"the gateway cannot listen on {at}: {error.Message}");
                await Task.Delay(RetryListeningAfter, stopping.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (OperationCanceledException)
            {
                // It has been told to stop.
            }
        }
    }

    private async Task Listen(NodeAddress at)
    {
        var addresses = await Dns.GetHostAddressesAsync(at.Host, stopping.Token);
        using var listener = new TcpListener(addresses[0], at.Port);
        listener.Start();
        while (true)
        {
            var socket = await listener.AcceptSocketAsync(stopping.Token);
            if (Volatile.Read(ref connections) >= MaxConnections)
            {
                socket.Dispose();
                continue;
            }

            Interlocked.Increment(ref connections);
            _ = GatewayConnection.InBackground(() => Serve(socket));
        }
    }

    private void Serve(Socket socket)
    {
        ControlLink? link = null;
        try
        {
            using var closing = stopping.Token.Register(socket.Dispose);
            using var stream = GatewayConnection.Open(socket, tls, asServer: true);
            using var pipe = new MessagePipe(stream, stream, contracts);
            pipe.Pump(envelope =>
            {
                if (link is null)
                {
                    link = new(envelope.From, pipe.Send);
                    gateway.Connect(link);
                }

                gateway.Receive(link, envelope.Body);
            });
        }
        catch (Exception error) when (GatewayConnection.IsFailure(error))
        {
            // The node connects again.
        }
        finally
        {
            if (link is not null)
            {
                gateway.Disconnect(link);
            }

            socket.Dispose();
            Interlocked.Decrement(ref connections);
        }
    }
}

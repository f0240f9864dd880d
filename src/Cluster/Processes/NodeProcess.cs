using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Members;
using Tiller.Cluster.Nodes;
using Tiller.Core.Timing;
using Tiller.Runtime;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Processes;

/// <summary>
/// The process that a watchdog starts: one node's stages and its place in the cluster. It lives until its watchdog
/// goes.
/// </summary>
internal sealed class NodeProcess
{
    public const string Argument = "node-process";

    private const int Orphaned = 0;
    private const int Failed = 1;
    private const int NotSetUp = 2;

    private static readonly MonotonicClock Clock = MonotonicClock.SinceBoot;

    private readonly InjectedPartition partition = new(Clock);
    private readonly NodeInbox inbox = new();
    private readonly MessagePipe watchdog;
    private readonly WireContracts contracts;
    private readonly Deployment deployment;

    /// <summary>Null unless this is a control node, and the gateway is on another PC.</summary>
    private readonly GatewayClient? remoteGateway;
    private volatile ClusterNode? node;

    private NodeProcess(MessagePipe watchdog, WireContracts contracts, Deployment deployment)
    {
        this.watchdog = watchdog;
        this.contracts = contracts;
        this.deployment = deployment;
        var self = deployment.Node;
        remoteGateway =
            self.Has(Roles.Control) && !self.RunsGateway(deployment.Cluster) ? new(deployment, contracts) : null;
    }

    public static async Task<int> Run(StageTable table)
    {
        // Ctrl-C reaches every process of the terminal, but it is the gateway that brakes, and the watchdog that then
        // ends this one.
        using var ignored = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);

        // Ctrl-Z does too. The gateway holds the car for it, and a frozen node would only be killed.
        using var awake = OperatingSystem.IsWindows()
            ? null
            : PosixSignalRegistration.Create(PosixSignal.SIGTSTP, signal => signal.Cancel = true);
        var contracts = ClusterContracts.For(table);
        using var pipe = new MessagePipe(Console.OpenStandardInput(), Console.OpenStandardOutput(), contracts);
        Console.SetOut(Console.Error);
        if (pipe.Read()?.Body is not SetupMessage sent)
        {
            return NotSetUp;
        }

        var setup = sent.Open() with { Table = table };
        return await new NodeProcess(pipe, contracts, new(setup.Settings.Config)).Live(setup, sent);
    }

    private async Task<int> Live(StackSetup setup, SetupMessage sent)
    {
        using var logs = new LoggerFactory();
        logs.AddProvider(new QueuedLoggerProvider(ToWatchdog));
        setup = (sent.Cold ? ColdStart.WithoutPlugIn(setup) : setup) with { Logs = logs };
        var orphaned = watchdog.Listen(FromWatchdog);
        WireWarmUp.Run(await WarmUp.Run(setup), contracts);

        var options = new NodeOptions(Clock, ToWatchdog, ToGateway)
        {
            Suffer = Suffer,
            IsWatched = sent.Watched,
            IsCold = sent.Cold,
        };
        var started = new ClusterNode(setup, options, inbox.Post);
        var inboxEnded = inbox.Open(started);
        node = started;

        using var loops = started.Control is { } control
            ? new RealTimeLoops(started.Stack, control.Tick, control.SendCommand)
            : null;
        using var lidar = deployment.Node.Has(Roles.Perception) ? new NodeLidar(deployment.Node.Lidar, started) : null;
        var cluster = new ClusterLink(setup, started.Commander, FromCluster, started.Stack.Events);
        List<Task> ends = [orphaned, inboxEnded, started.Stack.Broken, cluster.StayJoined(CancellationToken.None)];
        if (remoteGateway is not null)
        {
            ends.Add(remoteGateway.StayConnected(FromGateway, started.Stack.Events));
        }

        await await Task.WhenAny(ends);
        return orphaned.IsCompleted ? Orphaned : Failed;
    }

    private MessageEnvelope Wrap(object message) =>
        message as MessageEnvelope ?? new(deployment.Node.Name, Clock.Now, message);

    private void ToWatchdog(object message) => watchdog.Send(Wrap(message));

    private void ToGateway(object message)
    {
        if (partition.Separates(Gateway.Name))
        {
            return;
        }

        if (remoteGateway is null)
        {
            ToWatchdog(message);
        }
        else
        {
            remoteGateway.Send(Wrap(message));
        }
    }

    /// <summary>
    /// Until the node is up, the inbox keeps stops and swaps for it. Anything else would be stale by then.
    /// </summary>
    private void FromWatchdog(MessageEnvelope envelope)
    {
        if (envelope.From == Gateway.Name)
        {
            FromGateway(envelope);
        }
        else if (node is not null || envelope.Body is OperatorCommand { IsFault: false })
        {
            inbox.Post(envelope.Body);
        }
    }

    private void FromGateway(MessageEnvelope envelope)
    {
        if (!partition.Separates(Gateway.Name))
        {
            node?.FromGateway(envelope);
        }
    }

    private void FromCluster(object message)
    {
        if (message is PeersChanged change)
        {
            inbox.Post(new PeersChanged(Array.ConvertAll(change.Peers, BehindPartition)));
        }
        else if (message is not MessageEnvelope envelope || !partition.Separates(envelope.From))
        {
            inbox.Post(message);
        }
    }

    private Peer BehindPartition(Peer peer) =>
        peer with
        {
            Send = envelope =>
            {
                if (!partition.Separates(peer.Name))
                {
                    peer.Send(envelope);
                }
            },
        };

    private void Suffer(OperatorCommand fault)
    {
        switch (fault.Kind)
        {
            case OperatorCommandKind.Kill:
                Process.GetCurrentProcess().Kill();
                break;
            case OperatorCommandKind.Partition:
                partition.Begin(fault);
                break;
            default:
                ToWatchdog(fault);
                break;
        }
    }
}

using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using Tiller.Cluster.Members;
using Tiller.Cluster.Nodes;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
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
internal static class NodeProcess
{
    public const string Argument = "node-process";

    private const int Orphaned = 0;
    private const int Failed = 1;
    private const int NotSetUp = 2;

    public static async Task<int> Run(StageTable table)
    {
        // Ctrl-C reaches every process of the terminal, but it is the watchdog that brakes and then ends this one.
        using var ignored = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);

        // Ctrl-Z does too. The watchdog holds the car for it, and a frozen node would only be killed.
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
        var self = NodeSettings.In(setup.Settings.Config);
        var clock = MonotonicClock.SinceBoot;
        void ToWatchdog(object message) => pipe.Send(message as MessageEnvelope ?? new(self.Name, clock.Now, message));

        using var logs = new LoggerFactory();
        logs.AddProvider(new QueuedLoggerProvider(ToWatchdog));
        setup = (sent.Cold ? ColdStart.WithoutPlugIn(setup) : setup) with { Logs = logs };
        var inbox = new StartupInbox();
        var orphaned = pipe.Listen(envelope => inbox.Receive(envelope.Body));
        WarmUpWire(await WarmUp.Run(setup), contracts);

        var node = new ClusterNode(setup, new(clock, ToWatchdog) { IsWatched = sent.Watched, IsCold = sent.Cold });
        inbox.Open(node);

        void SendCommand(Command command) => ToWatchdog(new GatedCommand(command, node.Stack.Restriction));
        using var loops = self.Has(Roles.Control) ? new RealTimeLoops(node.Stack, SendCommand) : null;
        using var lidar = self.Has(Roles.Perception) ? new NodeLidar(self.Lidar, node) : null;
        var cluster = new ClusterLink(setup, node.Actor, node.Stack.Events);
        await await Task.WhenAny(orphaned, cluster.StayJoined(CancellationToken.None), node.Ended);
        return node.Ended.IsCompleted ? Failed : Orphaned;
    }

    /// <summary>Compiles the writing and reading of what nodes send one another.</summary>
    private static void WarmUpWire(TopicMonitor last, WireContracts contracts)
    {
        if (
            (last.Newest(Topics.Ego), last.Newest(Topics.Obstacles), last.Newest(Topics.Plans))
            is not
            ({ } ego, { } map, { } plan)
        )
        {
            return;
        }

        object[] messages =
        [
            ego,
            new SharedMap(map, 0),
            new SharedPlan(plan, "", ""),
            new PlanInUse("", plan),
            new GatedCommand(default, new(0, StopCause.Starting)),
        ];
        foreach (var message in messages)
        {
            contracts.Decode(contracts.Encode(new("", 0, message)));
        }
    }

    /// <summary>Until the node is up, keeps stops and swaps for it. Sensor data would only be stale by then.</summary>
    private sealed class StartupInbox
    {
        private readonly Lock mutex = new();
        private readonly List<OperatorCommand> early = [];
        private ClusterNode? node;

        public void Receive(object message)
        {
            lock (mutex)
            {
                if (node is not null)
                {
                    node.FromWatchdog(message);
                }
                else if (message is OperatorCommand { IsFault: false } command)
                {
                    early.Add(command);
                }
            }
        }

        public void Open(ClusterNode started)
        {
            lock (mutex)
            {
                early.ForEach(started.FromWatchdog);
                node = started;
            }
        }
    }
}

using System.Runtime.InteropServices;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Cluster;
using Tiller.Host.Driving;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Wire;
using Tiller.Protocols.Ports;

namespace Tiller.Host.Launching;

/// <summary>The process that a launcher starts: one node's stages and its place in the cluster. It lives until its launcher goes.</summary>
internal static class NodeProcess
{
    public const string Argument = "node-process";

    public static async Task<int> Run()
    {
        // Ctrl-C reaches every process of the terminal, but it is the launcher that brakes and then ends this one.
        using var ignored = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);

        // Ctrl-Z does too. The launcher holds the car for it, and a frozen node would only be killed.
        using var awake = OperatingSystem.IsWindows()
            ? null
            : PosixSignalRegistration.Create(PosixSignal.SIGTSTP, signal => signal.Cancel = true);
        using var pipe = new MessagePipe(Console.OpenStandardInput(), Console.OpenStandardOutput());
        Console.SetOut(Console.Error);
        if (pipe.Read()?.Body is not NodeSetup sent)
        {
            return 2;
        }

        // Sensor data that arrives before the stages can take it would only be stale by then.
        var (setup, clock) = (sent.Open(), MonotonicClock.SinceBoot);
        var (self, ready) = (setup.Settings.Node, default(Node));
        setup = sent.Cold ? ColdStart.WithoutPlugIn(setup) : setup;
        List<OperatorCommand> early = [];
        var orphaned = pipe.Listen(letter =>
        {
            lock (early)
            {
                if (ready is null && letter.Body is OperatorCommand { IsFault: false } order)
                {
                    early.Add(order);
                }

                ready?.FromLauncher(letter.Body);
            }
        });
        await WarmUp.Run(setup.Settings, overTheWire: true);

        void ToLauncher(object message) => pipe.Send(message as MessageEnvelope ?? new(self.Name, clock.Now, message));
        ClusterLink? cluster = null;
        var node = new Node(setup, clock, () => cluster?.Peers ?? [], ToLauncher)
        {
            Watched = sent.Watched,
            Cold = sent.Cold,
        };
        cluster = new(setup.Settings, node.FromPeer, node.Lost, node.Stack.Events);
        lock (early)
        {
            early.ForEach(node.FromLauncher);
            ready = node;
        }

        void SendCommand(Command command) => ToLauncher(new GatedCommand(command, node.Stack.Restriction));
        using var beat = new PeriodicThread("node", Tick.Period, clock, node.Beat);
        using var loops = self.Has(Role.Control) ? new RealTimeLoops(node.Stack, SendCommand) : null;
        using var lidar = self.Has(Role.Perception) ? new LidarListener(SensorAddress.Open(self.Lidar), node.Stack.Clock, packets => _ = node.CanStampSweeps && node.Stack.Offer(packets)) : null;
        await await Task.WhenAny(orphaned, cluster.StayJoined(CancellationToken.None), node.Stack.Broken);
        return node.Stack.Broken.IsCompleted ? 1 : 0;
    }
}

/// <summary>The control node's command, with what limited it, for the launcher's gate and its engagement.</summary>
internal sealed record GatedCommand(Command Command, Restriction? Restriction);

/// <summary>Tells the launcher that its node is not frozen.</summary>
internal sealed record Heartbeat;

using Tiller.Cluster.Gateways;
using Tiller.Cluster.Nodes;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.LockStep;

/// <summary>
/// The real nodes, arbiters and gateway on simulated PCs, over a simulated network, repeatable to the byte. Akka's
/// remoting and membership are not part of it: every node counts as a member whenever it runs.
/// </summary>
internal sealed class SimulatedCluster : IAsyncDisposable
{
    /// <summary>The time at which the cluster has formed, and a drive may begin. In seconds.</summary>
    public const double ReadyAt = 100;

    /// <summary>In seconds. Long enough for the nodes to hear one another and to set their clocks.</summary>
    private const double FormingTime = 2;

    /// <summary>In seconds: about as long as a node's process takes to start.</summary>
    private const double RestartTime = 4;

    /// <summary>In seconds. The PCs have been running for up to this long.</summary>
    private const double MaxUptime = 5000;

    private readonly Agenda agenda = new(ReadyAt - FormingTime);
    private readonly SortedDictionary<string, Slot> slots = new(StringComparer.Ordinal);
    private readonly StackSetup setup;
    private readonly SimulatedNetworkSettings settings;
    private readonly SimulatedNetwork network;
    private readonly Func<double> uniform;
    private GatewayClock gatewayClock;

    /// <param name="setup">That of the whole drive.</param>
    /// <param name="uniform">A seeded source of numbers from 0 to 1, for the network and the clocks.</param>
    public SimulatedCluster(StackSetup setup, Func<double> uniform)
    {
        this.setup = setup;
        this.uniform = uniform;
        settings = ClusterSettings.In(setup.Settings.Config).SimulatedNetwork;
        network = new(settings, agenda, ClusterContracts.For(setup.Table), uniform);
        Events = new(agenda.Clock);
        Events.Added += happened => setup.Telemetry?.Publish(happened.Time, happened);
        gatewayClock = new(agenda.Clock);
        Gateway = new(setup, gatewayClock, Events);
        foreach (var layout in NodeLayout.For(setup.Table))
        {
            slots[layout.Name] = new(layout) { Clock = NewClock(uptime: MaxUptime * uniform()) };
        }

        foreach (var slot in slots.Values)
        {
            Start(slot);
        }
    }

    public EventJournal Events { get; }

    public Gateway Gateway { get; private set; }

    /// <summary>The true time.</summary>
    public double Now => agenda.Now;

    /// <summary>What stamps the vehicle's sensors.</summary>
    public double GatewayTime => gatewayClock.Now;

    /// <summary>That of the node that the gateway follows, if there is one.</summary>
    public DrivingStack? CommanderStack => Gateway.Source is { } source ? StackOf(source.Node) : null;

    /// <summary>That of a node's latest life.</summary>
    public DrivingStack StackOf(string node) => slots[node].Pc.Node.Stack;

    /// <summary>Runs the gateway with no vehicle until <see cref="ReadyAt"/>.</summary>
    public async Task Form()
    {
        for (var ticksLeft = (int)(FormingTime / Tick.Period); ticksLeft > 0; ticksLeft--)
        {
            Gateway.Drive(_ => { });
            await RunUntil(ReadyAt - (ticksLeft - 1) * Tick.Period);
        }
    }

    /// <summary>Lets everything happen that is due by that true time.</summary>
    public async Task RunUntil(double time)
    {
        await agenda.RunUntil(time);
        foreach (var slot in slots.Values)
        {
            if (slot.Pc is { IsAlive: true, Node.ReasonToRestart: { } reason })
            {
                await Kill(slot, $"stopped because {reason}");
            }
        }
    }

    /// <summary>The LiDAR has its own cable to each perception PC, which stamps the packets as they arrive.</summary>
    /// <param name="lidar">Stamped by the true time.</param>
    /// <param name="after">Seconds from now.</param>
    public void OfferLidar(LidarPackets lidar, double after)
    {
        setup.Telemetry?.Publish(Now, lidar);
        foreach (
            var pc in slots.Values.Where(slot => slot.Layout.Roles.Contains(Roles.Perception)).Select(slot => slot.Pc)
        )
        {
            agenda.At(Now + after, () => pc.Run(node => Stamp(lidar, node)));
        }
    }

    /// <summary>
    /// A fault of a node strikes at once. Any other command goes through the gateway, as an operator's does.
    /// </summary>
    public async Task Execute(OperatorCommand order)
    {
        if (!order.IsNodeFault)
        {
            Gateway.Execute(order);
            return;
        }

        var slot = SlotFor(order.Target!);
        switch (order.Kind)
        {
            case OperatorCommandKind.Kill:
                await Kill(slot, "died");
                break;
            case OperatorCommandKind.Freeze:
                slot.Pc.Freeze(order.For);
                break;
            case OperatorCommandKind.Partition:
                var otherEnd = order.From switch
                {
                    null => null,
                    OperatorCommand.Gateway => Gateway.Name,
                    var target => SlotFor(target).Layout.Name,
                };
                network.Partition(slot.Layout.Name, otherEnd, order.For);
                break;
            default:
                await Reboot(slot, order.For);
                break;
        }
    }

    /// <summary>Replaces the gateway with one whose PC has just booted, and so counts time from zero.</summary>
    public void RebootGateway()
    {
        gatewayClock = new(new SkewedClock(agenda.Clock, bootedAt: Now, drift: 0));
        Gateway = new(setup, gatewayClock, Events);
        foreach (var slot in slots.Values)
        {
            slot.Link = null;
        }
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(slots.Values.Select(slot => slot.Pc.DisposeAsync().AsTask()));

    private void Stamp(LidarPackets lidar, ClusterNode node)
    {
        if (node.CanStampScans)
        {
            var error = node.Stack.Clock.Now - Now;
            node.Stack.Offer(
                new LidarPackets(
                    Array.ConvertAll(lidar.Packets, packet => packet with { ArrivalTime = packet.ArrivalTime + error })
                )
            );
        }
    }

    /// <summary>The node of that name, or the one that is active for that role, as far as the gateway knows.</summary>
    private Slot SlotFor(string target)
    {
        var active = Gateway.Status().Nodes.FirstOrDefault(node => node.Active.Contains(target))?.Name;
        return slots[(target == Roles.Control ? Gateway.Source?.Node : active) ?? target];
    }

    private SkewedClock NewClock(double uptime) =>
        new(agenda.Clock, bootedAt: Now - uptime, drift: settings.ClockDrift * (2 * uniform() - 1));

    private void Start(Slot slot)
    {
        var options = new NodeOptions(
            slot.Clock,
            message => FromNode(slot, message),
            message => ToGateway(slot, message)
        )
        {
            // These are carried out by Execute, and never reach a node.
            Suffer = fault => throw new InvalidOperationException($"{fault} was sent to a simulated node."),
            IsWatched = setup.Telemetry is not null,
        };
        slot.Pc = new(slot.Layout.Configure(setup), options, agenda);
        slot.Link = null;
        var pc = slot.Pc;
        Peer[] peers = [.. slots.Values.Where(other => other != slot).Select(other => PeerFor(slot, other))];
        agenda.At(Now, () => pc.Post(new PeersChanged(peers)));
    }

    private Peer PeerFor(Slot from, Slot to) =>
        new(to.Layout.Name, to.Layout.Roles, envelope =>
            network.Send(from.Layout.Name, to.Layout.Name, envelope, received => to.Pc.Post(received))
        );

    /// <summary>The first message of each life of a node, or to each gateway, makes the connection.</summary>
    private void ToGateway(Slot slot, object message)
    {
        var name = slot.Layout.Name;
        var pc = slot.Pc;
        network.Send(name, Gateway.Name, new(name, 0, message), received =>
        {
            if (slot.Link is null && pc.IsAlive)
            {
                slot.Link = new(name, envelope =>
                    network.Send(Gateway.Name, name, envelope, arrived => pc.Run(node => node.FromGateway(arrived)))
                );
                Gateway.Connect(slot.Link);
            }

            if (slot.Link is not null)
            {
                Gateway.Receive(slot.Link, received.Body);
            }

            return Task.CompletedTask;
        });
    }

    /// <summary>What a watchdog does with its node's messages.</summary>
    private void FromNode(Slot slot, object message)
    {
        if (message is MessageEnvelope { Body: DriveEvent happened } envelope && envelope.From == slot.Layout.Name)
        {
            Events.Add(happened.Kind, happened.Text);
        }
        else if (message is not (MessageEnvelope or Heartbeat or StackStatus))
        {
            setup.Telemetry?.Publish(Now, message);
        }
    }

    /// <summary>The process ends, and the kernel closes its sockets.</summary>
    private async Task Kill(Slot slot, string how)
    {
        if (!slot.Pc.IsAlive)
        {
            return;
        }

        var name = slot.Layout.Name;
        await slot.Pc.DisposeAsync();
        foreach (var other in slots.Values.Where(other => other != slot))
        {
            network.Signal(name, other.Layout.Name, () => other.Pc.Post(new PeerLost(name)));
        }

        if (slot.Link is { } link)
        {
            network.Signal(name, Gateway.Name, () =>
            {
                Gateway.Disconnect(link);
                return Task.CompletedTask;
            });
        }

        Events.Add("restart", $"the {name} node {how}, and is started again");
        agenda.At(Now + RestartTime, () => Start(slot));
    }

    /// <summary>The PC loses its power, closes nothing, and comes back with a new clock.</summary>
    private async Task Reboot(Slot slot, double seconds)
    {
        if (!slot.Pc.IsAlive)
        {
            return;
        }

        await slot.Pc.DisposeAsync();
        agenda.At(Now + seconds + RestartTime, () =>
        {
            Events.Add("restart", $"the {slot.Layout.Name} node has rebooted");
            slot.Clock = NewClock(uptime: RestartTime);
            Start(slot);
        });
    }

    /// <summary>One PC of the car, through all the lives of its node.</summary>
    private sealed class Slot(NodeLayout layout)
    {
        public NodeLayout Layout => layout;

        public required SkewedClock Clock { get; set; }

        public SimulatedPc Pc { get; set; } = null!;

        public ControlLink? Link { get; set; }
    }
}

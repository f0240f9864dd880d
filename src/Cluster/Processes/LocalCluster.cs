using System.Net;
using System.Net.Sockets;
using Tiller.Cluster.Gateways;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Processes;

/// <summary>
/// The car's PCs as processes on this one: a node for each role, and a standby. This one stays outside them, as the
/// gateway, as their watchdogs and as the LiDAR's cable.
/// </summary>
internal sealed class LocalCluster : IRunningStack
{
    /// <summary>Every node compiles its code at once, on a machine that may have two cores. In seconds.</summary>
    private const double FormsWithin = 90;

    /// <summary>
    /// In seconds. The last node to join sets its clock in this time, from ten of the commander's claims.
    /// </summary>
    private const double SettlingTime = 1.2;

    private readonly List<Watchdog> watchdogs = [];
    private readonly List<IPEndPoint> lidars = [];
    private readonly UdpRelay cable;
    private readonly TelemetryTap? telemetry;
    private readonly GatewayHost gateway;
    private GatewayListener? listener;

    private LocalCluster(StackSetup setup, Action<Command> toVehicle)
    {
        // No node outlives this gateway, so its clock stays the PC's own.
        var clock = new GatewayClock(MonotonicClock.SinceBoot);
        Events = new(clock);
        Events.LogTo(setup.Logs);
        Events.Added += happened => setup.Telemetry?.Publish(happened.Time, happened);
        cable = new(lidars);
        telemetry = setup.Telemetry;
        gateway = new(setup, clock, Events, toVehicle);
    }

    public IClock Clock => gateway.Clock;

    public EventJournal Events { get; }

    /// <summary>Returns once all have joined, or when interrupted.</summary>
    public static async Task<LocalCluster> Start(
        StackSetup setup,
        Action<Command> toVehicle,
        CancellationToken interrupt
    )
    {
        var cluster = new LocalCluster(setup, toVehicle);
        try
        {
            cluster.Launch(setup);
            await cluster.UntilFormed(interrupt);

            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    public StackStatus Status() => gateway.Status();

    public void Execute(OperatorCommand order) => gateway.Execute(order);

    public void Offer(IInput input)
    {
        if (input is not LidarPackets { Packets: var packets })
        {
            gateway.Offer(input);
            return;
        }

        Array.ForEach(packets, packet => cable.Send(packet.Bytes));
        telemetry?.Publish(Clock.Now, input);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(watchdogs.Select(watchdog => watchdog.DisposeAsync().AsTask()));
        await (listener?.DisposeAsync() ?? ValueTask.CompletedTask);
        await gateway.DisposeAsync();
        cable.Dispose();
    }

    /// <summary>
    /// Ports below those that the system hands to outgoing connections, so that none is taken while its node restarts.
    /// </summary>
    private static int FreePort(HashSet<int> taken)
    {
        while (true)
        {
            var at = new IPEndPoint(IPAddress.Loopback, Random.Shared.Next(20_000, 32_000));
            using Socket tcp = new(at.AddressFamily, SocketType.Stream, ProtocolType.Tcp),
                udp = new(at.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                tcp.Bind(at);
                udp.Bind(at);
                if (taken.Add(at.Port))
                {
                    return at.Port;
                }
            }
            catch (SocketException error)
                when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                // Try another.
            }
        }
    }

    /// <summary>This process's own address, as a node at that address reaches it. No packet is sent.</summary>
    private static IPAddress AddressToward(IPAddress node)
    {
        const int AnyPort = 9;
        using var probe = new Socket(node.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            probe.Connect(node, AnyPort);
            return ((IPEndPoint)probe.LocalEndPoint!).Address;
        }
        catch (SocketException error)
        {
            throw new BadInputException(
                $"tiller.cluster.rehearsal.hosts has {node}, which is out of reach: {error.Message}"
            );
        }
    }

    private async Task UntilFormed(CancellationToken interrupt)
    {
        var deadline = Clock.Now + FormsWithin;
        var incompleteAt = Clock.Now;
        while (Clock.Now - incompleteAt < SettlingTime && !interrupt.IsCancellationRequested)
        {
            incompleteAt = Status().Nodes.Count(node => node.Up) < watchdogs.Count ? Clock.Now : incompleteAt;
            if (Clock.Now > deadline)
            {
                throw new BadInputException(
                    $"The {watchdogs.Count} nodes did not form a cluster. {Events.Snapshot().LastOrDefault()?.Text}"
                );
            }

            await Task.Delay(50, CancellationToken.None);
        }
    }

    private void Launch(StackSetup setup)
    {
        var config = setup.Settings.Config;
        var nodes = NodeLayout.For(setup.Table);
        var given = ClusterSettings.In(config).Rehearsal.Hosts;
        var hosts = given.Length > 0 ? given : [.. nodes.Select(_ => "127.0.0.1")];
        if (hosts.Length != nodes.Count || !hosts.All(host => IPAddress.TryParse(host, out _)))
        {
            throw config.Fault("tiller.cluster.rehearsal.hosts", $"needs {nodes.Count} IP addresses");
        }

        HashSet<int> taken = [];
        var addresses = Array.ConvertAll(hosts, host => new IPEndPoint(IPAddress.Parse(host), FreePort(taken)));
        var gatewayPort = FreePort(taken);
        var seeds = string.Join(", ", addresses.Select(address => $"\"{address}\""));
        StackSetup SetupOf(int node, IPAddress gatewayHost) =>
            nodes[node]
                .Configure(
                    setup,
                    $$"""
                    tiller.node.host = "{{hosts[node]}}"
                    tiller.node.port = {{addresses[node].Port}}
                    tiller.node.lidar = "udp://{{addresses[node]}}"
                    tiller.cluster { nodes = [{{seeds}}], gateway-host = "{{gatewayHost}}", gateway-port = {{gatewayPort}} }
                    """
                );

        // The addresses are checked before any socket is aimed at them.
        _ = new Deployment(SetupOf(0, IPAddress.Loopback).Settings.Config);
        var ownAddress = AddressToward(addresses[0].Address);

        // The gateway shows the control node's certificate, so a rehearsal needs none of its own.
        var deployment = new Deployment(SetupOf(0, ownAddress).Settings.Config);
        listener = new(gateway.Gateway, deployment, ClusterContracts.For(setup.Table), Events);
        foreach (var (i, node) in nodes.Index())
        {
            watchdogs.Add(new(SetupOf(i, ownAddress), Events, logsOthers: false));
            if (node.Roles.Contains(Roles.Perception))
            {
                lidars.Add(addresses[i]);
            }
        }
    }
}

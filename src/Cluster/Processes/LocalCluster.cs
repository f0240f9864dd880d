using System.Net;
using System.Net.Sockets;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Cluster.Processes;

/// <summary>
/// The car's PCs as processes on this one: a node for each role, and a standby. This one stays outside them, as their
/// watchdogs and as the LiDAR's cable.
/// </summary>
internal sealed class LocalCluster : IRunningStack
{
    public const string Standby = "standby";

    /// <summary>Every node compiles its code at once, on a machine that may have two cores. In seconds.</summary>
    private const double FormsWithin = 90;

    private readonly List<Watchdog> watchdogs = [];
    private readonly List<IPEndPoint> lidars = [];
    private readonly UdpRelay cable;
    private readonly TelemetryTap? telemetry;

    private LocalCluster(StackSetup setup)
    {
        Events = new(Clock);
        Events.LogTo(setup.Logs);
        cable = new(lidars);
        telemetry = setup.Telemetry;
    }

    public IClock Clock => MonotonicClock.SinceBoot;

    public EventJournal Events { get; }

    /// <summary>Returns once all have joined, or when interrupted.</summary>
    public static async Task<LocalCluster> Start(
        StackSetup setup,
        Action<Command> toVehicle,
        CancellationToken interrupt
    )
    {
        var cluster = new LocalCluster(setup);
        try
        {
            cluster.Launch(setup, toVehicle);
            await cluster.UntilFormed(interrupt);

            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    public StackStatus Status() => watchdogs[0].Status();

    public void Execute(OperatorCommand order) => watchdogs[0].Execute(order);

    public void Offer(IInput input)
    {
        if (input is not LidarPackets { Packets: var packets })
        {
            watchdogs[0].Offer(input);
            return;
        }

        Array.ForEach(packets, packet => cable.Send(packet.Bytes));
        telemetry?.Publish(Clock.Now, input);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(watchdogs.Select(watchdog => watchdog.DisposeAsync().AsTask()));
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

    private static List<(string Name, string[] Roles)> NodesFor(StageTable table)
    {
        var alone = table.Roles.OrderBy(role => role != Roles.Control).Select(role => (role, new[] { role }));
        return [.. alone, (Standby, [.. table.Roles.Where(Roles.CanHaveStandby)])];
    }

    private async Task UntilFormed(CancellationToken interrupt)
    {
        var deadline = Clock.Now + FormsWithin;
        while (Status().Nodes.Count(node => node.Up) < watchdogs.Count && !interrupt.IsCancellationRequested)
        {
            if (Clock.Now > deadline)
            {
                throw new BadInputException(
                    $"The {watchdogs.Count} nodes did not form a cluster. {Events.Snapshot().LastOrDefault()?.Text}"
                );
            }

            await Task.Delay(50, CancellationToken.None);
        }
    }

    private void Launch(StackSetup setup, Action<Command> toVehicle)
    {
        var config = setup.Settings.Config;
        var nodes = NodesFor(setup.Table);
        var given = ClusterSettings.In(config).Rehearsal.Hosts;
        var hosts = given.Length > 0 ? given : [.. nodes.Select(_ => "127.0.0.1")];
        if (hosts.Length != nodes.Count || !hosts.All(host => IPAddress.TryParse(host, out _)))
        {
            throw config.Fault("tiller.cluster.rehearsal.hosts", $"needs {nodes.Count} IP addresses");
        }

        HashSet<int> taken = [];
        var ports = nodes.ConvertAll(_ => FreePort(taken));
        foreach (var (i, (name, roles)) in nodes.Index())
        {
            var lidar = new IPEndPoint(IPAddress.Parse(hosts[i]), ports[i]);
            var own = ConfigSource.FromText(
                "the local cluster",
                $$"""
                tiller.node { name = {{name}}, roles = [{{string.Join(", ", roles)}}], host = "{{hosts[
                    i
                ]}}", port = {{ports[i]}}, lidar = "udp://{{lidar}}" }
                tiller.node.standby = {{name == Standby}}
                tiller.cluster { control-host = "{{hosts[0]}}", control-port = {{ports[0]}} }
                """
            );
            var nodeSetup = setup with { Settings = StackSettings.In(config.With(own)) };
            watchdogs.Add(new(nodeSetup, roles.Contains(Roles.Control) ? toVehicle : null, Events));
            if (roles.Contains(Roles.Perception))
            {
                lidars.Add(lidar);
            }
        }
    }
}

using System.Net;
using System.Net.Sockets;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Cluster;
using Tiller.Host.Launching;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Settings;
using Tiller.Protocols.Ports;

namespace Tiller.Host.Driving;

/// <summary>The car's four PCs as four processes. This one stays outside them, as their launchers and as the LiDAR's cable.</summary>
internal sealed class LocalCluster : IRunningStack
{
    private static readonly (string Name, Role[] Roles)[] Pcs =
    [
        ("control", [Role.Control]),
        ("perception", [Role.Perception]),
        ("planning", [Role.Planning]),
        ("standby", [Role.Perception, Role.Planning]),
    ];

    private readonly List<Watchdog> launchers = [];
    private readonly List<IPEndPoint> lidars = [];
    private readonly UdpRelay cable;
    private readonly TelemetryTap? audience;

    private LocalCluster(TelemetryTap? audience) => (Events, cable, this.audience) = (new(Clock), new(lidars), audience);

    public IClock Clock => MonotonicClock.SinceBoot;

    public EventJournal Events { get; }

    /// <summary>Returns once all four have joined, or when interrupted.</summary>
    public static async Task<LocalCluster> Start(StackSetup setup, Action<Command> toVehicle, CancellationToken interrupt)
    {
        var rehearsal = new LocalCluster(setup.Telemetry);
        try
        {
            rehearsal.Launch(setup, toVehicle);
            for (var deadline = rehearsal.Clock.Now + 90; rehearsal.Status().Nodes.Count(node => node.Up) < Pcs.Length && !interrupt.IsCancellationRequested;)
            {
                await (rehearsal.Clock.Now < deadline
                    ? Task.Delay(50, CancellationToken.None)
                    : throw new BadInputException($"The four nodes did not form a cluster. {rehearsal.Events.Snapshot().LastOrDefault()?.Text}"));
            }

            return rehearsal;
        }
        catch
        {
            await rehearsal.DisposeAsync();
            throw;
        }
    }

    public StackStatus Status() => launchers[0].Status();

    public void Execute(OperatorCommand order) => launchers[0].Execute(order);

    public void Offer(IInput input)
    {
        if (input is not LidarPackets { Packets: var packets })
        {
            launchers[0].Offer(input);
            return;
        }

        Array.ForEach(packets, packet => cable.Send(packet.Bytes));
        audience?.Publish(Clock.Now, input);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(launchers.Select(launcher => launcher.DisposeAsync().AsTask()));
        cable.Dispose();
    }

    /// <summary>Ports below those that the system hands to outgoing connections, so that none is taken while its node restarts.</summary>
    private static int FreePort(HashSet<int> taken)
    {
        while (true)
        {
            var at = new IPEndPoint(IPAddress.Loopback, Random.Shared.Next(20_000, 32_000));
            using Socket tcp = new(at.AddressFamily, SocketType.Stream, ProtocolType.Tcp), udp = new(at.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                tcp.Bind(at);
                udp.Bind(at);
                if (taken.Add(at.Port))
                {
                    return at.Port;
                }
            }
            catch (SocketException error) when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                // Try another.
            }
        }
    }

    private void Launch(StackSetup setup, Action<Command> toVehicle)
    {
        var hosts = setup.Settings.Cluster.Rehearsal.Hosts is { Length: > 0 } given ? given : [.. Pcs.Select(_ => "127.0.0.1")];
        if (hosts.Length != Pcs.Length || !hosts.All(host => IPAddress.TryParse(host, out _)))
        {
            throw setup.Settings.Config.Fault("tiller.cluster.rehearsal.hosts", $"needs {Pcs.Length} IP addresses");
        }

        HashSet<int> taken = [];
        var ports = Array.ConvertAll(Pcs, _ => FreePort(taken));
        foreach (var (i, (name, roles)) in Pcs.Index())
        {
            var lidar = new IPEndPoint(IPAddress.Parse(hosts[i]), ports[i]);
            var own = ConfigSource.FromText("the rehearsal", $$"""
                tiller.node { name = {{name}}, roles = [{{string.Join(", ", roles)}}], host = "{{hosts[i]}}", port = {{ports[i]}}, lidar = "udp://{{lidar}}" }
                tiller.node.standby = {{name == "standby"}}
                tiller.cluster { control-host = "{{hosts[0]}}", control-port = {{ports[0]}} }
                """);
            launchers.Add(new(setup with { Settings = SettingsLoader.Load([.. setup.Settings.Config.Layers, own]) }, i == 0 ? toVehicle : null, Events));
            if (roles.Contains(Role.Perception))
            {
                lidars.Add(lidar);
            }
        }
    }
}

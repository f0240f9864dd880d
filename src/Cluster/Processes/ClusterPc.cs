using Tiller.Cluster.Gateways;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Processes;

/// <summary>What <c>tiller node</c> runs on one PC: a node behind its watchdog, the gateway, or both.</summary>
internal sealed class ClusterPc : IAsyncDisposable
{
    private readonly Watchdog? watchdog;
    private readonly GatewayListener? listener;

    /// <param name="setup">With this PC's part in its settings.</param>
    /// <param name="clock">Stamps the events, and on the gateway's PC the sensors' data.</param>
    /// <param name="toVehicle">Given on the gateway's PC only.</param>
    public ClusterPc(StackSetup setup, GatewayClock clock, Action<Command>? toVehicle)
    {
        var deployment = new Deployment(setup.Settings.Config);
        Events = new(clock);
        Events.LogTo(setup.Logs);
        Events.Added += happened => setup.Telemetry?.Publish(happened.Time, happened);
        Gateway = toVehicle is null ? null : new(setup, clock, Events, toVehicle);
        if (Gateway is not null && deployment.Gateway is not null)
        {
            listener = new(Gateway.Gateway, deployment, ClusterContracts.For(setup.Table), Events);
        }

        if (deployment.Node.Roles is not [])
        {
            watchdog = new(setup, Events, deployment.Node.Has(Roles.Control) ? Gateway?.Gateway : null);
        }
    }

    public EventJournal Events { get; }

    /// <summary>Null unless this PC is wired to the vehicle.</summary>
    public GatewayHost? Gateway { get; }

    public StackStatus Status() => Gateway?.Status() ?? watchdog!.Status();

    public void Execute(OperatorCommand order)
    {
        if (Gateway is null)
        {
            watchdog!.Execute(order);
        }
        else
        {
            Gateway.Execute(order);
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var part in new IAsyncDisposable?[] { listener, watchdog, Gateway }.OfType<IAsyncDisposable>())
        {
            await part.DisposeAsync();
        }
    }
}

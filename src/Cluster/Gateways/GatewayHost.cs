using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Gateways;

/// <summary>Runs the gateway in real time: one thread gives the vehicle its commands.</summary>
internal sealed class GatewayHost : IRunningStack
{
    private readonly PeriodicThread commander;

    /// <param name="setup">Has the gate's settings, and takes the telemetry.</param>
    /// <param name="clock">The one that stamps the sensors' data.</param>
    /// <param name="events">This PC's log.</param>
    /// <param name="toVehicle">Is called on the gateway's thread.</param>
    public GatewayHost(StackSetup setup, GatewayClock clock, EventJournal events, Action<Command> toVehicle)
    {
        Clock = clock;
        Events = events;
        Gateway = new(setup, clock, events);
        commander = new("gateway", Tick.Period, clock, () => Gateway.Drive(toVehicle));
        Gateway.Commanded += commander.Wake;
    }

    public Gateway Gateway { get; }

    public IClock Clock { get; }

    public EventJournal Events { get; }

    public StackStatus Status() => Gateway.Status();

    public void Offer(IInput input) => Gateway.Offer(input);

    public void Execute(OperatorCommand order) => Gateway.Execute(order);

    public ValueTask DisposeAsync()
    {
        commander.Dispose();
        return ValueTask.CompletedTask;
    }
}

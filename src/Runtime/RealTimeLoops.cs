using Tiller.Core.Messages;
using Tiller.Core.Timing;

namespace Tiller.Runtime;

/// <summary>
/// The two threads that make a stack run in real time: one beats the tick, one carries the gate's command to the
/// vehicle.
/// </summary>
internal sealed class RealTimeLoops : IDisposable
{
    private readonly PeriodicThread ticker;
    private readonly PeriodicThread gate;

    public RealTimeLoops(DrivingStack stack, Action<Command> toVehicle)
    {
        var clock = stack.Clock;
        gate = new("gate", Tick.Period, clock, () =>
        {
            var basis = stack.Control;
            toVehicle(stack.Command());
            stack.Latency.Observe(basis?.Plan);
        });
        stack.Commanded += gate.Wake;
        ticker = new("tick", Tick.Period, clock, () => stack.Offer(new Tick(clock.Now)));
    }

    public void Dispose()
    {
        ticker.Dispose();
        gate.Dispose();
    }
}

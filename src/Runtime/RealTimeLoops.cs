using Tiller.Core.Messages;
using Tiller.Core.Timing;

namespace Tiller.Runtime;

/// <summary>
/// The two threads that make a stack run in real time: one beats the tick, one carries the gate's command to the
/// vehicle or the gateway.
/// </summary>
internal sealed class RealTimeLoops : IDisposable
{
    private readonly PeriodicThread ticker;
    private readonly PeriodicThread gate;

    /// <param name="stack">Gives the clock, and says when it has a new command.</param>
    /// <param name="tick">Offers a tick.</param>
    /// <param name="sendCommand">Is called once in each period, and for each new command.</param>
    public RealTimeLoops(DrivingStack stack, Action tick, Action sendCommand)
    {
        gate = new("gate", Tick.Period, stack.Clock, sendCommand);
        stack.Commanded += gate.Wake;
        ticker = new("tick", Tick.Period, stack.Clock, tick);
    }

    public void Dispose()
    {
        ticker.Dispose();
        gate.Dispose();
    }
}

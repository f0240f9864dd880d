using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Runtime;

/// <summary>Every stage in this process, in real time.</summary>
internal sealed class OnePcStack : IRunningStack
{
    private readonly DrivingStack stack;
    private readonly RealTimeLoops loops;

    public OnePcStack(StackSetup setup, Action<Command> toVehicle)
    {
        stack = new(setup, MonotonicClock.SinceBoot);
        stack.Events.LogTo(setup.Logs);
        loops = new(stack, tick: () => stack.Offer(new Tick(Clock.Now)), SendCommand);

        void SendCommand()
        {
            var basis = stack.Control;
            toVehicle(stack.Command());
            stack.Latency.Observe(basis?.Plan);
        }
    }

    public IClock Clock => stack.Clock;

    public EventJournal Events => stack.Events;

    public StackStatus Status() => stack.Status();

    public void Offer(IInput input) => stack.Offer(input);

    public void Execute(OperatorCommand order) => stack.Execute(order);

    public ValueTask DisposeAsync()
    {
        loops.Dispose();
        return stack.DisposeAsync();
    }
}

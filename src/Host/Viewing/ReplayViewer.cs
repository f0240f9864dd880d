using System.Diagnostics;
using Tiller.Core;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;

namespace Tiller.Host.Viewing;

/// <summary>Shows a replay on the dashboard, at the pace at which it was driven.</summary>
internal sealed class ReplayViewer(StackSetup setup, Action<string> say) : IAsyncDisposable
{
    private readonly Stopwatch wall = new();
    private OperatorServices? cockpit;

    public async Task BeforeTick(DrivingStack stack, double time)
    {
        cockpit ??= await OperatorServices.Open(setup, stack.Status, stack.Events, _ => throw new BadInputException("A replay takes no orders."), say);
        wall.Start();
        await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(time - wall.Elapsed.TotalSeconds, 0, 1)));
    }

    public ValueTask DisposeAsync() => cockpit?.DisposeAsync() ?? default;
}

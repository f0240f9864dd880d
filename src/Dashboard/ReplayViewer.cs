using System.Diagnostics;
using Tiller.Core;
using Tiller.Runtime;
using Tiller.Runtime.Table;

namespace Tiller.Dashboard;

/// <summary>Shows a replay on the dashboard, at the pace at which it was driven.</summary>
internal sealed class ReplayViewer(StackSetup setup, DashboardRequest dashboard) : IAsyncDisposable
{
    /// <summary>Seconds. A gap in the recording does not hold up the replay for longer.</summary>
    private const double MaxWait = 1;

    private readonly Stopwatch wall = new();
    private OperatorServer? server;

    public async Task BeforeTick(DrivingStack stack, double time)
    {
        server ??= await OperatorServer.Start(
            setup,
            new(stack.Status, stack.Events, _ => throw new BadInputException("A replay takes no orders.")),
            dashboard
        );
        wall.Start();
        await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(time - wall.Elapsed.TotalSeconds, 0, MaxWait)));
    }

    public ValueTask DisposeAsync() => server?.DisposeAsync() ?? default;
}

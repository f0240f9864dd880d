using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Host.Pipeline;
using Tiller.Host.Viewing;

namespace Tiller.Host.Operating;

/// <summary>All that a running stack offers its operator: the server, the dashboard if it was asked for, and the log.</summary>
internal sealed class OperatorServices(OperatorServer? server, EventLog? log) : IAsyncDisposable
{
    /// <param name="mayLackPort">Drives may run side by side, so for them a default port that is taken is no reason to stop.</param>
    public static async Task<OperatorServices> Open(StackSetup setup, Func<StackStatus> status, EventJournal events, Action<OperatorCommand> obey, Action<string> say, bool mayLackPort = true)
    {
        var (settings, server) = (setup.Settings, (OperatorServer?)null);
        var dashboard = setup.Shown is { } shown ? new DashboardPage(setup, shown.Header, status, events) : null;
        try
        {
            server = await OperatorServer.Start(settings, status, obey, dashboard);
            setup.Shown?.Announce($"The dashboard is at http://127.0.0.1:{server.Port}/");
        }
        catch (BadInputException taken) when (mayLackPort && dashboard is null && !settings.Config.UserSets("tiller.view.port") && !settings.Config.UserSets("tiller.view.host"))
        {
            say(taken.Message);
        }

        return new(server, settings.LogFile is { } path ? new(path, events, say) : null);
    }

    public async ValueTask DisposeAsync()
    {
        await (server?.DisposeAsync() ?? default);
        await (log?.DisposeAsync() ?? default);
    }
}

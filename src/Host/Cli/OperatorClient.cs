using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Runtime.Operating;

namespace Tiller.Host.Cli;

/// <summary>The HTTP client for the <see cref="OperatorServer"/> of a stack on this PC.</summary>
internal sealed class OperatorClient(int port) : IDisposable
{
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan ConfirmationTimeout = TimeSpan.FromSeconds(3);

    /// <summary>Longer, because the new planner runs in shadow before it takes over or is refused.</summary>
    private static readonly TimeSpan SwapTimeout = TimeSpan.FromSeconds(9);

    /// <summary>One tick of the stack.</summary>
    private static readonly TimeSpan PollPeriod = TimeSpan.FromMilliseconds(20);

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new($"http://127.0.0.1:{port}"),
        Timeout = RequestTimeout,
    };

    /// <summary>
    /// Sends the command, if there is one, and waits for a status that confirms it. That the server accepted a stop
    /// does not show that it reached the control node.
    /// </summary>
    public async Task<(StackStatus Status, bool Confirmed)> Execute(
        OperatorCommand? command,
        CancellationToken interrupt
    )
    {
        var before = await GetStatus(interrupt);
        if (command is not null)
        {
            await Post(command, interrupt);
        }

        var timeout = command?.Kind == OperatorCommandKind.Swap ? SwapTimeout : ConfirmationTimeout;
        var waited = Stopwatch.StartNew();
        while (true)
        {
            var status = await GetStatus(interrupt);
            var confirmed = IsConfirmed(command, before, status);
            if (confirmed || waited.Elapsed > timeout)
            {
                return (status, confirmed);
            }

            await Task.Delay(PollPeriod, interrupt);
        }
    }

    public void Dispose() => http.Dispose();

    /// <summary>Whether a status shows the command carried out or, for a swap, refused.</summary>
    private static bool IsConfirmed(OperatorCommand? command, StackStatus before, StackStatus now) =>
        command?.Kind switch
        {
            OperatorCommandKind.Stop => now.Stopped,
            OperatorCommandKind.Resume => !now.Stopped,
            OperatorCommandKind.Swap => now.Choice is not null && now.Choice.Request != (before.Choice?.Request ?? -1),
            _ => true,
        };

    private async Task<StackStatus> GetStatus(CancellationToken interrupt) =>
        await http.GetFromJsonAsync<StackStatus>(OperatorServer.StatusRoute, OperatorServer.Json, interrupt)
        ?? throw new JsonException();

    private async Task Post(OperatorCommand command, CancellationToken interrupt)
    {
        var body = new
        {
            command.Kind,
            command.Target,
            command.For,
            command.By,
        };
        using var answer = await http.PostAsJsonAsync(OperatorServer.OrdersRoute, body, OperatorServer.Json, interrupt);
        if (answer.StatusCode == HttpStatusCode.BadRequest)
        {
            throw new BadInputException(await answer.Content.ReadAsStringAsync(interrupt));
        }

        answer.EnsureSuccessStatusCode();
    }
}

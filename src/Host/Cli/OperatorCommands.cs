using System.CommandLine;
using System.Net.Http.Json;
using System.Text.Json;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Runtime.Operating;

namespace Tiller.Host.Cli;

/// <summary>The commands that act on a stack that is running on this PC.</summary>
internal static class OperatorCommands
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public static IEnumerable<Command> Create()
    {
        yield return Acting(new("status", "Show the nodes, the channels and what the car is doing."), _ => null);
        yield return Acting(new("stop", "Stop the car in its lane, and hold it until resume."), _ =>
            new(OperatorCommandKind.Stop)
        );
        yield return Acting(
            new("resume", "Engage: let a car that is held, or ready, move off.") { Aliases = { "engage" } },
            _ => new(OperatorCommandKind.Resume)
        );
        yield return Inject();
        yield return new("swap", "Change a part of the stack while it drives.") { SwapPlanner() };
    }

    private static Command SwapPlanner()
    {
        var name = new Argument<string>("NAME")
        {
            Description = "A built-in planner, or a plug-in that the running stack was given.",
        };
        return Acting(
            new("planner", "Run another planner in shadow, and let it take over once it has a safe path.") { name },
            parsed => new(OperatorCommandKind.Swap, parsed.GetRequiredValue(name))
        );
    }

    /// <summary>Whether a status shows the order carried out or, for a swap, given up.</summary>
    private static bool IsSettled(OperatorCommand? order, StackStatus before, StackStatus now) =>
        order?.Kind switch
        {
            OperatorCommandKind.Stop => now.Stopped,
            OperatorCommandKind.Resume => !now.Stopped,
            OperatorCommandKind.Swap => now.Choice is not null && now.Choice.Request != (before.Choice?.Request ?? -1),
            _ => true,
        };

    private static Command Inject()
    {
        var faults = Enum.GetValues<OperatorCommandKind>()
            .Where(kind => new OperatorCommand(kind).IsFault)
            .ToDictionary(kind => SettingsBinder.KeyOf(kind.ToString()));
        var kind = new Argument<string>("KIND") { Description = "The fault." }.AcceptOnlyFromAmong([.. faults.Keys]);
        var target = new Argument<string?>("TARGET")
        {
            Description = "A stage, a sensor, or for kill a role.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var seconds = new Option<double>("--for")
        {
            Description = "How long it lasts, in seconds.",
            DefaultValueFactory = _ => 5,
            HelpName = "S",
        };
        var by = new Option<double?>("--by")
        {
            Description = "Seconds a message for slow (0.25), metres for gps-jump (5).",
            HelpName = "N",
        };
        return Acting(
            new("inject", "Cause a fault, to see the car cope with it.") { kind, target, seconds, by },
            parsed =>
            {
                var fault = faults[parsed.GetRequiredValue(kind)];
                var amount = fault switch
                {
                    OperatorCommandKind.Slow => parsed.GetValue(by) ?? 0.25,
                    OperatorCommandKind.GpsJump => parsed.GetValue(by) ?? 5,
                    _ => 0,
                };
                return new OperatorCommand(
                    fault,
                    parsed.GetValue(target),
                    fault is OperatorCommandKind.Crash or OperatorCommandKind.Kill ? 0 : parsed.GetValue(seconds),
                    amount
                );
            }
        );
    }

    /// <summary>
    /// Sends the order, if there is one, and waits for a status that shows it done: a stop must never be merely
    /// assumed.
    /// </summary>
    private static Command Acting(Command command, Func<ParseResult, OperatorCommand?> orderOf)
    {
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var (port, order, streams) = (
                    CommonOptions.Settings(parsed).View.Port,
                    orderOf(parsed),
                    parsed.InvocationConfiguration
                );
                using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
                {
                    BaseAddress = new($"http://127.0.0.1:{port}"),
                    Timeout = 2 * Patience,
                };
                try
                {
                    var (status, settled) = await Exchange(http, order, interrupt);
                    var swap = order?.Kind == OperatorCommandKind.Swap ? status.Choice : null;
                    await streams.Output.WriteLineAsync(
                        parsed.GetValue(CommonOptions.Json) ? JsonSerializer.Serialize(status, OperatorServer.Json)
                        : order is null ? Describe(status)
                        : $"{order}: {(!settled ? "NOT CONFIRMED; is the control node up?" : swap?.Note ?? (order.IsFault ? "sent" : "done"))}"
                    );
                    return settled && (swap is null || swap.Planner == order!.Target)
                        ? ExitCode.Success
                        : ExitCode.Failed;
                }
                catch (Exception error) when (error is HttpRequestException or JsonException or TaskCanceledException)
                {
                    await streams.Error.WriteLineAsync(
                        $"tiller: no running stack answers on 127.0.0.1:{port} (tiller.view.port)."
                    );
                    return ExitCode.Failed;
                }
            }
        );
        return command;
    }

    private static async Task<(StackStatus, bool Settled)> Exchange(
        HttpClient http,
        OperatorCommand? order,
        CancellationToken interrupt
    )
    {
        async Task<StackStatus> Status() =>
            await http.GetFromJsonAsync<StackStatus>(OperatorServer.StatusRoute, OperatorServer.Json, interrupt)
            ?? throw new JsonException();
        var before = await Status();
        if (order is not null)
        {
            using var answer = await http.PostAsJsonAsync(
                OperatorServer.OrdersRoute,
                new
                {
                    order.Kind,
                    order.Target,
                    order.For,
                    order.By,
                },
                OperatorServer.Json,
                interrupt
            );
            _ =
                answer.StatusCode == System.Net.HttpStatusCode.BadRequest
                    ? throw new BadInputException(await answer.Content.ReadAsStringAsync(interrupt))
                    : answer.EnsureSuccessStatusCode();
        }

        for (var waited = System.Diagnostics.Stopwatch.StartNew(); ; await Task.Delay(20, interrupt))
        {
            var status = await Status();
            if (
                IsSettled(order, before, status)
                || waited.Elapsed > (order?.Kind == OperatorCommandKind.Swap ? 3 * Patience : Patience)
            )
            {
                return (status, IsSettled(order, before, status));
            }
        }
    }

    private static string Describe(StackStatus status) =>
        string.Join(
            Environment.NewLine,
            (string[])
                [
                    $"{status.Engagement?.ToString().ToLowerInvariant() ?? "engagement unknown"}, "
                        + $"{status.Speed ?? 0:0.0} m/s, {status.Planner ?? "no plan yet"}"
                        + $"{(status.Reason is null ? "" : $": {status.Reason}")}",
                    "",
                    .. status.Nodes.Select(node =>
                        $"{node.Name, -12} {(node.Up ? "up" : "DOWN"), -4} pid {node.Pid, -7} {node.Stages.Sum(stage => stage.Restarts), 3} restarts  "
                        + string.Join(
                            ", ",
                            node.Roles.Select(role =>
                                $"{role.ToString().ToLowerInvariant()}{(!node.Up ? "" : node.Active.Contains(role) ? " (active)" : " (standby)")}"
                            )
                        )
                    ),
                    "",
                    .. status.Channels.Select(channel =>
                        $"{channel.Name, -12} {channel.State, -4} {(channel.Age is { } age ? $"{1000 * age, 6:0} ms old" : "never heard")}"
                    ),
                ]
        );
}

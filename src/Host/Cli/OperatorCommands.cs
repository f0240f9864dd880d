using System.CommandLine;
using System.Text.Json;
using Tiller.Configuration;
using Tiller.Dashboard;
using Tiller.Runtime.Operating;

namespace Tiller.Host.Cli;

/// <summary>The commands that act on a stack that is running on this PC.</summary>
internal static class OperatorCommands
{
    /// <summary>Seconds that <c>inject slow</c> adds to each message, unless the user gives --by.</summary>
    private const double DefaultSlowdown = 0.25;

    /// <summary>Metres by which <c>inject gps-jump</c> moves the fixes, unless the user gives --by.</summary>
    private const double DefaultGpsJump = 5;

    private static readonly Dictionary<string, OperatorCommandKind> FaultsByName = Enum.GetValues<OperatorCommandKind>()
        .Where(kind => new OperatorCommand(kind).IsFault)
        .ToDictionary(kind => SettingsBinder.KeyOf(kind.ToString()));

    private static readonly Argument<string> FaultKind = new Argument<string>("KIND")
    {
        Description = "The fault.",
    }.AcceptOnlyFromAmong([.. FaultsByName.Keys]);
    private static readonly Argument<string?> FaultTarget = new("TARGET")
    {
        Description = "A stage, a sensor, or for kill, freeze, partition and reboot a role.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<double> FaultSeconds = new("--for")
    {
        Description = "How long it lasts, in seconds.",
        DefaultValueFactory = _ => 5,
        HelpName = "S",
    };
    private static readonly Option<double?> FaultAmount = new("--by")
    {
        Description = $"Seconds a message for slow ({DefaultSlowdown}), metres for gps-jump ({DefaultGpsJump}).",
        HelpName = "N",
    };
    private static readonly Argument<string> PlannerName = new("NAME")
    {
        Description = "A built-in planner, or a plug-in that the running stack was given.",
    };

    public static IEnumerable<Command> Create()
    {
        var status = new Command("status", "Show the nodes, the channels and what the car is doing.");
        SetUp(status, _ => null);

        var stop = new Command("stop", "Stop the car in its lane, and hold it until resume.");
        SetUp(stop, _ => new(OperatorCommandKind.Stop));

        var resume = new Command("resume", "Engage: let a car that is held, or ready, move off.")
        {
            Aliases = { "engage" },
        };
        SetUp(resume, _ => new(OperatorCommandKind.Resume));

        var inject = new Command("inject", "Cause a fault, to see the car cope with it.")
        {
            FaultKind,
            FaultTarget,
            FaultSeconds,
            FaultAmount,
        };
        SetUp(inject, ReadFault);

        var planner = new Command(
            "planner",
            "Run another planner in shadow, and let it take over once it has a safe path."
        )
        {
            PlannerName,
        };
        SetUp(planner, parsed => new(OperatorCommandKind.Swap, parsed.GetRequiredValue(PlannerName)));
        var swap = new Command("swap", "Change a part of the stack while it drives.") { planner };

        return [status, stop, resume, inject, swap];
    }

    /// <param name="command">Gets the common options and its action.</param>
    /// <param name="readRequest">Gives the operator command to send, or null to ask only for the status.</param>
    private static void SetUp(Command command, Func<ParseResult, OperatorCommand?> readRequest)
    {
        CommonOptions.AddTo(command);
        command.SetAction((parsed, interrupt) => Run(parsed, readRequest(parsed), interrupt));
    }

    private static OperatorCommand ReadFault(ParseResult parsed)
    {
        var kind = FaultsByName[parsed.GetRequiredValue(FaultKind)];
        var isInstant = kind is OperatorCommandKind.Crash or OperatorCommandKind.Kill;
        var amount = kind switch
        {
            OperatorCommandKind.Slow => parsed.GetValue(FaultAmount) ?? DefaultSlowdown,
            OperatorCommandKind.GpsJump => parsed.GetValue(FaultAmount) ?? DefaultGpsJump,
            _ => 0,
        };
        return new(kind, parsed.GetValue(FaultTarget), isInstant ? 0 : parsed.GetValue(FaultSeconds), amount);
    }

    private static async Task<int> Run(ParseResult parsed, OperatorCommand? request, CancellationToken interrupt)
    {
        var port = CommonOptions.Settings(parsed).View.Port;
        var streams = parsed.InvocationConfiguration;
        using var client = new OperatorClient(port);
        try
        {
            var (status, confirmed) = await client.Execute(request, interrupt);
            await streams.Output.WriteLineAsync(
                parsed.GetValue(CommonOptions.Json)
                    ? JsonSerializer.Serialize(status, OperatorServer.Json)
                    : Describe(request, status, confirmed)
            );
            var wasRefused = request?.Kind == OperatorCommandKind.Swap && status.Choice?.Planner != request.Target;
            return confirmed && !wasRefused ? ExitCode.Success : ExitCode.Failed;
        }
        catch (Exception error) when (error is HttpRequestException or JsonException or TaskCanceledException)
        {
            await streams.Error.WriteLineAsync(
                $"tiller: no running stack answers on 127.0.0.1:{port} (tiller.view.port)."
            );
            return ExitCode.Failed;
        }
    }

    private static string Describe(OperatorCommand? request, StackStatus status, bool confirmed)
    {
        if (request is null)
        {
            return StatusDisplay.Describe(status);
        }

        if (!confirmed)
        {
            return $"{request}: NOT CONFIRMED; is the control node up?";
        }

        var swapNote = request.Kind == OperatorCommandKind.Swap ? status.Choice?.Note : null;
        return $"{request}: {swapNote ?? (request.IsFault ? "sent" : "done")}";
    }
}

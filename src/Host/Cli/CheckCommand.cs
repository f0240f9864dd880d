using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Host.Linking;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Cli;

internal static class CheckCommand
{
    public static Command Create()
    {
        var route = new Option<string>("--route")
        {
            Description = "A route or scenario file, to check that the car stands on it.",
            HelpName = "FILE",
        };
        var seconds = new Option<double>("--seconds")
        {
            Description = "How long to listen.",
            DefaultValueFactory = _ => 3,
            HelpName = "N",
        };
        var steering = new Option<bool>("--steering")
        {
            Description = "Also turn the wheels at standstill, with the brake on, to measure their sign and scale.",
        };
        var command = new Command(
            "check",
            "Listen to MORAI or a vehicle, and say what arrives, what is missing and what to change."
        )
        {
            CommonOptions.Link,
            route,
            seconds,
            steering,
        };
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var settings = LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed));
                var setup = parsed.GetValue(route) is { } path
                    ? CourseSource.Load(path, null, settings, CommonOptions.Warn(parsed)).Setup
                    : new(settings, settings.Vehicle, new() { SpeedLimit = settings.SpeedLimit }, settings.Frame);
                var listen = parsed.GetValue(seconds) is >= 0.1 and <= 3600 and var given
                    ? given
                    : throw new BadInputException("--seconds must be from 0.1 to 3600");
                var findings = await LinkCheck.Run(
                    LinkSession.SetupFor(settings, setup),
                    setup,
                    listen,
                    parsed.GetValue(steering),
                    interrupt
                );
                await parsed.InvocationConfiguration.Output.WriteLineAsync(
                    parsed.GetValue(CommonOptions.Json)
                        ? JsonSerializer.Serialize(findings, OutputJson.Options(decimals: 3))
                        : Describe(findings)
                );
                return findings.Passed ? ExitCode.Success : ExitCode.Failed;
            }
        );
        return command;
    }

    private static string Describe(Findings findings) =>
        string.Join(
            Environment.NewLine,
            (string[])
                [
                    .. findings.Ports.SelectMany(port =>
                        (string[])
                            [
                                $"{(port.Advice is null ? "ok  " : port.Needed ? "FAIL" : "--  ")} {port.Name, -14} {port.Address, -24} {port.Rate, 6:0.0}/s  {DriveDisplay.Printable(port.Form ?? "")}"
                                    + (port.Dropped > 0 ? $" ({port.Dropped} dropped)" : ""),
                                .. port.Advice is null
                                    ? []
                                    : (string[])[$"     {(port.Needed ? "" : "Optional. ")}{port.Advice}"],
                            ]
                    ),
                    .. findings.Notes,
                    .. findings.Steering is { } steering ? [steering.Advice] : (string[])[],
                    findings.Passed ? "Ready to drive." : "Not ready to drive.",
                ]
        );
}

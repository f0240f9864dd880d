using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Host.Linking;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Cli;

/// <summary><c>tiller check</c>: tests a link's set-up before a drive.</summary>
internal static class CheckCommand
{
    private static readonly Option<string> Route = new("--route")
    {
        Description = "A route or scenario file, to check that the car stands on it.",
        HelpName = "FILE",
    };
    private static readonly Option<double> Seconds = new("--seconds")
    {
        Description = "How long to listen.",
        DefaultValueFactory = _ => 3,
        HelpName = "N",
    };
    private static readonly Option<bool> Steering = new("--steering")
    {
        Description = "Also turn the wheels at standstill, with the brake on, to measure their sign and scale.",
    };

    public static Command Create()
    {
        var command = new Command(
            "check",
            "Listen to MORAI or a vehicle, and say what arrives, what is missing and what to change."
        )
        {
            CommonOptions.Link,
            Route,
            Seconds,
            Steering,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed));
        var setup = parsed.GetValue(Route) is { } path
            ? CourseSource.Load(path, null, settings, CommonOptions.Warn(parsed)).Setup
            : new(settings, settings.Vehicle, new() { SpeedLimit = settings.SpeedLimit }, settings.Frame);
        var seconds = parsed.GetValue(Seconds);
        if (seconds is not (>= 0.1 and <= 3600))
        {
            throw new BadInputException("--seconds must be from 0.1 to 3600");
        }

        var linkSetup = LinkSession.SetupFor(settings, setup);
        var findings = await LinkCheck.Run(linkSetup, setup, seconds, parsed.GetValue(Steering), interrupt);
        await parsed.InvocationConfiguration.Output.WriteLineAsync(
            parsed.GetValue(CommonOptions.Json)
                ? JsonSerializer.Serialize(findings, OutputJson.Options(decimals: 3))
                : Describe(findings)
        );
        return findings.Passed ? ExitCode.Success : ExitCode.Failed;
    }

    private static string Describe(LinkFindings findings)
    {
        List<string> lines = [.. findings.Ports.SelectMany(DescribePort), .. findings.Notes];
        if (findings.Steering is { } steering)
        {
            lines.Add(steering.Advice);
        }

        lines.Add(findings.Passed ? "Ready to drive." : "Not ready to drive.");
        return string.Join(Environment.NewLine, lines);
    }

    private static IEnumerable<string> DescribePort(PortFinding port)
    {
        var state = port switch
        {
            { Advice: null } => "ok  ",
            { Needed: true } => "FAIL",
            _ => "--  ",
        };
        var form = DriveDisplay.Printable(port.Form ?? "");
        var dropped = port.Dropped > 0 ? $" ({port.Dropped} dropped)" : "";
        var buffer = port is { Name: "LiDAR", ReceiveBufferBytes: { } bytes }
            ? $" (receive buffer {bytes / ReceiveBuffer.BytesPerKibibyte} KiB)"
            : "";
        yield return $"{state} {port.Name, -14} {port.Address, -24} {port.Rate, 6:0.0}/s  {form}{dropped}{buffer}";
        if (port.Advice is not null)
        {
            yield return $"     {(port.Needed ? "" : "Optional. ")}{port.Advice}";
        }
    }
}

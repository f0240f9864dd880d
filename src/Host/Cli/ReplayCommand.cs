using System.CommandLine;
using System.Text.Json;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Host.Settings;
using Tiller.Recording.Drives;
using Tiller.Runtime.Table;

namespace Tiller.Host.Cli;

internal static class ReplayCommand
{
    /// <summary>
    /// A recording must not decide where this PC listens or writes, so these keys go back to their defaults.
    /// </summary>
    private static readonly string[] OwnKeys = ["tiller.view.host", "tiller.view.port", "tiller.log-file"];

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "A drive.mcap from --record." };
        var command = new Command(
            "replay",
            "Run the stack again on a recording, and say where its commands first differ."
        )
        {
            file,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            CommonOptions.View,
        };
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var recording = new DriveRecording(parsed.GetRequiredValue(file), CommonOptions.Warn(parsed));
                var recorded = recording.Setup!.Open();
                var changes = CommonOptions.Layers(parsed);

                var own = OwnKeys.Select(key =>
                    ConfigSource.FromAssignment(
                        $"{key}={LayeredConfig.Defaults.Hocon.GetString(key) ?? "null"}",
                        "the replay"
                    )
                );
                var settings = SettingsLoader.Load([.. recorded.Settings.Config.Layers, .. own, .. changes]);
                var vehicle = changes.Any(layer => layer.Sets("tiller.vehicle") || layer.Sets("tiller.vehicles"))
                    ? settings.Vehicle
                    : recorded.Vehicle;
                var course = changes.Any(layer => layer.Sets("tiller.speed-limit"))
                    ? recorded.Course with
                    {
                        SpeedLimit = settings.SpeedLimit,
                    }
                    : recorded.Course;
                var shown = CommonOptions.Dashboard(
                    parsed,
                    new(Path.GetFileName(parsed.GetRequiredValue(file)), course, vehicle, default)
                );
                var wanted = new StackSetup(settings, vehicle, course, recorded.Frame)
                {
                    Telemetry = CommonOptions.Telemetry(parsed),
                };
                await using var viewing = shown is null ? null : new ReplayViewer(wanted, shown);
                var result = await new Replay(recording, recorded, wanted)
                {
                    BeforeTick = viewing is null ? null : viewing.BeforeTick,
                }.Run(interrupt);
                _ =
                    result.Commands > 0
                        ? 0
                        : throw new BadInputException(
                            parsed.GetRequiredValue(file),
                            "it ends before its first whole chunk, so there is nothing to replay"
                        );
                await parsed.InvocationConfiguration.Output.WriteLineAsync(
                    parsed.GetValue(CommonOptions.Json)
                        ? JsonSerializer.Serialize(result, OperatorServer.Json)
                        : Describe(result)
                );
                return result.Identical && !interrupt.IsCancellationRequested ? ExitCode.Success : ExitCode.Failed;
            }
        );
        return command;
    }

    private static string Describe(ReplayResult result)
    {
        static string Words(Core.Messages.Command command) =>
            $"throttle {command.Throttle:0.######}, brake {command.Brake:0.######}, steer {command.Steer:0.######}, {command.Gear}";
        var against =
            result.Mode == Recorder.LockStep ? "the recorded ones" : "a replay with the recorded configuration";
        return result.FirstDifference is not { } first
            ? $"All {result.Commands} commands in {result.Duration:0.00} s are identical to {against} (digest {result.Digest})."
            : $"""
                The commands first differ at {first.Time:0.00} s from {against}; {result.Differing} of {result.Commands} differ.
                  expected  {Words(first.Expected)}
                  replayed  {Words(first.Replayed)}
                """;
    }
}

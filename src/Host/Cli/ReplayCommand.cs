using System.CommandLine;
using System.Text.Json;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Host.Settings;
using Tiller.Recording.Drives;
using Tiller.Runtime.Table;

namespace Tiller.Host.Cli;

/// <summary><c>tiller replay</c>: runs the stack on a recording's inputs, and compares its commands.</summary>
internal static class ReplayCommand
{
    /// <summary>
    /// A recording must not decide where this PC listens or writes, so these keys go back to their defaults.
    /// </summary>
    private static readonly string[] OwnKeys = ["tiller.view.host", "tiller.view.port", "tiller.log-file"];

    private static readonly Argument<string> RecordingFile = new("FILE")
    {
        Description = "A drive.mcap from --record.",
    };

    public static Command Create()
    {
        var command = new Command(
            "replay",
            "Run the stack again on a recording, and say where its commands first differ."
        )
        {
            RecordingFile,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            CommonOptions.View,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        var path = parsed.GetRequiredValue(RecordingFile);
        var recording = new DriveRecording(path, CommonOptions.Warn(parsed));
        var recorded = recording.Setup!.Open();
        var wanted = WithChanges(recorded, parsed);
        var dashboard = CommonOptions.Dashboard(
            parsed,
            new(Path.GetFileName(path), wanted.Course, wanted.Vehicle, default)
        );
        await using var viewer = dashboard is null ? null : new ReplayViewer(wanted, dashboard);
        var replay = new Replay(recording, recorded, wanted) { BeforeTick = viewer is null ? null : viewer.BeforeTick };
        var result = await replay.Run(interrupt);
        if (result.Commands == 0)
        {
            throw new BadInputException(path, "it ends before its first whole chunk, so there is nothing to replay");
        }

        await parsed.InvocationConfiguration.Output.WriteLineAsync(
            parsed.GetValue(CommonOptions.Json)
                ? JsonSerializer.Serialize(result, OperatorServer.Json)
                : Describe(result)
        );
        return result.Identical && !interrupt.IsCancellationRequested ? ExitCode.Success : ExitCode.Failed;
    }

    /// <summary>The recorded set-up with the command line's settings over it.</summary>
    public static StackSetup WithChanges(StackSetup recorded, ParseResult parsed)
    {
        var changes = CommonOptions.Layers(parsed);
        bool IsChanged(string key) => changes.Any(layer => layer.Sets(key));

        var settings = SettingsLoader.Load([
            .. recorded.Settings.Config.Layers,
            .. OwnKeys.Select(ResetToDefault),
            .. changes,
        ]);
        var vehicle = IsChanged("tiller.vehicle") || IsChanged("tiller.vehicles") ? settings.Vehicle : recorded.Vehicle;
        var course = recorded.Course;
        if (IsChanged("tiller.speed-limit"))
        {
            course = course with { SpeedLimit = settings.SpeedLimit };
        }

        return new(settings, vehicle, course, recorded.Frame) { Telemetry = CommonOptions.Telemetry(parsed) };
    }

    private static ConfigSource ResetToDefault(string key) =>
        ConfigSource.FromAssignment($"{key}={LayeredConfig.Defaults.Hocon.GetString(key) ?? "null"}", "the replay");

    private static string Describe(ReplayResult result) =>
        result.Given is { } given
            ? $"{Describe(given)}{Environment.NewLine}{DescribeExact(result)}"
            : DescribeExact(result);

    private static string Describe(GivenDifference given)
    {
        var sizes =
            $"Against the commands that the car was given, the steering differs by {given.SteerRms:0.0000} rad RMS "
            + $"(at most {given.SteerMax:0.0000}), and the pedals by {given.PedalRms:0.000} (at most {given.PedalMax:0.000}).";
        return given.FirstDeparture is not { } first
            ? $"{sizes} No large difference lasts."
            : $"""
                {sizes} The first large difference that lasts begins at {first.Time:0.00} s.
                  given     {Describe(first.Expected)}
                  replayed  {Describe(first.Replayed)}
                """;
    }

    private static string DescribeExact(ReplayResult result)
    {
        var against =
            result.Mode == Recorder.LockStep ? "the recorded ones" : "a replay with the recorded configuration";
        if (result.FirstDifference is not { } first)
        {
            return $"All {result.Commands} commands in {result.Duration:0.00} s are identical to {against} "
                + $"(digest {result.Digest}).";
        }

        var differing = $"{result.Differing} of {result.Commands}";
        return $"""
            The commands first differ at {first.Time:0.00} s from {against}; {differing} differ.
              expected  {Describe(first.Expected)}
              replayed  {Describe(first.Replayed)}
            """;
    }

    private static string Describe(Core.Messages.Command command) =>
        $"throttle {command.Throttle:0.######}, brake {command.Brake:0.######}, "
        + $"steer {command.Steer:0.######}, {command.Gear}";
}

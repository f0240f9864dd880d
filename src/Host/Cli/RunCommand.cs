using System.CommandLine;
using Tiller.Core;
using Tiller.Evaluation.Output;
using Tiller.Host.Linking;
using Tiller.Recording.Drives;

namespace Tiller.Host.Cli;

internal static class RunCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("COURSE")
        {
            Description = "A scenario file that sets out the course: its route, stop lines, signals and goal.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var route = CommonOptions.Route;
        var cluster = new Option<bool>("--cluster")
        {
            Description = "Run the stages in four processes, with hot standbys.",
        };
        var engage = new Option<bool>("--engage")
        {
            Description = "Let a real vehicle move off as soon as its sensors are healthy.",
        };
        var command = new Command("run", "Drive MORAI or a real vehicle until the route ends or you interrupt it.")
        {
            file,
            route,
            CommonOptions.Link,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            cluster,
            engage,
            CommonOptions.Out,
            CommonOptions.View,
            CommonOptions.Record,
        };
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var (settings, streams) = (
                    LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed)),
                    parsed.InvocationConfiguration
                );
                if (parsed.GetValue(cluster) && settings.Morai.ObjectInfo)
                {
                    throw settings.Config.Fault("tiller.morai.object-info", "cannot be used in a cluster");
                }

                var path = parsed.GetValue(file)
                    ?? parsed.GetValue(route)
                    ?? throw new BadInputException("Say what to drive: --route FILE, or a scenario file.");
                var (setup, header) = CourseSource.Load(
                    path,
                    parsed.GetValue(file) is null ? null : parsed.GetValue(route),
                    settings,
                    CommonOptions.Warn(parsed)
                );
                var folder = parsed.GetRequiredValue(CommonOptions.Out);
                using var output = DriveOutput.Create(folder, header);
                using var logs = CommandLog.Open(settings, streams.Error, happened =>
                    $"{happened.Kind}: {happened.Text}"
                );
                setup = setup with { Telemetry = CommonOptions.Telemetry(parsed), Logs = logs };
                using var recorder = parsed.GetValue(CommonOptions.Record)
                    ? Recorder.Into(folder, setup, lockStep: false, CommonOptions.Warn(parsed))
                    : null;
                var drive = new LinkedDrive(LinkSession.SetupFor(settings, setup), setup, header, output)
                {
                    Dashboard = CommonOptions.Dashboard(parsed, header),
                    Engaged = parsed.GetValue(engage),
                    AskToEngage = Console.IsInputRedirected ? null : Enter,
                };
                return await DriveDisplay.Conclude(
                    parsed,
                    output,
                    await drive.Run(parsed.GetValue(cluster), interrupt)
                );
            }
        );
        return command;
    }

    /// <summary>The end of the input is not a person's word.</summary>
    private static async Task Enter()
    {
        if (await Task.Factory.StartNew(ReadNewLine, TaskCreationOptions.LongRunning) is null)
        {
            await Task.Delay(Timeout.Infinite);
        }
    }

    /// <summary>Nor is a key that was pressed before the question.</summary>
    private static string? ReadNewLine()
    {
        while (Console.KeyAvailable)
        {
            Console.ReadKey(intercept: true);
        }

        return Console.ReadLine();
    }
}

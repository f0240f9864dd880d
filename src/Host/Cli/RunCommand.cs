using System.CommandLine;
using Tiller.Core;
using Tiller.Evaluation.Output;
using Tiller.Host.Linking;
using Tiller.Recording.Drives;

namespace Tiller.Host.Cli;

/// <summary><c>tiller run</c>: one drive in MORAI or with a real vehicle.</summary>
internal static class RunCommand
{
    private static readonly Argument<string?> CourseFile = new("COURSE")
    {
        Description = "A scenario file that sets out the course: its route, stop lines, signals and goal.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<bool> InCluster = new("--cluster")
    {
        Description = "Run the stages in four processes, with hot standbys.",
    };
    private static readonly Option<bool> Engage = new("--engage")
    {
        Description = "Let a real vehicle move off as soon as its sensors are healthy.",
    };

    public static Command Create()
    {
        var command = new Command("run", "Drive MORAI or a real vehicle until the route ends or you interrupt it.")
        {
            CourseFile,
            CommonOptions.Route,
            CommonOptions.Link,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            InCluster,
            Engage,
            CommonOptions.Out,
            CommonOptions.View,
            CommonOptions.Record,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed));
        var inCluster = parsed.GetValue(InCluster);
        if (inCluster && settings.Morai.ObjectInfo)
        {
            throw settings.Config.Fault("tiller.morai.object-info", "cannot be used in a cluster");
        }

        var warn = CommonOptions.Warn(parsed);
        var course = parsed.GetValue(CourseFile);
        var route = parsed.GetValue(CommonOptions.Route);
        var path = course
            ?? route
            ?? throw new BadInputException("Say what to drive: --route FILE, or a scenario file.");
        var (setup, header) = CourseSource.Load(path, course is null ? null : route, settings, warn);
        var folder = parsed.GetRequiredValue(CommonOptions.Out);
        using var output = DriveOutput.Create(folder, header);
        using var logs = CommandLog.Open(settings, parsed.InvocationConfiguration.Error, happened =>
            $"{happened.Kind}: {happened.Text}"
        );
        setup = setup with { Telemetry = new(), Logs = logs };
        output.Watch(setup.Telemetry);
        using var recorder = parsed.GetValue(CommonOptions.Record)
            ? Recorder.Into(folder, setup, lockStep: false, warn)
            : null;
        var drive = new LinkedDrive(LinkSession.SetupFor(settings, setup), setup, header, output)
        {
            Dashboard = CommonOptions.Dashboard(parsed, header),
            Engaged = parsed.GetValue(Engage),
            AskToEngage = Console.IsInputRedirected ? null : WaitForEnter,
        };
        var summary = await drive.Run(inCluster, interrupt);
        return await DriveDisplay.Conclude(parsed, output, summary);
    }

    /// <summary>Never completes once standard input has closed, because that must not engage the car.</summary>
    private static async Task WaitForEnter()
    {
        if (await Task.Factory.StartNew(ReadNewLine, TaskCreationOptions.LongRunning) is null)
        {
            await Task.Delay(Timeout.Infinite);
        }
    }

    /// <summary>Discards the keys that were pressed before the prompt, so that they do not engage the car.</summary>
    private static string? ReadNewLine()
    {
        while (Console.KeyAvailable)
        {
            Console.ReadKey(intercept: true);
        }

        return Console.ReadLine();
    }
}

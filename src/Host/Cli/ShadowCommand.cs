using System.CommandLine;
using System.Diagnostics;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Evaluation.Output;
using Tiller.Host.Settings;
using Tiller.Host.Shadowing;
using Tiller.Planning;
using Tiller.Protocols.Ports;
using Tiller.Recording.Drives;
using Tiller.Recording.Shadow;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Cli;

/// <summary><c>tiller shadow</c>: runs the stack beside a person's recorded drive.</summary>
internal static class ShadowCommand
{
    private static readonly Argument<string> Source = new("SOURCE")
    {
        Description = "A bag, an MCAP file, a packet capture, a drive.mcap or a folder of clouds.",
    };
    private static readonly Option<string> Poses = new("--poses")
    {
        Description = "The LiDAR's poses: for each scan, a line with the twelve numbers of [R t].",
        HelpName = "FILE",
    };
    private static readonly Option<string> Topic = new("--topic")
    {
        Description = "The LiDAR's topic, where there are several.",
        HelpName = "NAME",
    };
    private static readonly Option<string> PoseTopic = new("--pose-topic")
    {
        Description = "The topic of odometry or of GPS fixes to take the poses from.",
        HelpName = "NAME",
    };
    private static readonly Option<LidarModel?> Model = new("--model")
    {
        Description = "The Velodyne, if its packets do not tell.",
        HelpName = "vlp16|hdl32e|vlp32c",
    };

    public static Command Create()
    {
        var command = new Command("shadow", "List where the stack would have braked or swerved in a person's drive.")
        {
            Source,
            Poses,
            Topic,
            PoseTopic,
            Model,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            CommonOptions.Out,
        };
        CommonOptions.AddTo(command);
        command.SetAction((parsed, interrupt) => Task.Run(() => Run(parsed, interrupt), CancellationToken.None));
        return command;
    }

    private static int Run(ParseResult parsed, CancellationToken interrupt)
    {
        try
        {
            var (settings, drive) = Open(parsed, interrupt);
            Shadow(parsed, settings, drive, interrupt);
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            CommonOptions.Warn(parsed)("interrupted before the first scan was compared");
        }

        return interrupt.IsCancellationRequested ? ExitCode.Failed : ExitCode.Success;
    }

    private static (TillerSettings, RecordedDrive) Open(ParseResult parsed, CancellationToken interrupt)
    {
        var source = parsed.GetRequiredValue(Source);
        var warn = CommonOptions.Warn(parsed);
        if (SensorAddress.IsLive(source))
        {
            throw new BadInputException(source, "the route is the person's whole path, so record the drive first");
        }

        if (parsed.GetValue(Poses) is not null && parsed.GetValue(PoseTopic) is not null)
        {
            throw new BadInputException("Give either --poses or --pose-topic.");
        }

        if (!DriveRecording.Recognises(source))
        {
            var settings = CommonOptions.Settings(parsed);
            var sensors = new SensorRecording(source, settings, warn)
            {
                Topic = parsed.GetValue(Topic),
                PoseTopic = parsed.GetValue(PoseTopic),
                PosesPath = parsed.GetValue(Poses),
                Model = parsed.GetValue(Model),
            };
            return (settings, sensors.Open(interrupt));
        }

        if (
            Array.Find<Option>([Poses, Topic, PoseTopic, Model], option => parsed.GetResult(option) is not null) is
            { } unused
        )
        {
            throw new BadInputException(
                source,
                $"Tiller's own recording has its LiDAR and poses, so leave out {unused.Name}"
            );
        }

        var recording = new DriveRecording(source, warn);
        var setup = ReplayCommand.WithChanges(recording.Setup!.Open(), parsed);
        return ((TillerSettings)setup.Settings, RecordedDrive.Of(recording, setup));
    }

    private static void Shadow(
        ParseResult parsed,
        TillerSettings settings,
        RecordedDrive drive,
        CancellationToken interrupt
    )
    {
        var wall = Stopwatch.StartNew();
        var source = parsed.GetRequiredValue(Source);
        if (drive.Paths.Count == 0)
        {
            throw new BadInputException(source, $"{drive.PoseSource} gives no two poses within a second of each other");
        }

        var course = new Course { SpeedLimit = SpeedLimit(settings, drive) };
        var run = new ShadowRun(settings, drive, RoadShape(settings, drive.Vehicle), course.SpeedLimit);
        var header = HeaderOf(source, course, run, drive);
        var folder = parsed.GetRequiredValue(CommonOptions.Out);
        using var output = DriveOutput.Create(folder, header);
        var log = new ShadowLog(drive, output);
        foreach (var decision in run.Decisions().TakeWhile(_ => !interrupt.IsCancellationRequested))
        {
            log.Add(decision);
        }

        if (log.Scans.Count == 0)
        {
            output.Discard();
            interrupt.ThrowIfCancellationRequested();
            var cause =
                run.Scans == 0 ? "it holds no LiDAR data" : $"no scan is from a time that {drive.PoseSource} covers";
            throw new BadInputException(source, cause);
        }

        var warnings = Warnings(run, drive, log).ToList();
        warnings.ForEach(warning => CommonOptions.Warn(parsed)($"{source}: {warning}"));
        var result = new ShadowResult(drive, log, run.Scans);
        var summary = new DriveSummary
        {
            Scenario = header.Name,
            Vehicle = settings.VehicleName,
            Planner = settings.Planning.Planner ?? PlannerCatalogue.ForRoads,
            Passed = log.Disagreements.Count == 0,
            Reason = (interrupt.IsCancellationRequested ? "interrupted; " : "") + result.Headline,
            Duration = log.Duration,
            WallSeconds = wall.Elapsed.TotalSeconds,
            Distance = log.Distance,
            Events = warnings.ConvertAll(warning => new DriveEvent(0, "warning", warning)),
        };
        output.Finish(summary, log.Findings);

        var report = $"  report     {Path.GetFullPath(Path.Combine(folder, DriveOutput.ReportFile))}";
        string[] text = [$"{header.Name}: {summary.Reason}", .. result.Lines(), report];
        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(CommonOptions.Json)
                ? result.ToJson()
                : string.Join(Environment.NewLine, text.Select(DriveDisplay.Printable))
        );
    }

    /// <summary>
    /// The road's limit is not known, so the person is taken to have kept to it, unless the user sets one.
    /// </summary>
    private static double SpeedLimit(TillerSettings settings, RecordedDrive drive) =>
        settings.Config.UserSets("tiller.speed-limit")
            ? settings.SpeedLimit
            : Math.Max(settings.SpeedLimit, drive.Paths.Max(path => path.TopSpeed));

    private static RouteShape RoadShape(TillerSettings settings, VehicleSpec vehicle) =>
        settings.RouteShape with
        {
            MinRadius = 1 / vehicle.MaxCurvature,
            Wheelbase = vehicle.Wheelbase,
        };

    private static DriveHeader HeaderOf(string source, Course course, ShadowRun run, RecordedDrive drive)
    {
        var name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(source)));
        var routes = run.Legs.Select(leg => leg.DrivenRoute()).OfType<Route>().ToList();
        var drawn = course with { Route = routes.FirstOrDefault(), Detours = [.. routes.Skip(1)] };
        return new(name, drawn, drive.Vehicle, drive.Origin);
    }

    private static IEnumerable<string> Warnings(ShadowRun run, RecordedDrive drive, ShadowLog log)
    {
        // A recording's first and last scans often lie just outside its poses.
        const int ScansAtEnds = 2;
        var leftOut = run.Scans - log.Scans.Count;
        if (leftOut > ScansAtEnds)
        {
            yield return $"{leftOut} of {run.Scans} scans have no pose or are out of order, and were left out";
        }

        if (drive.Paths.Count > 1)
        {
            yield return $"the poses jump or pause {drive.Paths.Count - 1} times; the stack started afresh after each";
        }

        if (run.Legs.Count(leg => leg is { IsReverse: false, Route: null }) is > 0 and var undrivable)
        {
            yield return $"{undrivable} parts of the path are too rough for a route, so only the guard ran there";
        }

        if (2 * log.Scans.Count(scan => scan.Speed < 0) > log.Scans.Count)
        {
            yield return "the car mostly reverses, so little but the guard ran. Does the LiDAR face backwards?";
        }
    }
}

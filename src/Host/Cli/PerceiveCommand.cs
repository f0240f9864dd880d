using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Host.Settings;
using Tiller.Perception.Segmentation;
using Tiller.Recording.Analysis;
using Tiller.Recording.Formats;
using Tiller.Runtime.Telemetry;
using Command = System.CommandLine.Command;

namespace Tiller.Host.Cli;

/// <summary><c>tiller perceive</c>: runs the detector on a recording or a live LiDAR.</summary>
internal sealed class PerceiveCommand
{
    private const int MaxRepeats = 100_000;

    private static readonly JsonSerializerOptions Json = OutputJson.Options(decimals: 3);

    private readonly Option<string> points = new("--points")
    {
        Description = "Write the first sweep's points with their labels.",
        HelpName = "FILE",
    };
    private readonly Option<int> repeat = new("--repeat")
    {
        Description = "Time each sweep this many times.",
        DefaultValueFactory = _ => 1,
        HelpName = "N",
    };
    private readonly Option<string> folder = new("--out")
    {
        Description = "Draw each sweep from above, as a PNG file.",
        HelpName = "DIR",
    };
    private readonly Command command;
    private readonly SourceOptions source;

    private PerceiveCommand()
    {
        command = new("perceive", "Find the ground, clusters and boxes in a LiDAR recording.")
        {
            points,
            repeat,
            folder,
        };
        source = new(command, lidar: true);
        CommonOptions.AddTo(command);
        command.SetAction((parsed, interrupt) => Task.Run(() => Run(parsed, interrupt), CancellationToken.None));
    }

    public static Command Create() => new PerceiveCommand().command;

    /// <summary>The mount's height counts only if the user has described the vehicle that made the recording.</summary>
    private static double? SensorHeight(TillerSettings settings) =>
        settings.Config.UserSets($"tiller.vehicles.{settings.VehicleName}.lidar.z") ? settings.Vehicle.Lidar.Z : null;

    private static int WriteLabels(TextWriter csv, Sweep sweep, ScanSegmenter detector)
    {
        csv.WriteLine("x,y,z,ground,cluster");
        for (var i = 0; i < sweep.Count; i++)
        {
            // Every digit of the float, so that another DBSCAN can be given the very same points.
            var label = detector.Labels[i] == ScanSegmenter.LeftOut ? null : (int?)detector.Labels[i];
            var ground = detector.IsGround[i] ? 1 : 0;
            csv.WriteLine($"{(double)sweep.X[i]},{(double)sweep.Y[i]},{(double)sweep.Z[i]},{ground},{label}");
        }

        return sweep.Count;
    }

    private static void Draw(string folder, Action<string> draw, int index)
    {
        try
        {
            draw(Path.Combine(Directory.CreateDirectory(folder).FullName, $"sweep-{index:00000}.png"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(folder, $"cannot be written: {error.Message}");
        }
    }

    private static string ScanAsJson(CloudEntry cloud, List<Obstacle> shapes, SweepTimes times)
    {
        var obstacles = shapes.Select(shape => new
        {
            shape.Box.Centre.X,
            shape.Box.Centre.Y,
            shape.Box.Yaw,
            shape.Box.Length,
            shape.Box.Width,
            Height = shape.Top,
        });
        var scan = new
        {
            cloud.Time,
            Points = cloud.Sweep.Count,
            Obstacles = obstacles,
            Ms = times,
        };
        return JsonSerializer.Serialize(scan, Json);
    }

    private static string ScanAsText(int index, Sweep sweep, List<Obstacle> shapes, SweepTimes times) =>
        $"sweep {index, 4}  {sweep.Count, 7} points  {shapes.Count, 4} obstacles  "
        + $"{times.Total, 6:0.00} ms (ground {times.Ground:0.00}, clusters {times.Cluster:0.00})";

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = CommonOptions.Settings(parsed);
        var output = parsed.InvocationConfiguration.Output;
        var json = parsed.GetValue(CommonOptions.Json);
        var repeats = parsed.GetValue(repeat);
        if (repeats is < 1 or > MaxRepeats)
        {
            throw new BadInputException($"--repeat must be from 1 to {MaxRepeats}");
        }

        var analysis = new SweepAnalysis(settings, SensorHeight(settings), repeats);
        var picture = new SweepPicture();
        var count = 0;
        foreach (var cloud in source.Read(parsed, Content.Points, inTurns: true, interrupt).OfType<CloudEntry>())
        {
            using var sweep = cloud.Sweep;
            var (shapes, times) = analysis.Run(cloud);
            if (count == 0)
            {
                InspectFirstScan(parsed, sweep, analysis.Detector, settings.Perception.Range);
            }

            if (parsed.GetValue(folder) is { } pictures)
            {
                Draw(
                    pictures,
                    path => picture.Draw(path, sweep, analysis.Detector, shapes, settings.Perception.Range),
                    count
                );
            }

            // Written scan by scan, so that a long recording needs no more memory than a short one.
            var jsonPrefix = count == 0 ? "{\"sweeps\":[\n" : ",";
            output.WriteLine(
                json ? jsonPrefix + ScanAsJson(cloud, shapes, times) : ScanAsText(count, sweep, shapes, times)
            );
            count++;
        }

        if (count == 0)
        {
            throw new BadInputException(source.Name(parsed), "it holds no LiDAR data");
        }

        if (json)
        {
            output.Write("]}\n");
        }

        return ExitCode.Success;
    }

    private void InspectFirstScan(ParseResult parsed, Sweep sweep, ScanSegmenter detector, double range)
    {
        if (parsed.GetValue(points) is { } file)
        {
            OutputFile.Write(file, source.Name(parsed), csv => WriteLabels(csv, sweep, detector));
        }

        if (sweep.Count > 0 && Enumerable.Range(0, sweep.Count).All(i => float.Hypot(sweep.X[i], sweep.Y[i]) > range))
        {
            var warn = CommonOptions.Warn(parsed);
            warn(
                $"{source.Name(parsed)}: no point lies within {range} m of the origin. "
                    + "Perception needs a cloud in its sensor's frame"
            );
        }
    }
}

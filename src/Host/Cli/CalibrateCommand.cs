using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Recording.Analysis;
using Tiller.Recording.Drives;
using Tiller.Runtime.Operating;
using static System.FormattableString;

namespace Tiller.Host.Cli;

/// <summary><c>tiller calibrate</c>: learns the car from a recording, and writes the result as HOCON.</summary>
internal static class CalibrateCommand
{
    private static readonly Argument<string> RecordingFile = new("RECORDING")
    {
        Description = "A drive.mcap from --record.",
    };

    private static readonly Option<string> HoconFile = new("--out")
    {
        Description = "The file to write, for --config. Without it, the HOCON is printed.",
        HelpName = "FILE",
    };

    public static Command Create()
    {
        var command = new Command("calibrate", "Learn from a recording how the car differs from its data sheet.")
        {
            RecordingFile,
            HoconFile,
        };
        CommonOptions.AddTo(command);
        command.SetAction((parsed, interrupt) => Task.Run(() => Run(parsed, interrupt), CancellationToken.None));
        return command;
    }

    private static int Run(ParseResult parsed, CancellationToken interrupt)
    {
        var path = parsed.GetRequiredValue(RecordingFile);
        var warn = CommonOptions.Warn(parsed);
        var recording = new DriveRecording(path, warn);
        var setup = ReplayCommand.WithChanges(recording.Setup!.Open(), parsed);
        var figures = new RecordedCalibration(setup).Run(recording, interrupt);
        if (interrupt.IsCancellationRequested)
        {
            return ExitCode.Failed;
        }

        if (figures?.Any(figure => figure.Measured) != true)
        {
            var cause = figures is null ? "the car never had a position" : "the car hardly moved";
            throw new BadInputException(path, $"{cause}, so there is nothing to learn from");
        }

        foreach (var warning in figures.Select(figure => figure.Warning).OfType<string>())
        {
            warn(warning);
        }

        var hocon = HoconOf(figures);
        var target = parsed.GetValue(HoconFile);
        if (target is not null)
        {
            OutputFile.Write(target, path, file =>
            {
                file.WriteLine(hocon);
                return true;
            });
        }

        var measured = figures.Count(figure => figure.Measured);
        var text = target is null ? hocon : $"Wrote {target}. The drive showed {measured} of {figures.Length} figures.";
        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(CommonOptions.Json) ? JsonSerializer.Serialize(figures, OperatorServer.Json) : text
        );
        return ExitCode.Success;
    }

    private static string HoconOf(LearntFigure[] figures) =>
        string.Join(
            '\n',
            ["# Starting values from tiller calibrate. Use them with --config.", .. figures.Select(LineOf)]
        );

    /// <summary>
    /// A figure that the drive did not show is a comment, so that it replaces nothing from another file. Figures that
    /// were fitted together stay together, however, so one that has moved from the data sheet is written.
    /// </summary>
    private static string LineOf(LearntFigure figure)
    {
        var line = Invariant($"{figure.Key} = {Math.Round(figure.Value, 4) + 0.0:0.####}");
        if (figure.Measured)
        {
            return figure.Warning is null ? line : Invariant($"{line}  # far from {figure.DataSheet:0.####}");
        }

        return figure.Value == figure.DataSheet ? $"# {line}  # not shown by this drive" : $"{line}  # rough";
    }
}

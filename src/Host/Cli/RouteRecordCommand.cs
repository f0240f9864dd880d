using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;
using Tiller.Recording.Analysis;
using Tiller.Recording.Formats;

namespace Tiller.Host.Cli;

internal static class RouteRecordCommand
{
    public static Command Create()
    {
        var file = new Option<string>("--out")
        {
            Description = "The route file to write.",
            Required = true,
            HelpName = "FILE",
        };
        var spacing = new Option<double>("--spacing")
        {
            Description = "The least distance between points, in metres.",
            DefaultValueFactory = _ => 0.5,
            HelpName = "M",
        };
        var command = new Command("record", "Make a route from an NMEA log, a bag or a live receiver.")
        {
            file,
            spacing,
        };
        var source = new SourceOptions(command, lidar: false);
        CommonOptions.AddTo(command);
        command.SetAction(
            (parsed, interrupt) =>
                Task.Run(
                    () =>
                    {
                        var (settings, warn, path) = (
                            CommonOptions.Settings(parsed),
                            CommonOptions.Warn(parsed),
                            parsed.GetRequiredValue(file)
                        );
                        var least = parsed.GetValue(spacing) is >= 0.01 and <= 100 and var metres
                            ? metres
                            : throw new BadInputException("--spacing must be from 0.01 to 100");
                        var entries = source.Read(
                            parsed,
                            source.FirstHeld(parsed, Content.Fixes, Content.Odometry),
                            inTurns: false,
                            interrupt
                        );
                        var (points, length) = OutputFile.Write(path, source.Name(parsed), csv =>
                            Record(csv, entries, settings.RouteFile.Frame, least, source.Name(parsed))
                        );
                        try
                        {
                            RouteCleaner.Clean(
                                RouteReader.Read(path, new() { Frame = settings.RouteFile.Frame }, warn),
                                settings.RouteShape,
                                warn
                            );
                        }
                        catch (BadInputException flaw)
                        {
                            // The drive that made it cannot be repeated, and the flaw can be edited out.
                            warn($"the route was saved, but cannot be driven as it is: {flaw.Message}");
                        }

                        parsed.InvocationConfiguration.Output.WriteLine(
                            parsed.GetValue(CommonOptions.Json)
                                ? JsonSerializer.Serialize(new { points, length = Math.Round(length, 3) })
                                : $"Wrote {points} points, {length:0.0} m, to {path}"
                        );
                        return ExitCode.Success;
                    },
                    CancellationToken.None
                )
        );
        return command;
    }

    /// <summary>Fixes stay in degrees, which hold for any map, unless the user has configured one.</summary>
    private static (int Points, double Length) Record(
        TextWriter csv,
        IEnumerable<Entry> entries,
        MapFrame? userFrame,
        double spacing,
        string source
    )
    {
        var (frame, last, seen, points, length) = (userFrame, default(Vec2), 0, 0, 0.0);
        foreach (var entry in entries)
        {
            var fix = entry as FixEntry;
            frame ??= fix is null
                ? null
                : new(TransverseMercator.UtmEpsgAt(fix.LatitudeDegrees, fix.LongitudeDegrees), default);
            var position = fix is null
                ? ((OdometryEntry)entry).Pose.Position
                : frame!.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees);
            var inDegrees = fix is not null && userFrame is null;
            if (seen++ == 0)
            {
                csv.WriteLine(inDegrees ? "latitude,longitude" : "x,y");
            }
            else if (!(position.DistanceTo(last) >= spacing))
            {
                continue;
            }

            csv.WriteLine(
                inDegrees ? $"{fix!.LatitudeDegrees:F9},{fix.LongitudeDegrees:F9}" : $"{position.X:F4},{position.Y:F4}"
            );

            // A live recording that is killed, or loses power, keeps what it had.
            csv.Flush();
            (length, last) = (length + (points++ > 0 ? position.DistanceTo(last) : 0), position);
        }

        return points >= 2
            ? (points, length)
            : throw new BadInputException(
                source,
                seen == 0
                    ? "it holds no valid fix and no odometry"
                    : $"its {seen} positions all lie within {spacing} m of the first, so it makes no route"
            );
    }
}

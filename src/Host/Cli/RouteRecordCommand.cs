using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;
using Tiller.Host.Settings;
using Tiller.Recording.Analysis;
using Tiller.Recording.Formats;

namespace Tiller.Host.Cli;

/// <summary><c>tiller route record</c>: makes a route file from recorded or live positions.</summary>
internal static class RouteRecordCommand
{
    private static readonly Option<string> RouteFile = new("--out")
    {
        Description = "The route file to write.",
        Required = true,
        HelpName = "FILE",
    };
    private static readonly Option<double> Spacing = new("--spacing")
    {
        Description = "The least distance between points, in metres.",
        DefaultValueFactory = _ => 0.5,
        HelpName = "M",
    };

    public static Command Create()
    {
        var command = new Command("record", "Make a route from an NMEA log, a bag or a live receiver.")
        {
            RouteFile,
            Spacing,
        };
        var source = new SourceOptions(command, lidar: false);
        CommonOptions.AddTo(command);
        command.SetAction(
            (parsed, interrupt) => Task.Run(() => Run(parsed, source, interrupt), CancellationToken.None)
        );
        return command;
    }

    private static int Run(ParseResult parsed, SourceOptions source, CancellationToken interrupt)
    {
        var settings = CommonOptions.Settings(parsed);
        var path = parsed.GetRequiredValue(RouteFile);
        var spacing = parsed.GetValue(Spacing);
        if (spacing is not (>= 0.01 and <= 100))
        {
            throw new BadInputException("--spacing must be from 0.01 to 100");
        }

        var kind = source.FirstHeld(parsed, Content.Fixes, Content.Odometry);
        var entries = source.Read(parsed, kind, inTurns: false, interrupt);
        var (points, length) = OutputFile.Write(path, source.Name(parsed), csv =>
            Record(csv, entries, settings.RouteFile.Frame, spacing, source.Name(parsed))
        );
        WarnIfNotDrivable(path, settings, CommonOptions.Warn(parsed));
        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(CommonOptions.Json)
                ? JsonSerializer.Serialize(new { points, length = Math.Round(length, 3) })
                : $"Wrote {points} points, {length:0.0} m, to {path}"
        );
        return ExitCode.Success;
    }

    /// <summary>The file is kept: the drive that made it cannot be repeated, and a flaw can be edited out.</summary>
    private static void WarnIfNotDrivable(string path, TillerSettings settings, Action<string> warn)
    {
        try
        {
            var raw = RouteReader.Read(path, new() { Frame = settings.RouteFile.Frame }, warn);
            RouteCleaner.Clean(raw, settings.RouteShape, warn);
        }
        catch (BadInputException flaw)
        {
            warn($"the route was saved, but cannot be driven as it is: {flaw.Message}");
        }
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
        var frame = userFrame;
        Vec2 PositionOf(Entry entry)
        {
            if (entry is not FixEntry fix)
            {
                return ((OdometryEntry)entry).Pose.Position;
            }

            frame ??= new(TransverseMercator.UtmEpsgAt(fix.LatitudeDegrees, fix.LongitudeDegrees), default);
            return frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees);
        }

        var last = default(Vec2);
        var seen = 0;
        var points = 0;
        var length = 0.0;
        foreach (var entry in entries)
        {
            seen++;
            var position = PositionOf(entry);
            var step = position.DistanceTo(last);
            var inDegrees = userFrame is null ? entry as FixEntry : null;
            if (points == 0)
            {
                csv.WriteLine(inDegrees is null ? "x,y" : "latitude,longitude");
            }
            else if (step >= spacing)
            {
                length += step;
            }
            else
            {
                continue;
            }

            csv.WriteLine(
                inDegrees is null
                    ? $"{position.X:F4},{position.Y:F4}"
                    : $"{inDegrees.LatitudeDegrees:F9},{inDegrees.LongitudeDegrees:F9}"
            );

            // A live recording that is killed, or loses power, keeps what it had.
            csv.Flush();
            points++;
            last = position;
        }

        if (seen == 0)
        {
            throw new BadInputException(source, "it holds no valid fix and no odometry");
        }

        if (points < 2)
        {
            throw new BadInputException(
                source,
                $"its {seen} positions all lie within {spacing} m of the first, so it makes no route"
            );
        }

        return (points, length);
    }
}

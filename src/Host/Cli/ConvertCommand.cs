using System.CommandLine;
using System.Text.Json;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Recording.Analysis;
using Tiller.Recording.Formats;
using Command = System.CommandLine.Command;

namespace Tiller.Host.Cli;

/// <summary><c>tiller convert</c>: writes one kind of data from a recording as CSV.</summary>
internal static class ConvertCommand
{
    /// <summary>UTM's EPSG codes are 326zz in the north and 327zz in the south, where zz is the zone.</summary>
    private const int FirstSouthernUtmEpsg = 32700;
    private static readonly Dictionary<Content, string> Headers = new()
    {
        [Content.Points] = "x,y,z,intensity,time",
        [Content.Fixes] = "lat,lon,zone,easting,northing,time",
        [Content.Imu] = "qx,qy,qz,qw,wx,wy,wz,ax,ay,az,time",
        [Content.Odometry] = "x,y,yaw,speed,yaw_rate,time",
    };

    private static readonly Option<string> CsvFile = new("--out")
    {
        Description = "The CSV file to write.",
        Required = true,
        HelpName = "FILE",
    };
    private static readonly Option<string> What = new Option<string>("--what")
    {
        Description = "What to take. Without it, the first of these that the recording holds.",
    }.AcceptOnlyFromAmong([.. Headers.Keys.Select(NameOf)]);

    public static Command Create()
    {
        var command = new Command("convert", "Write a recording's points or fixes as CSV.") { CsvFile, What };
        var source = new SourceOptions(command, lidar: true);
        CommonOptions.AddTo(command);
        command.SetAction(
            (parsed, interrupt) => Task.Run(() => Run(parsed, source, interrupt), CancellationToken.None)
        );
        return command;
    }

    private static int Run(ParseResult parsed, SourceOptions source, CancellationToken interrupt)
    {
        // No setting is used, but a wrong --config or --set is reported as by every other command.
        CommonOptions.Settings(parsed);
        var path = parsed.GetRequiredValue(CsvFile);
        var named = parsed.GetValue(What);
        var kind = named is null
            ? source.FirstHeld(parsed, [.. Headers.Keys])
            : Enum.Parse<Content>(named, ignoreCase: true);
        var rows = OutputFile.Write(path, source.Name(parsed), csv =>
        {
            csv.WriteLine(Headers[kind]);
            return source.Read(parsed, kind, inTurns: false, interrupt).Sum(entry => Write(csv, entry));
        });
        if (rows == 0)
        {
            var warn = CommonOptions.Warn(parsed);
            warn($"{source.Name(parsed)}: it holds no {named ?? "points and no valid fix"}");
        }

        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(CommonOptions.Json)
                ? JsonSerializer.Serialize(new { what = NameOf(kind), rows })
                : $"Wrote {rows} rows of {NameOf(kind)} to {path}"
        );
        return ExitCode.Success;
    }

    private static string NameOf(Content kind) => kind.ToString().ToLowerInvariant();

    /// <returns>How many rows were written.</returns>
    private static long Write(TextWriter csv, Entry entry)
    {
        var time = $"{entry.Time:0.000000}";
        switch (entry)
        {
            case CloudEntry { Sweep: var cloud }:
                using (cloud)
                {
                    WritePoints(csv, cloud, time);
                    return cloud.Count;
                }

            case FixEntry fix:
                WriteFix(csv, fix);
                break;
            case ImuEntry { Orientation: var q, AngularVelocity: var w, Acceleration: var a }:
                csv.Write($"{q?.X},{q?.Y},{q?.Z},{q?.W},{w?.X},{w?.Y},{w?.Z},{a?.X},{a?.Y},{a?.Z}");
                break;
            case OdometryEntry { Pose: var pose } odometry:
                csv.Write($"{pose.Position.X},{pose.Position.Y},{pose.Yaw},{odometry.Speed},{odometry.YawRate}");
                break;
        }

        csv.WriteLine($",{time}");
        return 1;
    }

    private static void WritePoints(TextWriter csv, Sweep cloud, string time)
    {
        for (var i = 0; i < cloud.Count; i++)
        {
            double x = cloud.X[i];
            double y = cloud.Y[i];
            double z = cloud.Z[i];
            csv.WriteLine($"{x:F4},{y:F4},{z:F4},{cloud.Intensity[i]},{time}");
        }
    }

    private static void WriteFix(TextWriter csv, FixEntry fix)
    {
        var epsg = TransverseMercator.UtmEpsgAt(fix.LatitudeDegrees, fix.LongitudeDegrees);
        var grid = TransverseMercator.ForEpsg(epsg)!.ToGrid(fix.LatitudeDegrees, fix.LongitudeDegrees);
        var zone = epsg % 100;
        var hemisphere = epsg < FirstSouthernUtmEpsg ? 'N' : 'S';
        csv.Write($"{fix.LatitudeDegrees:F9},{fix.LongitudeDegrees:F9},{zone}{hemisphere},{grid.X:F4},{grid.Y:F4}");
    }
}

using System.CommandLine;
using System.Text.Json;
using Tiller.Core.Geodesy;
using Tiller.Recording.Analysis;
using Tiller.Recording.Formats;

namespace Tiller.Host.Cli;

internal static class ConvertCommand
{
    private static readonly Dictionary<Content, string> Headers = new()
    {
        [Content.Points] = "x,y,z,intensity,time",
        [Content.Fixes] = "lat,lon,zone,easting,northing,time",
        [Content.Imu] = "qx,qy,qz,qw,wx,wy,wz,ax,ay,az,time",
        [Content.Odometry] = "x,y,yaw,speed,yaw_rate,time",
    };

    public static Command Create()
    {
        var file = new Option<string>("--out")
        {
            Description = "The CSV file to write.",
            Required = true,
            HelpName = "FILE",
        };
        var what = new Option<string>("--what")
        {
            Description = "What to take. Without it, the first of these that the recording holds.",
        };
        what.AcceptOnlyFromAmong([.. Headers.Keys.Select(kind => kind.ToString().ToLowerInvariant())]);
        var command = new Command("convert", "Write a recording's points or fixes as CSV.") { file, what };
        var source = new SourceOptions(command, lidar: true);
        CommonOptions.AddTo(command);
        command.SetAction(
            (parsed, interrupt) =>
                Task.Run(
                    () =>
                    {
                        _ = CommonOptions.Settings(parsed);
                        var (path, named) = (parsed.GetRequiredValue(file), parsed.GetValue(what));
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
                            CommonOptions.Warn(parsed)(
                                $"{source.Name(parsed)}: it holds no {named ?? "points and no valid fix"}"
                            );
                        }

                        parsed.InvocationConfiguration.Output.WriteLine(
                            parsed.GetValue(CommonOptions.Json)
                                ? JsonSerializer.Serialize(new { what = kind.ToString().ToLowerInvariant(), rows })
                                : $"Wrote {rows} rows of {kind.ToString().ToLowerInvariant()} to {path}"
                        );
                        return ExitCode.Success;
                    },
                    CancellationToken.None
                )
        );
        return command;
    }

    /// <returns>How many rows were written.</returns>
    private static long Write(TextWriter csv, Entry entry)
    {
        switch (entry)
        {
            case CloudEntry { Sweep: var cloud }:
                using (cloud)
                {
                    var time = $"{entry.Time:0.000000}";
                    for (var i = 0; i < cloud.Count; i++)
                    {
                        csv.WriteLine(
                            $"{(double)cloud.X[i]:F4},{(double)cloud.Y[i]:F4},{(double)cloud.Z[i]:F4},{cloud.Intensity[i]},{time}"
                        );
                    }

                    return cloud.Count;
                }

            case FixEntry fix:
                var epsg = TransverseMercator.UtmEpsgAt(fix.LatitudeDegrees, fix.LongitudeDegrees);
                var grid = TransverseMercator.ForEpsg(epsg)!.ToGrid(fix.LatitudeDegrees, fix.LongitudeDegrees);
                csv.Write(
                    $"{fix.LatitudeDegrees:F9},{fix.LongitudeDegrees:F9},{epsg % 100}{(epsg < 32700 ? 'N' : 'S')},{grid.X:F4},{grid.Y:F4}"
                );
                break;
            case ImuEntry { Orientation: var q, AngularVelocity: var w, Acceleration: var a }:
                csv.Write($"{q?.X},{q?.Y},{q?.Z},{q?.W},{w?.X},{w?.Y},{w?.Z},{a?.X},{a?.Y},{a?.Z}");
                break;
            case OdometryEntry odometry:
                csv.Write(
                    $"{odometry.Pose.Position.X},{odometry.Pose.Position.Y},{odometry.Pose.Yaw},{odometry.Speed},{odometry.YawRate}"
                );
                break;
        }

        csv.WriteLine($",{entry.Time:0.000000}");
        return 1;
    }
}

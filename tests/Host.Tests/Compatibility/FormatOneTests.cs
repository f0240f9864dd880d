using System.IO.Compression;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Cluster.Members;
using Tiller.Configuration;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Host.Tests.Cluster;
using Tiller.Recording.Drives;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Compatibility;

/// <summary>
/// The samples stand for files that users have kept. When one fails, mend the reader: never edit or remake a sample.
/// </summary>
public sealed class FormatOneTests
{
    [Fact]
    public void A_scenario_opens_whole()
    {
        var scenario = ScenarioSource.Load(Sample("scenario.json"), null, SettingsLoader.Load(), Assert.Fail);

        var course = scenario.Course;
        Assert.Equal(
            ("Format 1", "automata", 1.2, 2),
            (scenario.Name, scenario.VehicleName, course.SpeedLimit, scenario.TimeLimit)
        );
        Assert.Equal(12, course.Route.Length, 0.1);
        Assert.Equal(new(new Vec2(13.5, 0) - scenario.Origin, 0.2, 0, 0.1), course.Goal);
        Assert.Equal(
            [1, 1, 1, 1, 1, 1],
            [
                course.Detours.Count,
                course.Areas.Count,
                course.KeepOut.Count,
                course.Stops.Count,
                course.Signals.Count,
                course.MappedObstacles.Count,
            ]
        );
        Assert.Equal((3, 3, 0.05), (scenario.Obstacles.Count, scenario.Events.Count, scenario.Expect.Clearance));
        Assert.Equal(new(Gps: 0.01, Yaw: 0.002, Lidar: 0.01), scenario.Noise);
    }

    [Fact]
    public void A_configuration_opens_whole()
    {
        var settings = SettingsLoader.Load(ConfigSource.FromFile(Sample("tiller.conf")));

        Assert.Equal(
            ("automata", 1.5, 1.25, 0.75),
            (settings.VehicleName, settings.SpeedLimit, settings.Road.Left, settings.Road.Right)
        );
        Assert.Equal((0.22, "Right"), (settings.Vehicle.Lidar.X, settings.Planning.Lattice.Prefer.ToString()));
    }

    [Fact]
    public async Task A_recorded_route_opens_whole()
    {
        var info = await Tool.Run("route", "info", Sample("route.csv"), "--json");

        Assert.Equal((0, ""), (info.ExitCode, info.Error));
        Assert.Equal(
            (31, 32652),
            (info.Json.GetProperty("pointsRead").GetInt32(), info.Json.GetProperty("epsg").GetInt32())
        );
        Assert.Equal(32.2, info.Json.GetProperty("length").GetDouble(), 0.2);
    }

    /// <summary>The commands may differ from the recorded ones, since a later release may drive better.</summary>
    [Fact]
    public async Task A_recording_replays_with_all_its_commands()
    {
        var replay = await Tool.Run("replay", Sample("drive.mcap"), "--json");

        Assert.Equal("", replay.Error);
        Assert.Equal(
            (101, 2),
            (replay.Json.GetProperty("commands").GetInt32(), replay.Json.GetProperty("duration").GetDouble())
        );
    }

    /// <summary>Unknown fields are skipped, so one that was renamed would be lost without an error.</summary>
    [Fact]
    public void A_recording_keeps_its_course_vehicle_and_commands()
    {
        var recording = new DriveRecording(Sample("drive.mcap"), Assert.Fail);

        var (course, vehicle) = (recording.Setup.Course, recording.Setup.Vehicle);
        var commands = recording.Messages().Select(letter => letter.Body).OfType<Command>().ToList();
        Assert.Equal(
            (1.2, 0.2, 1, 0.324, 0.22),
            (course.SpeedLimit, course.Goal.Tolerance, course.Detours.Count, vehicle.Wheelbase, vehicle.Lidar.X)
        );
        Assert.Equal(12, course.Route.Length, 0.1);
        Assert.Contains(commands, command => command.Throttle > 0 && command.Steer != 0);
    }

    /// <summary>The sample is examples/PlugIn as it was released, built against that release's Tiller.Core.</summary>
    [Fact]
    public async Task A_plug_in_drives_to_the_end()
    {
        using var folder = new TempFolder();
        var road = folder.Write(
            "road.json",
            """
            { "speedLimit": 6, "route": { "points": [[0, 0], [50, 0]] },
              "obstacles": [{ "shape": "box", "x": 25, "y": -0.5, "yaw": 0, "length": 2, "width": 1, "height": 1.5 }] }
            """
        );

        var drive = await Tool.Run(
            "drive",
            road,
            "--out",
            folder.At("out"),
            "--planner",
            "old",
            "--set",
            $"tiller.planning.plug-ins.old={Sample("PlugIn.dll")}",
            "--set",
            "tiller.planning.plug-in-deadline=8"
        );

        Assert.True(drive.ExitCode == 0, drive.Output + drive.Error);
        Assert.EndsWith(",old", File.ReadLines(folder.At("out/trace.csv")).Last());
    }

    /// <summary>Users copy the default files and edit them, so those are laid under each PC's file too.</summary>
    [Fact]
    public async Task The_hocon_folder_sets_up_every_PC_and_a_cluster_system_that_can_talk()
    {
        using var folder = new TempFolder();
        ZipFile.ExtractToDirectory(Sample("hocon.zip"), folder.Root);
        var defaults = Directory
            .GetFiles(folder.At("defaults"))
            .Order()
            .SelectMany(file => ConfigSource.FromFile(file))
            .ToList();
        var pcs = Directory
            .GetFiles(folder.Root, "*.conf", SearchOption.AllDirectories)
            .Where(file =>
                Path.GetDirectoryName(file).EndsWith("-pcs", StringComparison.Ordinal)
                && Path.GetFileName(file) != "car.conf"
            )
            .Select(file => SettingsLoader.Load([.. defaults, .. ConfigSource.FromFile(file)]).Node)
            .ToList();
        Assert.Equal([2, 4, 4], Stages.Table.Roles.Select(role => pcs.Count(node => node.Has(role))));

        var port = Ports.Free();
        var onLoopback = SettingsLoader.Load([
            .. defaults,
            ConfigSource.FromText("the test", $"tiller {{ node.port = {port}, cluster.control-port = {port} }}"),
        ]);
        var system = WireTests
            .SystemSetupFor(onLoopback)
            .Start(new("control", Core.Timing.MonotonicClock.SinceBoot), NullLoggerFactory.Instance);
        try
        {
            Assert.IsType<EnvelopeSerializer>(system.Serialization.FindSerializerForType(typeof(MessageEnvelope)));
        }
        finally
        {
            await system.Terminate();
        }
    }

    private static string Sample(string name) =>
        Path.Combine(SharedData.Repository, "tests", "Host.Tests", "Compatibility", "v1", name);
}

using Tiller.Configuration;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Host.Cli;
using Tiller.Host.Replaying;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Compatibility;

/// <summary>The samples stand for files that users have kept. When one fails, mend the reader: never edit or remake a sample.</summary>
public sealed class FormatOneTests
{
    [Fact]
    public void A_scenario_opens_whole()
    {
        var scenario = ScenarioSource.Load(Sample("scenario.json"), null, SettingsLoader.Load(), Assert.Fail);

        var course = scenario.Course;
        Assert.Equal(("Format 1", "automata", 1.2, 2), (scenario.Name, scenario.VehicleName, course.SpeedLimit, scenario.TimeLimit));
        Assert.Equal(12, course.Route.Length, 0.1);
        Assert.Equal(new(new Vec2(13.5, 0) - scenario.Origin, 0.2, 0, 0.1), course.Goal);
        Assert.Equal([1, 1, 1, 1, 1, 1], [course.Detours.Count, course.Areas.Count, course.KeepOut.Count, course.Stops.Count, course.Signals.Count, course.MappedObstacles.Count]);
        Assert.Equal((3, 3, 0.05), (scenario.Obstacles.Count, scenario.Events.Count, scenario.Expect.Clearance));
        Assert.Equal(new(Gps: 0.01, Yaw: 0.002, Lidar: 0.01), scenario.Noise);
    }

    [Fact]
    public void A_configuration_opens_whole()
    {
        var settings = SettingsLoader.Load(ConfigSource.FromFile(Sample("tiller.conf")));

        Assert.Equal(("automata", 1.5, 1.25, 0.75), (settings.VehicleName, settings.SpeedLimit, settings.Road.Left, settings.Road.Right));
        Assert.Equal((0.22, "Right"), (settings.Vehicle.Lidar.X, settings.Planning.Lattice.Prefer.ToString()));
    }

    [Fact]
    public async Task A_recorded_route_opens_whole()
    {
        var info = await Tool.Run("route", "info", Sample("route.csv"), "--json");

        Assert.Equal((0, ""), (info.ExitCode, info.Error));
        Assert.Equal((31, 32652), (info.Json.GetProperty("pointsRead").GetInt32(), info.Json.GetProperty("epsg").GetInt32()));
        Assert.Equal(32.2, info.Json.GetProperty("length").GetDouble(), 0.2);
    }

    /// <summary>The commands may differ from the recorded ones, since a later release may drive better.</summary>
    [Fact]
    public async Task A_recording_replays_with_all_its_commands()
    {
        var replay = await Tool.Run("replay", Sample("drive.mcap"), "--json");

        Assert.Equal("", replay.Error);
        Assert.Equal((101, 2), (replay.Json.GetProperty("commands").GetInt32(), replay.Json.GetProperty("duration").GetDouble()));
    }

    /// <summary>Unknown fields are skipped, so one that was renamed would be lost without an error.</summary>
    [Fact]
    public void A_recording_keeps_its_course_vehicle_and_commands()
    {
        var recording = new DriveRecording(Sample("drive.mcap"), Assert.Fail);

        var (course, vehicle) = (recording.Setup.Course, recording.Setup.Vehicle);
        var commands = recording.Messages().Select(letter => letter.Body).OfType<Command>().ToList();
        Assert.Equal((1.2, 0.2, 1, 0.324, 0.22), (course.SpeedLimit, course.Goal.Tolerance, course.Detours.Count, vehicle.Wheelbase, vehicle.Lidar.X));
        Assert.Equal(12, course.Route.Length, 0.1);
        Assert.Contains(commands, command => command.Throttle > 0 && command.Steer != 0);
    }

    private static string Sample(string name) => Path.Combine(SharedData.Repository, "tests", "Host.Tests", "Compatibility", "v1", name);
}

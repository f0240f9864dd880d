using Tiller.Configuration;
using Tiller.Core.Vehicles;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Replaying;

public sealed class CalibrateTests : IDisposable
{
    private const string WornCar = """
        { "format": 1, "name": "Worn", "vehicle": "ioniq5", "speedLimit": 6, "timeLimit": 15,
          "route": { "points": [[0, 0], [35, 0]], "left": 3, "right": 3 },
          "conditions": { "brakes": 0.6, "pedalDelay": 0.3, "steerOffset": 0.015, "gpsLate": 0.16 },
          "events": [{ "at": 3, "do": "crash", "target": "calibration" }] }
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_worn_car_is_warned_of_and_its_recording_gives_the_next_drives_starting_values()
    {
        var drive = await Tool.Run(
            "drive",
            folder.Write("worn.json", WornCar),
            "--record",
            "--json",
            "--out",
            folder.Root
        );
        var calibrate = await Tool.Run("calibrate", folder.At("drive.mcap"), "--out", folder.At("car.conf"));

        Assert.Equal((0, 0), (drive.ExitCode, calibrate.ExitCode));
        Assert.Equal(
            ["brake-delay", "brake-gain", "gps-delay", "steering-offset"],
            drive
                .Json.GetProperty("events")
                .EnumerateArray()
                .Where(happened => happened.GetProperty("kind").GetString() == "calibration")
                .Select(happened => happened.GetProperty("text").GetString()!.Split(' ')[0])
                .Where(name => name != "throttle-delay" && !name.StartsWith("lidar", StringComparison.Ordinal))
                .Order()
        );
        Assert.Contains("warning: brake-gain is 0.", calibrate.Error);
        var settings = SettingsLoader.Load([.. ConfigSource.FromFile(folder.At("car.conf"))]);
        var start = settings.Calibration.StartFor(settings.Vehicle);
        Assert.Equal(0.6, start.BrakeGain, 0.06);
        Assert.Equal(0.3, start.BrakeDelay, 0.05);
        Assert.Equal(0.015, start.SteeringOffset, 0.002);
        Assert.Equal(0.16, settings.Localisation.GpsDelay, 0.02);
        Assert.Contains("# tiller.calibration.understeer", await File.ReadAllTextAsync(folder.At("car.conf")));
    }

    [Fact]
    public async Task A_file_that_is_no_recording_is_refused_by_name()
    {
        var result = await Tool.Run("calibrate", folder.Write("notes.mcap", "not a recording"));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("notes.mcap", result.Error);
    }

    [Fact]
    public void The_status_shows_each_figure_under_a_key_that_exists_and_warns_only_of_what_was_measured()
    {
        var settings = SettingsLoader.Load();
        var erp42 = settings.Vehicles["erp42"];
        var setup = new StackSetup(settings, erp42, new() { SpeedLimit = 4 }, settings.Frame);
        var learnt = new Calibration(0, 0, VehicleResponse.Of(erp42) with { BrakeGain = 0.6, ThrottleGain = 0.5 })
        {
            Measured = [ResponseFigure.BrakeGain],
        };

        var figures = LearntFigures.Of(setup, learnt, gpsDelay: 0.02, new(Roll: 0.001, Pitch: 0.03) { Delay = 0.05 });
        var text = StatusDisplay.Describe(new StackStatus([]) { Calibration = figures });

        Assert.Equal(
            ["brake-gain is 0.6, not 1", "lidar-pitch is 0.03 rad, not 0"],
            figures.Select(figure => figure.Warning).OfType<string>()
        );
        Assert.Matches(@"throttle-gain +0\.5 +assumed", text);
        Assert.Contains("warning: brake-gain", text);
        var loaded = SettingsLoader.Load([
            .. figures.Select(figure =>
                ConfigSource.FromAssignment(FormattableString.Invariant($"{figure.Key}={figure.Value}"))
            ),
        ]);
        Assert.Equal(learnt.Response, loaded.Calibration.StartFor(erp42));
        Assert.Equal(erp42.Lidar with { Roll = 0.001, Pitch = 0.03, Delay = 0.05 }, loaded.Vehicles["erp42"].Lidar);
    }
}

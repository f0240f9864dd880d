using System.Diagnostics;
using System.Text.Json;
using Tiller.Core.Messages;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Recording.Drives;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Host.Tests.Replaying;

internal sealed class McapReaderFactAttribute : FactAttribute
{
    public McapReaderFactAttribute() =>
        Skip =
            SharedData.InCi || Directory.Exists(Path.Combine(SharedData.Repository, "node_modules", "@mcap"))
                ? null
                : "Needs Node, and npm ci.";
}

public sealed class ReplayTests : IDisposable
{
    private const string Short = """
        { "format": 1, "name": "Short", "vehicle": "ioniq5", "speedLimit": 6, "timeLimit": 6, "route": { "points": [[0, 0], [80, 0]], "left": 5.25, "right": 2.5 },
          "obstacles": [{ "shape": "box", "x": 25, "y": 0, "yaw": 0, "length": 1, "width": 1, "height": 1.5 }],
          "events": [{ "at": 2, "do": "crash", "target": "perception" }, { "at": 3, "do": "corrupt", "target": "imu", "for": 0.5 }] }
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_lock_step_recording_replays_identically_and_another_planner_or_setting_does_not()
    {
        var file = await Record();

        var (same, planner, setting) = (
            await Tool.Run("replay", file, "--json"),
            await Tool.Run("replay", file, "--planner", "gap"),
            await Tool.Run("replay", file, "--set", "tiller.control.pid.p=1")
        );

        Assert.Equal((0, 301), (same.ExitCode, same.Json.GetProperty("commands").GetInt32()));
        Assert.Equal((1, 1), (planner.ExitCode, setting.ExitCode));
        Assert.Matches(@"first differ at \d\.\d\d s", planner.Output);
    }

    [Fact]
    public async Task A_real_time_recording_replays_the_same_way_every_time()
    {
        var file = await Record("--realtime", "--set", "tiller.view.port=0");

        var (first, second) = (await Tool.Run("replay", file, "--json"), await Tool.Run("replay", file, "--json"));

        // How close the given commands are depends on how the machine ran then.
        Assert.Equal((first.ExitCode, first.Output), (second.ExitCode, second.Output));
        Assert.Equal(0, first.Json.GetProperty("differing").GetInt32());
        Assert.True(first.Json.GetProperty("commands").GetInt32() > 290);
        Assert.True(first.Json.GetProperty("given").GetProperty("steerRms").GetDouble() > 0);
        Assert.Equal(1, (await Tool.Run("replay", file, "--set", "tiller.control.acceleration=1")).ExitCode);
    }

    /// <summary>Drives in lock-step stand in for real time, so that no thread's timing decides the result.</summary>
    [Theory]
    [InlineData(0, "No large difference lasts")]
    [InlineData(0.05, "lasts begins at 4.0")]
    public async Task A_replay_of_a_real_time_drive_says_how_far_the_car_was_given_other_commands(
        double steerError,
        string expected
    )
    {
        var settings = SettingsLoader.Load();
        var scenario = ScenarioSource.Parse(Short, "short", settings) with { Events = [], Obstacles = [] };
        var drive = new SimulatedDrive(scenario, settings, 1) { Telemetry = new() };
        var recorded = new Tiller.Runtime.Telemetry.TelemetryTap();
        drive.Telemetry.Published += (time, message) =>
        {
            if (message is not Tick)
            {
                recorded.Publish(
                    time,
                    message is Command given && time > 4 ? given with { Steer = given.Steer + steerError } : message
                );
            }
        };
        using (
            Recorder.Into(
                folder.Root,
                drive.Setup with
                {
                    Telemetry = recorded,
                    IsLockStep = true,
                },
                lockStep: false,
                _ => { }
            )
        )
        {
            await drive.InLockStep();
        }

        var replay = await Tool.Run("replay", folder.At("drive.mcap"));

        Assert.True(replay.Output.Contains(expected, StringComparison.Ordinal), replay.Output);
        Assert.Equal(0, replay.ExitCode);
    }

    [Fact]
    public async Task A_recording_that_is_cut_off_replays_up_to_its_last_whole_chunk()
    {
        var bytes = await File.ReadAllBytesAsync(await Record());

        var replay = await Tool.Run("replay", folder.Write("cut.mcap", bytes[..(bytes.Length * 6 / 10)]), "--json");

        Assert.Equal(0, replay.ExitCode);
        Assert.InRange(replay.Json.GetProperty("duration").GetDouble(), 2.5, 4.1);
        Assert.Contains("cut off", replay.Error);
    }

    [Fact]
    public async Task A_full_disk_stops_only_the_recording()
    {
        var (settings, warnings) = (SettingsLoader.Load(), new List<string>());
        var drive = new SimulatedDrive(ScenarioSource.Parse(Short, "short", settings), settings, 1)
        {
            Telemetry = new(),
        };
        using (new Recorder(new FullDisk(), drive.Setup, lockStep: true, warnings.Add))
        {
            Assert.Equal(6, (await drive.InLockStep()).Duration, 6);
        }

        Assert.Equal(
            "the recording has stopped, and the drive goes on: No space left on device",
            Assert.Single(warnings)
        );
    }

    /// <summary>Lichtblick reports an error for each channel with any other pair of encodings.</summary>
    [Fact]
    public void Every_channel_has_encodings_that_viewers_know()
    {
        var settings = SettingsLoader.Load();
        var drive = new SimulatedDrive(ScenarioSource.Parse(Short, "short", settings), settings, 1)
        {
            Telemetry = new(),
        };
        var wheels = new WheelSample(0, 1, 2, 0, Gear.Drive);
        using (Recorder.Into(folder.Root, drive.Setup, lockStep: true, Assert.Fail))
        {
            drive.Telemetry.Publish(0, wheels);
        }

        using var file = File.OpenRead(folder.At(Recorder.FileName));
        var encodings = McapReader
            .Read(file, new ReadContext(file.Name, Assert.Fail))
            .OfType<McapChannel>()
            .Select(channel => $"{channel.MessageEncoding} {channel.Schema?.Encoding}");
        Assert.Subset(new HashSet<string> { "json jsonschema", "ros1 ros1msg" }, encodings.ToHashSet());
        Assert.Equal(wheels, new DriveRecording(file.Name, Assert.Fail).Messages().Single().Body);
    }

    [McapReaderFact]
    public async Task Foxgloves_own_reader_opens_it_through_its_index()
    {
        using var node = Process.Start(
            new ProcessStartInfo("node", [Path.Combine(SharedData.Repository, "tests", "read-mcap.js"), await Record()])
            {
                RedirectStandardOutput = true,
            }
        );
        var found = await JsonSerializer.DeserializeAsync<JsonElement>(node.StandardOutput.BaseStream);

        var topics = found
            .GetProperty("topics")
            .EnumerateObject()
            .ToDictionary(topic => topic.Name, topic => topic.Value);
        Assert.True(found.GetProperty("complete").GetBoolean());
        Assert.Equal(
            found.GetProperty("messages").GetInt32(),
            topics.Values.Sum(topic => topic.GetProperty("count").GetInt32())
        );
        Assert.Equal(301, topics["/tiller/command"].GetProperty("count").GetInt32());
        Assert.Equal(
            [
                "foxglove.PointCloud",
                "foxglove.PoseInFrame",
                "foxglove.PosesInFrame",
                "foxglove.SceneUpdate",
                "foxglove.FrameTransform",
            ],
            "/points /pose /path /boxes /tf".Split(' ').Select(topic => topics[topic].GetProperty("schema").GetString())
        );
        Assert.Equal(
            ["setup.msgpack", "config.conf", "route.csv"],
            found.GetProperty("attachments").EnumerateArray().Select(name => name.GetString())
        );
    }

    private async Task<string> Record(params string[] more)
    {
        await Tool.Run(["drive", folder.Write("short.json", Short), "--record", "--out", folder.Root, .. more]);
        return folder.At("drive.mcap");
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) =>
            base.Write(Length + buffer.Length < 600_000 ? buffer : throw new IOException("No space left on device"));
    }
}

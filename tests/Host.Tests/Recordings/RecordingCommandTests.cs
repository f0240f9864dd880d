using System.Globalization;
using System.Numerics;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Recordings;

public sealed class RecordingCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SharedTheory]
    [InlineData("velodyne/vlp16_indoor_gps.pcap")]
    [InlineData("velodyne/vlp16_outdoor_2014.pcapng")]
    [InlineData("velodyne/vlp16_1200rpm_2014.pcap")]
    [InlineData("velodyne/vlp16_dual_hall.pcap")]
    [InlineData("velodyne/hdl32e_road_moving.pcap")]
    [InlineData("ros/vlp32c_packets.db3")]
    public async Task Converted_packets_match_the_reference(string file)
    {
        var ours = (await Convert(file)).Select(Point).ToList();

        var counts = Rows(Sensors(Path.ChangeExtension(file, "packets.csv")))
            .Select(row => (int)Number(row["points"]))
            .ToList();
        Assert.Equal(counts.Sum(), ours.Count);
        Assert.All(Rows(Sensors(Path.ChangeExtension(file, "points.csv"))), row =>
        {
            var (packet, expected) = ((int)Number(row["packet"]), Point(row));
            Assert.Contains(ours.GetRange(counts[..packet].Sum(), counts[packet]), point =>
                Vector3.Distance(point, expected) <= 0.002 + 0.0005 * expected.Length()
            );
        });
    }

    [SharedFact]
    public async Task Converted_pcd_files_match_the_reference()
    {
        foreach (var expected in Rows(Sensors("pcd/expected.csv")))
        {
            var ours = await Convert($"pcd/{expected["file"]}");

            Assert.Equal(Number(expected["points"]), ours.Count);
            foreach (var axis in new[] { "x", "y", "z" })
            {
                Assert.Equal(Number(expected[$"first_{axis}"]), Number(ours[0][axis]), 2e-4);
                Assert.Equal(Number(expected[$"last_{axis}"]), Number(ours[^1][axis]), 2e-4);
                Assert.Equal(Number(expected[$"mean_{axis}"]), ours.Average(row => Number(row[axis])), 2e-4);
            }
        }
    }

    [SharedFact]
    public async Task Converted_logs_match_the_reference_fix_for_fix()
    {
        var logs = Directory.GetFiles(Sensors("nmea"), "*.log");
        Assert.Equal(10, logs.Length);
        foreach (var log in logs)
        {
            var (ours, expected) = (
                await Convert(log),
                Rows(Path.ChangeExtension(log, "expected.csv")).Where(row => row["valid"] == "1").ToList()
            );

            Assert.Equal((log, expected.Count), (log, ours.Count));
            Assert.All(ours.Zip(expected), pair =>
            {
                Assert.Equal(pair.Second["zone"], pair.First["zone"]);
                Assert.Equal(Number(pair.Second["easting"]), Number(pair.First["easting"]), 0.001);
                Assert.Equal(Number(pair.Second["northing"]), Number(pair.First["northing"]), 0.001);
            });
        }
    }

    [SharedFact]
    public async Task Of_two_topics_one_is_used_and_the_other_is_offered()
    {
        string[] convert =
        [
            "convert",
            Sensors("ros/derived_ros2_points_lz4.mcap"),
            "--out",
            folder.At("a.csv"),
            "--json",
        ];

        var (plain, scans, wrong) = (
            await Tool.Run(convert),
            await Tool.Run([.. convert, "--topic", "scan"]),
            await Tool.Run([.. convert, "--topic", "/rear"])
        );

        Assert.Equal(19579, plain.Json.GetProperty("rows").GetInt32());
        Assert.Contains("choose /scan with --topic", plain.Error);
        Assert.Equal(2, wrong.ExitCode);
        Assert.Equal(scans.Json.GetProperty("rows").GetInt32(), Rows(folder.At("a.csv")).Count);
    }

    [SharedFact]
    public async Task Perceive_reports_labels_and_draws_every_sweep()
    {
        var run = await Tool.Run(
            "perceive",
            Sensors("velodyne/hdl32e_road_moving.pcap"),
            "--points",
            folder.At("p.csv"),
            "--out",
            folder.At("png"),
            "--repeat",
            "2",
            "--json"
        );

        var sweeps = run.Json.GetProperty("sweeps").EnumerateArray().ToList();
        var labels = Rows(folder.At("p.csv"));
        Assert.Equal(252057, sweeps.Sum(sweep => sweep.GetProperty("points").GetInt32()));
        Assert.Equal(sweeps[0].GetProperty("points").GetInt32(), labels.Count);
        Assert.All(labels.Where(row => row["ground"] == "1"), row => Assert.Equal("", row["cluster"]));
        Assert.Contains(labels, row => row["cluster"] == "0");
        Assert.Equal(
            ["x", "y", "yaw", "length", "width", "height"],
            sweeps[1].GetProperty("obstacles")[0].EnumerateObject().Select(key => key.Name)
        );
        Assert.Equal(sweeps.Count, Directory.GetFiles(folder.At("png"), "*.png").Length);
    }

    [SharedTheory]
    [InlineData("ros/husky_gps_imu_odom.bag")]
    [InlineData("nmea/bt451.log")]
    public async Task A_recorded_route_loads_with_about_its_recorded_length(string file)
    {
        var record = await Tool.Run("route", "record", Sensors(file), "--out", folder.At("route.csv"), "--json");
        var info = await Tool.Run("route", "info", folder.At("route.csv"), "--vehicle", "erp42", "--json");

        Assert.True(info.ExitCode == 0, record.Error + info.Error);
        Assert.InRange(
            info.Json.GetProperty("length").GetDouble() / record.Json.GetProperty("length").GetDouble(),
            0.8,
            1.1
        );
    }

    [SharedFact]
    public async Task A_receiver_at_rest_makes_no_route_and_spares_the_old_one()
    {
        var old = folder.Write("route.csv", "0 0\n9 9\n");

        var record = await Tool.Run("route", "record", Sensors("nmea/rtk_fixed.log"), "--out", old);

        Assert.Equal(2, record.ExitCode);
        Assert.Contains("makes no route", record.Error);
        Assert.Equal("0 0\n9 9\n", await File.ReadAllTextAsync(Assert.Single(Directory.GetFiles(folder.Root))));
    }

    private static string Sensors(string file) => Path.Combine(SharedData.At("data/sensors"), file);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Vector3 Point(Dictionary<string, string> row) =>
        new((float)Number(row["x"]), (float)Number(row["y"]), (float)Number(row["z"]));

    private static List<Dictionary<string, string>> Rows(string file)
    {
        var names = File.ReadLines(file).First().Split(',');
        return [.. File.ReadLines(file).Skip(1).Select(line => names.Zip(line.Split(',')).ToDictionary())];
    }

    private async Task<List<Dictionary<string, string>>> Convert(string file)
    {
        var run = await Tool.Run("convert", Sensors(file), "--out", folder.At("out.csv"));
        Assert.True(run.ExitCode == 0, run.Error);
        return Rows(folder.At("out.csv"));
    }
}

using System.Text.Json;
using Tiller.Core.Geometry;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Recordings;

public sealed class ShadowCommandTests
{
    private const string Cloud =
        "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n8 0 -1.7\n";

    [Fact]
    public async Task Tiller_agrees_with_its_own_recorded_drive()
    {
        using var folder = new TempFolder();
        var recording = Path.Combine(SharedData.Repository, "tests/Host.Tests/Compatibility/v1/drive.mcap");

        var json = (await Tool.Run("shadow", recording, "--out", folder.Root, "--json")).Json;

        Assert.InRange(json.GetProperty("sweeps").GetInt32(), 10, 1000);
        Assert.InRange(json.GetProperty("distance").GetDouble(), 1, 1000);
        Assert.Equal(0, json.GetProperty("hardBrakes").GetInt32());
        Assert.True(File.Exists(folder.At("report.html")));
    }

    [Theory]
    [InlineData("", "Give poses with --poses")]
    [InlineData("1 0 0 0 0 1 0 0 0 0 1 0", "it has 1 poses")]
    [InlineData("1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0 0 0 1 3", "as a camera's do")]
    public async Task Clouds_without_their_poses_are_refused(string poses, string cause)
    {
        using var folder = new TempFolder();
        folder.Write("0.pcd", Cloud);
        folder.Write("1.pcd", Cloud);
        string[] option = poses is "" ? [] : ["--poses", folder.Write("poses.txt", poses)];

        var run = await Tool.Run([
            "shadow",
            folder.Root,
            "--out",
            folder.At("out"),
            "--set",
            "tiller.vehicles.ioniq5.lidar.z=1.7",
            .. option,
        ]);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(cause, run.Error);
        Assert.False(Directory.Exists(folder.At("out")));
    }

    /// <summary>The places are model-labelled, from the points of the scans, in the frame of the first.</summary>
    [SharedFact]
    public async Task In_a_real_street_the_van_and_the_cyclist_keep_their_tracks_and_parked_cars_and_walls_stand()
    {
        using var folder = new TempFolder();
        var data = SharedData.At("data/localisation/kitti_drive");
        Vec2[] parkedCars = [new(38, 15.6), new(46.5, 14), new(45.5, 9), new(39.5, 10.5)];
        Vec2[] houseFronts = [new(28, 9.5), new(62, 3), new(62, 1), new(28, 7.5)];
        static Vec2 Place(JsonElement track) =>
            new(track.GetProperty("x").GetDouble(), track.GetProperty("y").GetDouble());
        static int Id(JsonElement track) => track.GetProperty("id").GetInt32();

        var json = (
            await Tool.Run(
                "shadow",
                $"{data}/sweeps",
                "--poses",
                $"{data}/poses_lidar.txt",
                "--out",
                folder.Root,
                "--json"
            )
        ).Json;

        var scans = json.GetProperty("scans")
            .EnumerateArray()
            .Select(scan => scan.GetProperty("tracks").EnumerateArray())
            .ToList();
        var tracks = scans.SelectMany(scan => scan).ToList();
        Assert.Equal(153, json.GetProperty("sweeps").GetInt32());
        Assert.Equal(16, json.GetProperty("lidar").GetProperty("beams").GetInt32());
        foreach (var inScan78 in (Vec2[])[new(46.5, 15.8), new(34.4, 16.3)])
        {
            var id = Id(scans[78].MinBy(track => Place(track).DistanceTo(inScan78)));
            Assert.InRange(tracks.Count(track => Id(track) == id), 145, 153);
        }

        // The van itself drives past the parked cars, so they are looked at once it is well ahead.
        Assert.DoesNotContain(scans[100..].SelectMany(scan => scan), track =>
            Polygon.Contains(parkedCars, Place(track))
        );
        Assert.InRange(tracks.Count(track => Polygon.Contains(houseFronts, Place(track))), 0, 10);
    }
}

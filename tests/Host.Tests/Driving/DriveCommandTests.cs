using System.Globalization;
using System.Text.Json;
using Tiller.Core.Geometry;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Driving;

public sealed class DriveCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_demonstration_passes_and_leaves_its_three_files()
    {
        var drive = await Tool.Run("drive", "--out", folder.Root);

        Assert.Equal(0, drive.ExitCode);
        Assert.Contains("passed", drive.Output);
        Assert.Equal(
            ["report.html", "summary.json", "trace.csv"],
            Directory.GetFiles(folder.Root).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public async Task A_bare_route_is_driven_to_its_end()
    {
        var route = folder.Write(
            "route.csv",
            "x;y\n" + string.Join('\n', Enumerable.Range(0, 40).Select(i => $"{i},5;2,25"))
        );

        var drive = await Tool.Run(
            "drive",
            "--route",
            route,
            "--vehicle",
            "erp42",
            "--set",
            "tiller.speed-limit=3",
            "--out",
            folder.Root,
            "--json"
        );

        Assert.Equal(0, drive.ExitCode);
        Assert.InRange(drive.Json.GetProperty("distance").GetDouble(), 36, 39);
        Assert.InRange(Rows(folder.At("trace.csv")).Max(row => row[4]), 2.9, 3.1);
    }

    [Fact]
    public async Task The_same_seed_gives_the_same_bytes_and_another_does_not()
    {
        async Task<byte[]> Trace(string seed) => await File.ReadAllBytesAsync(await Drive(Bend(default), seed));

        var first = await Trace("5");

        Assert.Equal(first, await Trace("5"));
        Assert.NotEqual(first, await Trace("6"));
    }

    [Fact]
    public async Task A_rotated_course_far_from_the_origin_gives_the_same_drive()
    {
        // Noise is in map axes, so it differs between the two, and may tip the choice between neighbouring offsets.
        var moved = new Pose(4e9, -7e8, 2.2);

        var (plain, turned) = (
            Rows(await Drive(Bend(default, noise: 0), "1")),
            Rows(await Drive(Bend(moved, noise: 0), "1"))
        );

        var line = plain.Select(row => new Vec2(row[1], row[2])).ToArray();
        Assert.InRange(turned[^1][0] - plain[^1][0], -0.5, 0.5);
        Assert.All(turned.Where((_, i) => i % 10 == 0), row =>
            Assert.InRange(line.Min(point => point.DistanceTo(moved.ToLocal(new(row[1], row[2])))), 0, 0.25)
        );
    }

    [Fact]
    public async Task A_drive_that_fails_exits_with_1_and_says_what_held_the_car()
    {
        var scenario = folder.Write(
            "wall.json",
            """
            { "format": 1, "name": "Wall", "vehicle": "ioniq5", "speedLimit": 5, "timeLimit": 10,
              "route": { "points": [[0, 0], [60, 0]], "left": 2, "right": 2 },
              "obstacles": [{ "shape": "box", "x": 30, "y": 0, "yaw": 0, "length": 0.3, "width": 5, "height": 1.2 }] }
            """
        );

        var drive = await Tool.Run("drive", scenario, "--out", folder.Root);

        Assert.Equal(1, drive.ExitCode);
        Assert.Contains("the road is blocked", drive.Output);
    }

    [Theory]
    [InlineData("nowhere.json", "drive", "nowhere.json")]
    [InlineData("Did you mean lattice?", "drive", "--planner", "latice")]
    [InlineData("Did you mean tiller.speed-limit?", "drive", "--set", "tiller.speedlimit=3")]
    [InlineData("--seed", "drive", "--seed", "one")]
    [InlineData("--help", "fly")]
    public async Task Bad_input_gets_one_line_and_exit_code_2(string expected, params string[] arguments)
    {
        var run = await Tool.Run(arguments);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(expected, Assert.Single(run.Error.Trim().Split('\n')));
    }

    private static List<double[]> Rows(string trace) =>
        [
            .. File.ReadLines(trace)
                .Skip(1)
                .Select(line =>
                    line.Split(',')[..6].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()
                ),
        ];

    private static string Bend(Pose start, double noise = 1)
    {
        var route = Roads.Arcs([(50, 0), (30, 1 / 30.0), (10, 0)], start);
        var car = route.At(40);
        return JsonSerializer.Serialize(
            new
            {
                format = 1,
                name = "Bend",
                vehicle = "ioniq5",
                speedLimit = 8,
                timeLimit = 40,
                sensors = new
                {
                    gpsNoise = 0.05 * noise,
                    yawNoise = 0.003 * noise,
                    lidarNoise = 0.02 * noise,
                },
                route = new
                {
                    points = route.Points.Where((_, i) => i % 4 == 0).Select(p => new[] { p.Position.X, p.Position.Y }),
                    left = 5.25,
                    right = 2.5,
                },
                obstacles = new[]
                {
                    new
                    {
                        shape = "box",
                        x = car.Position.X,
                        y = car.Position.Y,
                        yaw = car.Yaw,
                        length = 4.5,
                        width = 1.8,
                        height = 1.5,
                    },
                },
            }
        );
    }

    private async Task<string> Drive(string scenario, string seed)
    {
        var output = folder.At(Guid.NewGuid().ToString());
        Assert.Equal(
            0,
            (await Tool.Run("drive", folder.Write("bend.json", scenario), "--seed", seed, "--out", output)).ExitCode
        );
        return Path.Combine(output, "trace.csv");
    }
}

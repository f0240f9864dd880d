using System.Globalization;
using System.Text.Json;
using Tiller.Core;
using Tiller.Evaluation.Output;

namespace Tiller.Host.Tests.Output;

public sealed class DriveOutputTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_trace_is_in_the_users_coordinates_whatever_the_culture()
    {
        var (before, commas) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        try
        {
            using var output = DriveOutput.Create(folder.Root, SampleDrive.Header(origin: new(4e9, -300)));
            output.Add(new(0.02, new(0.0625, 1.2345, -1e-9), -1.5, 0.25, "lattice"));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }

        Assert.Equal(
            "t,x,y,yaw,speed,steer,planner\n0.02,4000000000.062500,-298.765500,0.000000,-1.500000,0.250000,lattice\n"u8.ToArray(),
            File.ReadAllBytes(folder.At("trace.csv"))
        );
    }

    [Theory]
    [InlineData("hybrid-astar", "hybrid-astar")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    [InlineData("@a\nb", "\"'@a\nb\"")]
    public void A_planners_name_stays_one_cell_of_text(string name, string cell)
    {
        SampleDrive.Write(folder.Root, SampleDrive.Header(), SampleDrive.Summary, name);

        Assert.EndsWith($",{cell}\n", File.ReadAllText(folder.At("trace.csv")));
    }

    [Fact]
    public void A_drive_cut_short_leaves_whole_rows_and_no_earlier_verdict()
    {
        SampleDrive.Write(folder.Root, SampleDrive.Header(), SampleDrive.Summary);
        using var output = DriveOutput.Create(folder.Root, SampleDrive.Header());
        for (var step = 0; step < 120; step++)
        {
            output.Add(new(step * 0.02, default, 0, 0, "gap"));
        }

        using var reader = new StreamReader(
            new FileStream(folder.At("trace.csv"), FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
        );
        Assert.EndsWith("\n1.98,0.000000,0.000000,0.000000,0.000000,0.000000,gap\n", reader.ReadToEnd());
        Assert.Equal([folder.At("trace.csv")], Directory.GetFiles(folder.Root));
    }

    [Fact]
    public void A_full_disk_does_not_end_the_drive()
    {
        using var trace = new TraceWriter(new FullDisk(), default);
        for (var step = 0; step < 120; step++)
        {
            trace.Add(new(step * 0.02, default, 0, 0, "gap"));
        }

        Assert.Equal("No space left", trace.Failure?.Message);
    }

    [Theory]
    [InlineData("taken")]
    [InlineData("taken/below")]
    public void A_folder_that_cannot_be_made_is_named_at_once(string name)
    {
        folder.Write("taken", "mine");

        var refusal = Assert.Throws<BadInputException>(() => DriveOutput.Create(folder.At(name), SampleDrive.Header()));

        Assert.StartsWith(folder.At(name), refusal.Message);
        Assert.Equal("mine", File.ReadAllText(folder.At("taken")));
    }

    [Fact]
    public void The_summary_keeps_its_keys_and_is_valid_with_no_obstacle_in_sight()
    {
        var json = JsonElement.Parse((SampleDrive.Summary with { MinClearance = double.PositiveInfinity }).ToJson());
        var timed = JsonElement.Parse((SampleDrive.Summary with { LatencyMs = new(1, 2, 3) }).ToJson());

        Assert.Equal(
            "format scenario vehicle planner seed passed reason duration wallSeconds distance collisions contactObstacle contactSpeed minClearance rmsError restarts events missions",
            string.Join(' ', json.EnumerateObject().Select(key => key.Name))
        );
        Assert.Equal(JsonValueKind.Null, json.GetProperty("minClearance").ValueKind);
        Assert.Equal("restart", json.GetProperty("events")[0].GetProperty("kind").GetString());
        Assert.Equal(2, timed.GetProperty("latencyMs").GetProperty("p99").GetDouble());
    }

    private sealed class FullDisk : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            base.Write(Length == 0 ? buffer : throw new IOException("No space left"));
        }
    }
}

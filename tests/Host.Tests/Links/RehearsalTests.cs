using System.Diagnostics;
using System.Text.Json;
using Tiller.Host.Tests.Cli;
using Tiller.Host.Tests.Cluster;

namespace Tiller.Host.Tests.Links;

/// <summary>tiller run against tiller sim, each in a process of its own.</summary>
[Collection(nameof(SeveralProcesses))]
public sealed class RehearsalTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly List<Process> processes = [];
    private readonly string[] ports =
    [
        .. LinkTests.FreePorts().Append("tiller.view.port=0").SelectMany(port => new[] { "--set", port }),
    ];
    private readonly string course;

    public RehearsalTests() =>
        course = folder.Write(
            "course.json",
            """
            { "format": 1, "name": "Short", "vehicle": "erp42", "speedLimit": 4, "timeLimit": 60, "expect": { "outcome": "finish", "clearance": 0.3 },
              "route": { "points": [[100, 200], [124, 218]], "left": 3.5, "right": 1.5 },
              "obstacles": [{ "shape": "box", "x": 112, "y": 209, "yaw": 0.64, "length": 1, "width": 1, "height": 1 }] }
            """
        );

    public void Dispose()
    {
        foreach (var process in processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        folder.Dispose();
    }

    [Fact]
    public async Task It_drives_morai_whose_steering_and_pedals_are_off()
    {
        var sim = Start(
            "sim",
            "--set",
            "tiller.morai.steer-positive=right",
            "--set",
            "tiller.morai.max-steer=0.6",
            "--set",
            "tiller.simulator.pedal-scale=1.15"
        );
        var run = Start("run", "--set", "tiller.morai.steer-positive=right");

        Assert.Equal("reached the end of the route", await ReasonOf(sim));
        Assert.Equal("reached the end", await ReasonOf(run));
    }

    [LinuxFact]
    public async Task It_drives_an_erp42_over_a_serial_line_without_an_imu()
    {
        using PseudoTerminal one = new(),
            other = new();
        foreach (var (from, to) in new[] { (one, other), (other, one) })
        {
            new Thread(() => Carry(from.OtherEnd, to.OtherEnd)) { IsBackground = true }.Start();
        }

        var sim = Start("sim", "--link", "erp42", "--serial", one.Port);

        // No one is there to engage again if a busy machine stalls the drive.
        var run = Start(
            "run",
            "--link",
            "erp42",
            "--engage",
            "--set",
            $"tiller.erp42.port=serial:{other.Port}",
            "--set",
            "tiller.engagement.resume-within=600"
        );

        Assert.Equal("reached the end of the route", await ReasonOf(sim));
        Assert.Equal("reached the end", await ReasonOf(run));
    }

    [LinuxFact]
    public async Task A_run_that_is_terminated_leaves_the_car_at_rest()
    {
        var (sim, run) = (Start("sim"), Start("run"));
        double[] Speeds() =>
            [
                .. File.ReadLines(folder.At("sim/trace.csv"))
                    .Skip(1)
                    .Select(line =>
                        double.Parse(line.Split(',')[4], System.Globalization.CultureInfo.InvariantCulture)
                    ),
            ];
        async Task Until(Func<double[], bool> holds)
        {
            while (!File.Exists(folder.At("sim/trace.csv")) || !holds(Speeds()))
            {
                Assert.False(sim.HasExited);
                await Task.Delay(100);
            }
        }

        await Until(speeds => speeds.Any(speed => speed > 1.5)).WaitAsync(TimeSpan.FromMinutes(2));
        Process.Start("kill", ["-TERM", $"{run.Id}"]).Dispose();

        Assert.Equal("interrupted", await ReasonOf(run));
        var known = Speeds().Length;
        await Until(speeds => speeds.Length > known + 100);
        Assert.All(Speeds()[^25..], speed => Assert.Equal(0, speed));
    }

    /// <summary>A null-modem cable. An end that nobody holds open fails its reads, until somebody does.</summary>
    private static void Carry(FileStream from, FileStream to)
    {
        var buffer = new byte[256];
        while (from.CanRead && to.CanWrite)
        {
            try
            {
                to.Write(buffer, 0, from.Read(buffer));
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                Thread.Sleep(20);
            }
        }
    }

    private static async Task<string> ReasonOf(Process process) =>
        JsonDocument
            .Parse(await process.StandardOutput.ReadToEndAsync().WaitAsync(TimeSpan.FromMinutes(2)))
            .RootElement.GetProperty("reason")
            .GetString();

    private Process Start(string command, params string[] more)
    {
        processes.Add(
            Process.Start(
                new ProcessStartInfo(
                    Tool.Executable,
                    [command, course, "--out", folder.At(command), "--json", .. ports, .. more]
                )
                {
                    RedirectStandardOutput = true,
                    RedirectStandardInput = true,
                }
            )
        );
        return processes[^1];
    }
}

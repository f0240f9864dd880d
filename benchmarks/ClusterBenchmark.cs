using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using Tiller.Core.Messages;
using Tiller.Dashboard;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Benchmarks;

/// <summary>
/// Four real processes driving laps: what killing one costs, and that nothing happens when none is killed.
/// </summary>
internal static class ClusterBenchmark
{
    private const int Kills = 20;
    private const int Nodes = 4;
    private const int Port = 18471;

    /// <summary>In m/s. Above this the car has finished pulling away.</summary>
    private const double UnderWaySpeed = 5;

    /// <summary>The last 5 s are left out of the least speed, because the car stops at the route's end.</summary>
    private const int StoppingTicks = 250;

    private const int SpeedColumn = 4;

    public static Task<bool> Failover() => Bench.InTempFolder(MeasureFailover);

    public static Task<bool> Steady() => Bench.InTempFolder(MeasureSteady);

    private static async Task<bool> MeasureFailover(string folder)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{Port}"),
        };
        var drive = Bench.Drive(folder, Bench.Laps(folder, 3), "--cluster", "--set", $"tiller.view.port={Port}");
        List<double> takeoversMs = [];
        List<double> returnSeconds = [];
        await Until(http, drive, status => status.Speed > UnderWaySpeed);
        var start = Stopwatch.StartNew();
        for (var i = 0; i < Kills; i++)
        {
            await Task.Delay(Random.Shared.Next(1000, 1500));
            var (takeover, back) = await KillActiveNode(http, drive, i % 2 == 0 ? Roles.Planning : Roles.Perception);
            takeoversMs.Add(takeover.TotalMilliseconds);
            returnSeconds.Add(back.TotalSeconds);
        }

        await drive;
        var slowest = LeastSpeed(folder, start.Elapsed);

        // Of an even number of values, the upper of the two in the middle.
        var median = ArrayStatistics.OrderStatisticInplace([.. takeoversMs], Kills / 2 + 1);
        var met = Bench.Row($"kill -9 to the standby's output in use, median of {Kills}", median, "ms", atMost: 150);
        Bench.Row("  greatest", takeoversMs.Max(), "ms");
        met &= Bench.Row("kill -9 until that node is a standby again, greatest", returnSeconds.Max(), "s", atMost: 10);
        met &= Bench.Row("least speed meanwhile, bends included", slowest, "m/s", atLeast: 1);
        return met;
    }

    /// <returns>The times until the standby has taken over, and until the killed node works again.</returns>
    private static async Task<(TimeSpan Takeover, TimeSpan Back)> KillActiveNode(
        HttpClient http,
        Task drive,
        string role
    )
    {
        var before = await Until(http, drive, status => status.Nodes.Count(node => node.Working) == Nodes);
        var victim = before.Nodes.Single(node => node.Active.Contains(role));
        bool HasTakenOver(NodeStatus node) => node.Name != victim.Name && node.Active.Contains(role);
        bool IsBack(NodeStatus node) => node.Name == victim.Name && node.Pid != victim.Pid && node.Working;

        using var process = Process.GetProcessById(victim.Pid);
        var sinceKill = Stopwatch.StartNew();
        process.Kill();

        // Seen from outside, so the time to pass the status on and to ask for it counts against Tiller.
        await Until(http, drive, status => status.Nodes.Any(HasTakenOver), pollMs: 4);
        var takeover = sinceKill.Elapsed;
        await Until(http, drive, status => status.Nodes.Any(IsBack));
        return (takeover, sinceKill.Elapsed);
    }

    private static double LeastSpeed(string folder, TimeSpan duration) =>
        File.ReadLines(Path.Combine(folder, "trace.csv"))
            .Skip(1)
            .Select(line => double.Parse(line.Split(',')[SpeedColumn], CultureInfo.InvariantCulture))
            .SkipWhile(speed => speed < UnderWaySpeed)
            .Take((int)(duration.TotalSeconds / Tick.Period))
            .SkipLast(StoppingTicks)
            .Min();

    private static async Task<bool> MeasureSteady(string folder)
    {
        var (summary, _) = await Bench.Drive(folder, Bench.Laps(folder, 9), "--cluster", "--set", "tiller.view.port=0");
        var switches = summary
            .GetProperty("events")
            .EnumerateArray()
            .Count(each => each.GetProperty("kind").GetString() == "failover");
        var met = Bench.Row(
            $"switches in {summary.GetProperty("duration").GetDouble():0} s without faults",
            switches,
            "",
            atMost: 0
        );
        Bench.Row("sweep to command across the cluster, median", Bench.Latency(summary, "p50"), "ms");
        met &= Bench.Row("  p99", Bench.Latency(summary, "p99"), "ms", atMost: 35);
        return met;
    }

    private static async Task<StackStatus> Until(
        HttpClient http,
        Task drive,
        Func<StackStatus, bool> holds,
        int pollMs = 50
    )
    {
        for (; !drive.IsCompleted; await Task.Delay(pollMs))
        {
            try
            {
                var status = await http.GetFromJsonAsync<StackStatus>(OperatorServer.StatusRoute, OperatorServer.Json);
                if (status is not null && holds(status))
                {
                    return status;
                }
            }
            catch (Exception error) when (error is HttpRequestException or JsonException)
            {
                // It is not listening yet.
            }
        }

        await drive;
        throw new InvalidOperationException("The drive ended before the benchmark did.");
    }
}

using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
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

    public static Task<bool> Failover() =>
        Bench.InTempFolder(async folder =>
        {
            const int Port = 18471;
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new($"http://127.0.0.1:{Port}"),
            };
            var drive = Bench.Drive(folder, Bench.Laps(folder, 3), "--cluster", "--set", $"tiller.view.port={Port}");
            List<double> takeovers = [],
                returns = [];
            await Until(http, drive, status => status.Speed > 5);
            var start = Stopwatch.StartNew();
            for (var i = 0; i < Kills; i++)
            {
                var role = i % 2 == 0 ? Roles.Planning : Roles.Perception;
                await Task.Delay(Random.Shared.Next(1000, 1500));
                var victim = (
                    await Until(http, drive, status => status.Nodes.Count(node => node.Working) == 4)
                ).Nodes.Single(node => node.Active.Contains(role));
                using var process = Process.GetProcessById(victim.Pid);
                var sinceKill = Stopwatch.StartNew();
                process.Kill();

                // Seen from outside, so the time to pass the news on and to ask for it counts against Tiller.
                await Until(
                    http,
                    drive,
                    status => status.Nodes.Any(node => node.Name != victim.Name && node.Active.Contains(role)),
                    pollMs: 4
                );
                takeovers.Add(sinceKill.Elapsed.TotalMilliseconds);
                await Until(http, drive, status =>
                    status.Nodes.Any(node => node.Name == victim.Name && node.Pid != victim.Pid && node.Working)
                );
                returns.Add(sinceKill.Elapsed.TotalSeconds);
            }

            await drive;
            var speeds = File.ReadLines(Path.Combine(folder, "trace.csv"))
                .Skip(1)
                .Select(line => double.Parse(line.Split(',')[4], System.Globalization.CultureInfo.InvariantCulture));
            var slowest = speeds
                .SkipWhile(speed => speed < 5)
                .Take((int)(start.Elapsed.TotalSeconds * 50))
                .SkipLast(250)
                .Min();
            var met = Bench.Row(
                $"kill -9 to the standby's output in use, median of {Kills}",
                takeovers.Order().ElementAt(Kills / 2),
                "ms",
                atMost: 150
            );
            Bench.Row("  greatest", takeovers.Max(), "ms");
            met &= Bench.Row("kill -9 until that node is a standby again, greatest", returns.Max(), "s", atMost: 10);
            return met & Bench.Row("least speed meanwhile, bends included", slowest, "m/s", atLeast: 1);
        });

    public static Task<bool> Steady() =>
        Bench.InTempFolder(async folder =>
        {
            var (summary, _) = await Bench.Drive(
                folder,
                Bench.Laps(folder, 9),
                "--cluster",
                "--set",
                "tiller.view.port=0"
            );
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
            Bench.Row(
                "sweep to command across the cluster, median",
                summary.GetProperty("latencyMs").GetProperty("p50").GetDouble(),
                "ms"
            );
            return met
                & Bench.Row("  p99", summary.GetProperty("latencyMs").GetProperty("p99").GetDouble(), "ms", atMost: 35);
        });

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
                if (
                    await http.GetFromJsonAsync<StackStatus>(OperatorServer.StatusRoute, OperatorServer.Json)
                        is { } status
                    && holds(status)
                )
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

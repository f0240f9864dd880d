using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tiller.Benchmarks;

/// <summary>Whole drives, each in a process of its own: speed against real time, memory, and latency.</summary>
internal static class DriveBenchmark
{
    public static async Task<bool> Run()
    {
        var folder = Directory.CreateTempSubdirectory("tiller-bench-");
        try
        {
            var (kcity, kcityMemory) = await Drive(folder, Bench.Shared("scenarios/road/kcity-obstacles.json"));
            var met = Bench.Row("kcity-obstacles in lock-step, against real time", Seconds(kcity) / kcity.GetProperty("wallSeconds").GetDouble(), "times", atLeast: 20);
            met &= Bench.Row("  peak resident memory", kcityMemory, "MB", atMost: 400);

            var (shorter, shorterMemory) = await Drive(folder, Laps(folder, 3));
            var (longer, longerMemory) = await Drive(folder, Laps(folder, 30));
            Bench.Row($"laps with obstacles for {Seconds(shorter):0} s, peak memory", shorterMemory, "MB");
            met &= Bench.Row($"  for {Seconds(longer):0} s, against that", longerMemory / shorterMemory, "times", atMost: 1.1);

            var (live, _) = await Drive(folder, Bench.Shared("scenarios/road/kcity-obstacles.json"), "--realtime");
            Bench.Row("kcity-obstacles in real time, sweep to command, median", live.GetProperty("latencyMs").GetProperty("p50").GetDouble(), "ms");
            return met & Bench.Row("  p99", live.GetProperty("latencyMs").GetProperty("p99").GetDouble(), "ms", atMost: 25);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static double Seconds(JsonElement summary) => summary.GetProperty("duration").GetDouble();

    /// <summary>The speed of a failed drive would mean nothing.</summary>
    private static async Task<(JsonElement, double)> Drive(DirectoryInfo folder, params string[] arguments)
    {
        var (summary, memory) = await Bench.RunTool(["drive", .. arguments, "--out", folder.FullName]);
        return summary.GetProperty("passed").GetBoolean() ? (summary, memory) : throw new InvalidOperationException($"The drive failed: {summary}");
    }

    private static string Laps(DirectoryInfo folder, int laps)
    {
        var scenario = JsonNode.Parse(File.ReadAllText(Bench.Shared("scenarios/road/rectangle-clockwise.json")))!;
        scenario["route"]!["laps"] = laps;
        scenario["timeLimit"] = laps * scenario["timeLimit"]!.GetValue<double>();
        var path = Path.Combine(folder.FullName, "laps.json");
        File.WriteAllText(path, scenario.ToJsonString());
        return path;
    }
}

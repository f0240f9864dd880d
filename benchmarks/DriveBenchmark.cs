using System.Text.Json;

namespace Tiller.Benchmarks;

/// <summary>Whole drives, each in a process of its own: speed against real time, memory, and latency.</summary>
internal static class DriveBenchmark
{
    public static Task<bool> Run() => Bench.InTempFolder(Measure);

    private static async Task<bool> Measure(string folder)
    {
        var (kcity, kcityMemory) = await Bench.Drive(folder, Bench.Shared("scenarios/road/kcity-obstacles.json"));
        var met = Bench.Row(
            "kcity-obstacles in lock-step, against real time",
            Seconds(kcity) / kcity.GetProperty("wallSeconds").GetDouble(),
            "times",
            atLeast: 20
        );
        met &= Bench.Row("  peak resident memory", kcityMemory, "MB", atMost: 400);

        var (shorter, shorterMemory) = await Bench.Drive(folder, Bench.Laps(folder, 3));
        var (longer, longerMemory) = await Bench.Drive(folder, Bench.Laps(folder, 30));
        Bench.Row($"laps with obstacles for {Seconds(shorter):0} s, peak memory", shorterMemory, "MB");
        met &= Bench.Row(
            $"  for {Seconds(longer):0} s, against that",
            longerMemory / shorterMemory,
            "times",
            atMost: 1.1
        );

        var (live, _) = await Bench.Drive(folder, Bench.Shared("scenarios/road/kcity-obstacles.json"), "--realtime");
        Bench.Row("kcity-obstacles in real time, sweep to command, median", Bench.Latency(live, "p50"), "ms");
        met &= Bench.Row("  p99", Bench.Latency(live, "p99"), "ms", atMost: 25);
        return met;
    }

    private static double Seconds(JsonElement summary) => summary.GetProperty("duration").GetDouble();
}

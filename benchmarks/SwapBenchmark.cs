using System.Diagnostics;
using System.Text.Json.Nodes;
using Tiller.Core.Messages;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Planning;
using Tiller.Runtime;

namespace Tiller.Benchmarks;

/// <summary>A thousand swaps among the road planners while lapping a course with obstacles.</summary>
internal static class SwapBenchmark
{
    private const int Swaps = 1000;

    /// <summary>In seconds. The car is under way by then.</summary>
    private const double FirstSwapAt = 5;

    /// <summary>In seconds: three planning cycles for each planner.</summary>
    private const double SwapInterval = 0.3;

    /// <summary>Growth is counted from this swap on, when every planner has been compiled and has run.</summary>
    private const int WarmSwaps = 100;

    /// <summary>In seconds. A plan is older than this only if a planning cycle was lost.</summary>
    private const double MaxPlanAge = 0.15;

    /// <summary>
    /// Akka ends a stopped actor's thread a second later, so some linger. A leak would give one a swap.
    /// </summary>
    private const int MaxThreadGrowth = Swaps / 10;

    public static Task<bool> Run() => Bench.InTempFolder(RunIn);

    private static async Task<bool> RunIn(string folder)
    {
        var settings = SettingsLoader.Load();
        var scenario = ScenarioSource.Load(await WriteScenario(folder), null, settings, _ => { });
        var tally = new Tally();
        SimulatedDrive drive = null!;
        drive = new(scenario, settings, seed: 1)
        {
            OnEvent = happened => tally.OnEvent(happened.Kind, happened.Text),
            OnTick = (world, _) => tally.OnTick(drive.Stack!, world.Simulator.Time, world.Over),
        };
        var summary = await drive.InLockStep();

        Console.WriteLine($"The drive {(summary.Passed ? "passed" : "FAILED")}: {summary.Reason}");
        var growth = tally.Growth;
        var met = summary.Passed;
        met &= Bench.Row($"swaps carried out, of {Swaps}", tally.Takeovers, "", atLeast: Swaps);
        met &= Bench.Row("control cycles missed", tally.MissedCycles, "", atMost: 0);
        met &= Bench.Row("stages restarted", tally.Restarts, "", atMost: 0);
        met &= Bench.Row($"growth of the heap from swap {WarmSwaps} to the last", growth.Megabytes, "MB", atMost: 2);
        met &= Bench.Row("growth of the number of threads", growth.Threads, "", atMost: MaxThreadGrowth);
        return met;
    }

    private static double TimeOfSwap(int number) => FirstSwapAt + number * SwapInterval;

    private static async Task<string> WriteScenario(string folder)
    {
        var planners = PlannerCatalogue.BuiltIn.Where(name => name != PlannerCatalogue.ForOpenGround).ToList();
        var swaps = Enumerable
            .Range(0, Swaps)
            .Select(i => new JsonObject
            {
                ["at"] = TimeOfSwap(i),
                ["do"] = "swap",
                ["planner"] = planners[(i + 1) % planners.Count],
            });
        var file = Bench.Laps(folder, 5);
        var json = JsonNode.Parse(await File.ReadAllTextAsync(file))!;
        json["speedLimit"] = 6;
        json["events"] = new JsonArray([.. swaps]);
        await File.WriteAllTextAsync(file, json.ToJsonString());
        return file;
    }

    private readonly record struct Usage(double Megabytes, double Threads)
    {
        public static Usage Unknown => new(double.NaN, double.NaN);

        public static Usage Now()
        {
            using var process = Process.GetCurrentProcess();
            return new(GC.GetTotalMemory(forceFullCollection: true) / 1e6, process.Threads.Count);
        }
    }

    private sealed class Tally
    {
        private long lastControlCycle;
        private Usage warm = Usage.Unknown;
        private Usage last = Usage.Unknown;

        public int Takeovers { get; private set; }

        public int MissedCycles { get; private set; }

        public int Restarts { get; private set; }

        public Usage Growth => new(last.Megabytes - warm.Megabytes, last.Threads - warm.Threads);

        public void OnEvent(string kind, string text)
        {
            if (kind == "swap" && text.Contains("took over", StringComparison.Ordinal))
            {
                Takeovers++;
            }
        }

        public void OnTick(DrivingStack stack, double now, bool isOver)
        {
            // A cycle counts only if control ran, on a recent plan.
            var control = stack.Control;
            var isDriving = now > FirstSwapAt && !isOver;
            if (isDriving && (control!.Sequence == lastControlCycle || now - control.Plan!.CaptureTime > MaxPlanAge))
            {
                MissedCycles++;
            }

            lastControlCycle = control?.Sequence ?? 0;
            if (IsTickOfSwap(now, WarmSwaps))
            {
                warm = Usage.Now();
            }

            if (IsTickOfSwap(now, Swaps))
            {
                last = Usage.Now();
                Restarts = stack.Running.Statuses.Sum(stage => stage.Restarts);
            }
        }

        private static bool IsTickOfSwap(double now, int number) =>
            Math.Round(now / Tick.Period) == Math.Round(TimeOfSwap(number) / Tick.Period);
    }
}

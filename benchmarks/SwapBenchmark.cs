using System.Text.Json.Nodes;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Planning;

namespace Tiller.Benchmarks;

/// <summary>A thousand swaps among the road planners while lapping a course with obstacles.</summary>
internal static class SwapBenchmark
{
    private const int Swaps = 1000;
    private const double Every = 0.3,
        From = 5;

    public static Task<bool> Run() =>
        Bench.InTempFolder(async folder =>
        {
            var planners = PlannerCatalogue.BuiltIn.Where(name => name != PlannerCatalogue.ForOpenGround).ToList();
            var file = Bench.Laps(folder, 5);
            var json = JsonNode.Parse(await File.ReadAllTextAsync(file))!;
            json["speedLimit"] = 6;
            json["events"] = new JsonArray([
                .. Enumerable
                    .Range(0, Swaps)
                    .Select(i => new JsonObject
                    {
                        ["at"] = From + i * Every,
                        ["do"] = "swap",
                        ["planner"] = planners[(i + 1) % planners.Count],
                    }),
            ]);
            await File.WriteAllTextAsync(file, json.ToJsonString());

            var settings = SettingsLoader.Load();
            var (missed, takeovers, lastCycle, heap, actors) = (0, 0, 0L, new List<long>(), new List<int>());
            SimulatedDrive drive = null!;
            drive = new(ScenarioSource.Load(file, null, settings, _ => { }), settings, seed: 1)
            {
                OnEvent = happened =>
                    takeovers +=
                        happened.Kind == "swap" && happened.Text.Contains("took over", StringComparison.Ordinal)
                            ? 1
                            : 0,
                OnTick = (world, _) =>
                {
                    // A cycle counts only if control ran, on a plan from the last sweep or so.
                    var (now, control) = (world.Simulator.Time, drive.Stack!.Control);
                    missed +=
                        now > From
                        && !world.Over
                        && (control!.Sequence == lastCycle || now - control.Plan!.CaptureTime > 0.15)
                            ? 1
                            : 0;
                    lastCycle = control?.Sequence ?? 0;
                    if (
                        Math.Round(now / 0.02) is var tick
                        && (
                            tick == Math.Round((From + 100 * Every) / 0.02)
                            || tick == Math.Round((From + Swaps * Every) / 0.02)
                        )
                    )
                    {
                        heap.Add(GC.GetTotalMemory(forceFullCollection: true));
                        actors.Add(drive.Stack!.Running.Statuses.Sum(stage => stage.Restarts));
                    }
                },
            };
            var summary = await drive.InLockStep();

            Console.WriteLine($"The drive {(summary.Passed ? "passed" : "FAILED")}: {summary.Reason}");
            var met = summary.Passed & Bench.Row($"swaps carried out, of {Swaps}", takeovers, "", atLeast: Swaps);
            met &= Bench.Row("control cycles missed", missed, "", atMost: 0);
            met &= Bench.Row("actors made after the start", actors.LastOrDefault(), "", atMost: 0);
            return met
                & Bench.Row(
                    "growth of the heap from swap 100 to the last",
                    heap.Count == 2 ? (heap[1] - heap[0]) / 1e6 : double.NaN,
                    "MB",
                    atMost: 2
                );
        });
}

using System.Diagnostics;
using Tiller.Core.Messages;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Planning;

namespace Tiller.Benchmarks;

/// <summary>The computing time from a standing start to a whole manoeuvre, in each TPCAP case.</summary>
internal static class ParkingBenchmark
{
    private const int MaxCycles = 100;

    public static Task<bool> Run()
    {
        var settings = SettingsLoader.Load();
        var cases = Directory
            .GetFiles(Bench.Shared("scenarios/tpcap"), "*.json")
            .Order()
            .Select(file => Plan(file, settings))
            .ToList();
        var met = Bench.Row(
            "cases planned",
            cases.Count(each => double.IsFinite(each.Seconds)),
            "",
            atLeast: cases.Count
        );
        met &= Bench.Row(
            "planning a case, median",
            cases.Select(each => each.Seconds).Order().ElementAt(cases.Count / 2),
            "s",
            atMost: 1
        );
        return Task.FromResult(
            met & Bench.Row("longest cycle", cases.Max(each => each.LongestCycle), "s", atMost: 0.6)
        );
    }

    private static (double Seconds, double LongestCycle) Plan(string file, TillerSettings settings)
    {
        var scenario = ScenarioSource.Load(file, null, settings, _ => { });
        using var stage = new PlanningStage(settings.Planning, scenario.Vehicle, scenario.Course);
        var (cycles, planned) = (new List<double>(), false);
        while (!planned && cycles.Count < MaxCycles)
        {
            var (time, start) = (0.1 * cycles.Count, Stopwatch.GetTimestamp());
            planned =
                stage
                    .Process(
                        new(
                            new ObstacleMap(time, cycles.Count, []) { Range = 60 },
                            new(time, 0, scenario.Start.Pose, 0)
                        )
                    )
                    .Trajectory.StopAt > 0;
            cycles.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        var seconds = planned ? cycles.Sum() : double.PositiveInfinity;
        Bench.Row($"{scenario.Name}, in {cycles.Count} cycles", seconds, "s");
        return (seconds, cycles.Max());
    }
}

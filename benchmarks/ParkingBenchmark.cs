using System.Diagnostics;
using Tiller.Core.Messages;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Planning;

namespace Tiller.Benchmarks;

/// <summary>The computing time from a standing start to a whole manoeuvre, in each TPCAP case.</summary>
internal static class ParkingBenchmark
{
    /// <summary>A case that has no manoeuvre after this many cycles counts as not planned.</summary>
    private const int MaxCycles = 100;

    /// <summary>In seconds: one turn of the LiDAR.</summary>
    private const double CyclePeriod = 0.1;

    public static Task<bool> Run()
    {
        var settings = SettingsLoader.Load();
        var files = Directory.GetFiles(Bench.Shared("scenarios/tpcap"), "*.json").Order();
        var cases = files.Select(file => Plan(file, settings)).ToList();
        var seconds = cases.Select(each => each.Seconds).Order().ToList();
        var slowDeadline = settings.Supervision.SlowDeadline;

        var met = Bench.Row("cases planned", seconds.Count(double.IsFinite), "", atLeast: cases.Count);
        met &= Bench.Row("planning a case, median", seconds[seconds.Count / 2], "s", atMost: 1);
        met &= Bench.Row("longest cycle", cases.Max(each => each.LongestCycle), "s", atMost: slowDeadline);
        return Task.FromResult(met);
    }

    private static (double Seconds, double LongestCycle) Plan(string file, TillerSettings settings)
    {
        var scenario = ScenarioSource.Load(file, null, settings, _ => { });
        using var stage = new PlanningStage(settings.Planning, scenario.Vehicle, scenario.Course);
        List<double> cycleSeconds = [];
        var isPlanned = false;
        while (!isPlanned && cycleSeconds.Count < MaxCycles)
        {
            var time = CyclePeriod * cycleSeconds.Count;
            var nothingSeen = new ObstacleMap(time, cycleSeconds.Count, []) { Range = 60 };
            var standing = new EgoState(time, 0, scenario.Start.Pose, 0);
            var start = Stopwatch.GetTimestamp();
            var plan = stage.Process(new(nothingSeen, standing));
            cycleSeconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            isPlanned = plan.Trajectory.StopAt > 0;
        }

        var seconds = isPlanned ? cycleSeconds.Sum() : double.PositiveInfinity;
        Bench.Row($"{scenario.Name}, in {cycleSeconds.Count} cycles", seconds, "s");
        return (seconds, cycleSeconds.Max());
    }
}

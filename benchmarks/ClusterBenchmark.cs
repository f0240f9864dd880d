using Tiller.Core.Messages;

namespace Tiller.Benchmarks;

/// <summary>Half an hour in a cluster without faults, with one core kept busy for the middle third.</summary>
internal static class ClusterBenchmark
{
    /// <summary>In seconds. A jerk from a switch would show this close to it.</summary>
    private const double Window = 0.3;

    /// <summary>In seconds. A role that changes its node twice within this time has flapped.</summary>
    private const double FlapTime = 2;

    private static readonly TimeSpan Third = TimeSpan.FromMinutes(10);

    public static async Task<bool> Run()
    {
        await using var cluster = await WatchedCluster.UnderWay();
        await Task.Delay(Third);
        await Task.Factory.StartNew(
            KeepCoreBusy,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await Task.Delay(Third);
        var latency = (await cluster.Until(_ => true)).LatencyMs!;

        var switches = cluster.Failovers.ToList();
        switches.ForEach(happened => Console.WriteLine($"{happened.Time:0.00} {happened.Text}"));
        var flaps = switches
            .GroupBy(
                happened => happened.Text[..happened.Text.IndexOf(" from ", StringComparison.Ordinal)],
                happened => happened.Time
            )
            .Sum(times => times.Zip(times.Skip(1), (earlier, later) => later - earlier).Count(gap => gap < FlapTime));
        Bench.Row("switches in 30 minutes without faults", switches.Count, "");
        var met = Bench.Row($"  of which within {FlapTime} s of the role's last", flaps, "", atMost: 0);

        void Steps(string what, string unit, Func<Command, double> part)
        {
            var near = switches.Select(happened =>
                cluster.GreatestStep(part, happened.Time - Window, happened.Time + Window)
            );
            Bench.Row($"greatest step of {what}, whole drive", cluster.GreatestStep(part, 0, double.MaxValue), unit);
            Bench.Row("  at a switch", near.DefaultIfEmpty().Max(), unit);
        }

        Steps("the steering", "mrad", command => 1000 * command.Steer);
        Steps("the pedals", "%", command => 100 * (command.Throttle - command.Brake));
        met &= Bench.Row("greatest brake", cluster.Commands.Max(given => given.Command.Brake), "", atMost: 0);
        Bench.Row("scan to command across the cluster, median", latency.P50, "ms");
        return met & Bench.Row("  p99", latency.P99, "ms", atMost: 35);
    }

    private static void KeepCoreBusy()
    {
        var until = WatchedCluster.Now + Third.TotalSeconds;
        while (WatchedCluster.Now < until)
        {
            Thread.SpinWait(1000);
        }
    }
}

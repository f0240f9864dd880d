using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Tiller.Cluster.Processes;
using Tiller.Runtime.Table;

namespace Tiller.Benchmarks;

/// <summary>What it costs when the process in which a role is active is killed, or frozen.</summary>
internal static class FailoverBenchmark
{
    private const int Repeats = 20;

    /// <summary>In seconds.</summary>
    private const double ScanPeriod = 0.1;

    /// <summary>In seconds. A freeze lasts this long, and all that a fault does to the car shows within it.</summary>
    private const double Aftermath = 1;

    public static async Task<bool> Run()
    {
        await using var cluster = await WatchedCluster.UnderWay();
        var met = true;
        foreach (var isKill in new[] { false, true })
        {
            foreach (var role in new[] { Roles.Control, Roles.Planning, Roles.Perception })
            {
                List<Outcome> outcomes = [];
                while (outcomes.Count < Repeats)
                {
                    outcomes.Add(await Strike(cluster, role, isKill));
                }

                met &= Report($"{role} {(isKill ? "killed" : "frozen")}", role, outcomes);
            }
        }

        return met
            & Bench.Row("greatest brake of the whole drive", cluster.Commands.Max(given => given.Command.Brake), "");
    }

    private static bool Report(string fault, string role, List<Outcome> outcomes)
    {
        var takeovers = outcomes.ConvertAll(outcome => 1000 * outcome.Takeover);
        var isControl = role == Roles.Control;
        var met = Bench.Row(
            $"{fault}: until the standby is active, median of {Repeats}",
            takeovers.Median(),
            "ms",
            atMost: isControl ? 60 : null
        );
        met &= Bench.Row("  greatest", takeovers.Max(), "ms");
        met &= Bench.Row(
            "  most scans lost",
            outcomes.Max(outcome => outcome.ScansLost),
            "",
            atMost: isControl ? null : 1
        );
        met &= Bench.Row(
            "  faults after which the car braked",
            outcomes.Count(outcome => outcome.HasBraked),
            "",
            atMost: 0
        );
        return met & Bench.Row("  until that node works again, greatest", outcomes.Max(outcome => outcome.Return), "s");
    }

    private static async Task<Outcome> Strike(WatchedCluster cluster, string role, bool isKill)
    {
        // A standby has served its probation by then, and the fault falls on any phase of a tick and of a scan.
        await cluster.Until(WatchedCluster.AllWork);
        await Task.Delay(Random.Shared.Next(1100, 1300));
        var before = await cluster.Until(WatchedCluster.AllWork);
        var victim = before.Nodes.Single(node => node.Active.Contains(role));
        using var process = Process.GetProcessById(victim.Pid);

        var struckAt = WatchedCluster.Now;
        if (isKill)
        {
            process.Kill();
            await Task.Delay(TimeSpan.FromSeconds(Aftermath));
        }
        else
        {
            ProcessFreezer.Freeze(process);
            await Task.Delay(TimeSpan.FromSeconds(Aftermath));
            ProcessFreezer.Thaw(process);
        }

        await cluster.Until(status =>
            status.Nodes.Any(node => node.Name == victim.Name && node.Working && isKill == (node.Pid != victim.Pid))
        );

        // An event is dated when it reaches this process, which counts against Tiller.
        var takeover = cluster.Failovers.FirstOrDefault(happened =>
            happened.Time >= struckAt && happened.Text.Contains($"takes {role} from", StringComparison.Ordinal)
        );
        return new(
            Takeover: takeover?.Time - struckAt ?? double.PositiveInfinity,
            Return: WatchedCluster.Now - struckAt,
            ScansLost(cluster, struckAt),
            HasBraked: cluster.Commands.Any(given => given.Time >= struckAt && given.Command.Brake > 0)
        );
    }

    private static int ScansLost(WatchedCluster cluster, double struckAt)
    {
        var firstScan = cluster.PlannedScans.Last(time => time < struckAt - ScanPeriod);
        var scans = (int)(Aftermath / ScanPeriod);
        var planned = cluster.PlannedScans.Select(time => (int)Math.Round((time - firstScan) / ScanPeriod));
        return Enumerable.Range(0, scans).Except(planned).Count();
    }

    /// <param name="Takeover">In seconds from the fault, as is <paramref name="Return"/>.</param>
    private sealed record Outcome(double Takeover, double Return, int ScansLost, bool HasBraked);
}

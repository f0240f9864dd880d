using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Evaluation.Campaigns;

/// <summary>
/// Adds one or two seeded faults of a cluster's PCs to a scenario. docs/campaigns.md lists what it draws.
/// </summary>
internal static class RandomNodeFaults
{
    /// <summary>In seconds. A standby has begun to work by then.</summary>
    private const double Earliest = 2;

    /// <summary>Faults begin within this share of the drive, so that the car still has a way to go.</summary>
    private const double LatestShare = 0.7;

    /// <summary>
    /// In seconds. The second fault begins at most this long after the first, while that still shows.
    /// </summary>
    private const double MaxGap = 4;

    /// <summary>In seconds: shorter than the time in which the gateway switches.</summary>
    private const double MinOutage = 0.03;

    private const double MaxOutage = 6;

    /// <summary>In seconds. A node has restarted and works again this long after its outage.</summary>
    private const double Recovery = 8;

    /// <summary>In seconds, added to the time limit for stopping and pulling away again.</summary>
    private const double StopAndGo = 8;

    private static readonly string[] Targets = [.. Stages.Table.Roles, OperatorCommand.StandbyNode];
    private static readonly EventKind[] Kinds =
    [
        EventKind.Kill,
        EventKind.Freeze,
        EventKind.Partition,
        EventKind.Reboot,
    ];

    /// <summary>Odd seeds get one fault, which may cost nothing. Even seeds get two, which may stop the car.</summary>
    public static Scenario AddTo(Scenario scenario, int seed)
    {
        var random = RandomStream.For(scenario.Name, seed, RandomUse.Script);
        var latest = Math.Max(Earliest, LatestShare * RandomFaults.ExpectedDuration(scenario));
        var first = Draw(random.Between(Earliest, latest), random);
        if (int.IsOddInteger(seed))
        {
            return With(scenario, [first]);
        }

        var second = Draw(first.At + random.Between(0, MaxGap), random);
        var end = Math.Max(first.At + first.For, second.At + second.For) + Recovery;
        var engage = new ScenarioEvent(Math.Round(end, 2), EventKind.Resume, null, null, 0, 0);
        return With(scenario, [first, second, engage]) with
        {
            TimeLimit = Math.Ceiling(scenario.TimeLimit + end - first.At + StopAndGo),
            Expect = scenario.Expect with { KeepSpeed = null, RestAt = null },
        };
    }

    private static Scenario With(Scenario scenario, ScenarioEvent[] faults) =>
        scenario with
        {
            Events = [.. scenario.Events.Concat(faults).OrderBy(scripted => scripted.At)],
        };

    private static ScenarioEvent Draw(double at, RandomStream random)
    {
        var kind = Kinds[random.Below(Kinds.Length)];
        var target = random.Below(Targets.Length);

        // Evenly on a logarithmic scale, so that short outages, which end in the middle of a switch, are as common.
        var outage = MinOutage * Math.Pow(MaxOutage / MinOutage, random.Uniform());
        var otherIndex = random.Below(Targets.Length);
        var other = otherIndex == target ? OperatorCommand.Gateway : Targets[otherIndex];
        var isOneLink = kind == EventKind.Partition && random.Chance(0.5);
        return new(
            Math.Round(at, 2),
            kind,
            Targets[target],
            null,
            kind == EventKind.Kill ? 0 : Math.Round(outage, 2),
            0
        )
        {
            From = isOneLink ? other : null,
        };
    }
}

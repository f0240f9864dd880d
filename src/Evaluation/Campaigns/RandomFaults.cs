using Tiller.Configuration;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Sensing;
using Tiller.Vehicles.Gating;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Adds a seeded script of faults to a scenario. docs/campaigns.md lists what it draws.</summary>
internal static class RandomFaults
{
    /// <summary>
    /// Seconds of driving for each fault, and the seconds that stopping for one and pulling away again may cost.
    /// </summary>
    private const double Spacing = 5,
        StopAndGo = 8;

    /// <summary>
    /// Seconds. A receiver that is wrong from its first fix cannot be told from a car that stands elsewhere.
    /// </summary>
    private const double Earliest = 2;

    /// <summary>Seconds after a fault's end in which the car may still be stopped for it.</summary>
    private const double Recovery = 2;

    /// <summary>The same after a fault that can leave its stage backing off.</summary>
    private const double BackOffRecovery = 6;

    private const int Fewest = 4,
        Most = 200;

    /// <summary>The share of faults that begin during the one before, and of crashes that come in a burst.</summary>
    private const double Overlapping = 0.35,
        Bursts = 0.5;

    private static readonly string[] StageNames = [.. Stages.Table.Actors.Select(row => row.Name)];
    private static readonly string[] Sensors = [.. OperatorCommand.Sensors];

    private static readonly EventKind[] Kinds =
    [
        EventKind.Crash,
        EventKind.Hang,
        EventKind.Slow,
        EventKind.Silence,
        EventKind.Corrupt,
        EventKind.GpsJump,
        EventKind.GpsZero,
    ];

    /// <summary>
    /// Faults rightly slow the car, so the result asks for no speed or moment of rest, and allows more time.
    /// </summary>
    public static Scenario AddTo(Scenario scenario, int seed)
    {
        // The name is mixed in so that one seed does not give every scenario the same script.
        var distance =
            scenario.Expect.Outcome == Outcome.Stop
                ? scenario.Expect.Reach
                : scenario.Course.Route?.Length * scenario.Course.Laps;
        var random = new RandomStream(
            scenario.Name.Aggregate(seed, (hash, letter) => unchecked(hash * 31 + letter)),
            RandomUse.Script
        );
        var span = Math.Min(scenario.TimeLimit, 1.3 * distance / scenario.Course.SpeedLimit ?? scenario.TimeLimit / 2);
        List<ScenarioEvent> faults = [];
        for (var left = (int)Math.Clamp(span / Spacing, Fewest, Most); left > 0; left--)
        {
            var at =
                faults is [.., var before] && random.Uniform() < Overlapping
                    ? before.At + random.Uniform() * before.For / 2
                    : Earliest + random.Uniform() * span;
            faults.AddRange(Draw(Math.Round(at, 2), random));
        }

        List<ScenarioEvent> script = [.. scenario.Events, .. faults];
        return scenario with
        {
            Events = [.. script.Concat(Engagements(script)).OrderBy(scripted => scripted.At)],
            TimeLimit = Math.Ceiling(scenario.TimeLimit + faults.Sum(fault => fault.For + StopAndGo)),
            Expect = scenario.Expect with { KeepSpeed = null, RestAt = null },
        };
    }

    /// <summary>
    /// A person engages after each run of overlapping faults that is long enough to need one by default. A hold at any
    /// other time is left standing, and fails the drive.
    /// </summary>
    private static IEnumerable<ScenarioEvent> Engagements(List<ScenarioEvent> script)
    {
        List<(double Start, double End)> runs = [];
        var faults = script.Where(each => each.Kind is not (EventKind.Swap or EventKind.Resume));
        foreach (var fault in faults.OrderBy(fault => fault.At))
        {
            var recovery = fault.Kind is EventKind.Crash or EventKind.Slow ? BackOffRecovery : Recovery;
            var end = fault.At + fault.For + recovery;
            if (runs is [.., var last] && fault.At <= last.End)
            {
                runs[^1] = last with { End = Math.Max(last.End, end) };
            }
            else
            {
                runs.Add((fault.At, end));
            }
        }

        var limit = LayeredConfig.Defaults.Section<EngagementSettings>("tiller.engagement").ResumeWithin;
        return runs.Where(run => run.End - run.Start > limit)
            .Select(run => new ScenarioEvent(Math.Round(run.End, 2), EventKind.Resume, null, null, 0, 0));
    }

    private static ScenarioEvent[] Draw(double at, RandomStream random)
    {
        double Between(double least, double most) => Math.Round(least + (most - least) * random.Uniform(), 2);
        T OneOf<T>(T[] choices) => choices[random.Below(choices.Length)];

        var kind = OneOf(Kinds);
        if (kind == EventKind.Crash)
        {
            var (stage, count, gap) = (
                OneOf(StageNames),
                random.Uniform() < Bursts ? 3 + random.Below(4) : 1,
                Between(0.1, 0.7)
            );
            return
            [
                .. Enumerable.Range(0, count).Select(i => new ScenarioEvent(at + i * gap, kind, stage, null, 0, 0)),
            ];
        }

        var (target, lasts, by) = kind switch
        {
            EventKind.Hang => (OneOf(StageNames), Between(0.1, 5), 0),
            EventKind.Slow => (OneOf(StageNames), Between(0.5, 5), Between(0.02, 0.5)),
            EventKind.Silence or EventKind.Corrupt => (OneOf(Sensors), Between(0.2, 10), 0),
            EventKind.GpsJump => (null, Between(0.2, 10), Between(1, 30)),
            _ => ((string?)null, Between(0.2, 10), 0.0),
        };
        return [new(at, kind, target, null, lasts, by)];
    }
}

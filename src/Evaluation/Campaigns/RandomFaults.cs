using Tiller.Configuration;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Vehicles.Gating;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Adds a seeded script of faults to a scenario. docs/campaigns.md lists what it draws.</summary>
internal static class RandomFaults
{
    /// <summary>Seconds of driving for each fault.</summary>
    private const double Spacing = 5;

    /// <summary>Seconds added to the time limit for each fault, for stopping and pulling away again.</summary>
    private const double StopAndGo = 8;

    /// <summary>A drive is expected to take this many times as long as it would at the speed limit.</summary>
    private const double DurationFactor = 1.3;

    /// <summary>
    /// Seconds. A receiver that is wrong from its first fix cannot be told from a car that stands elsewhere.
    /// </summary>
    private const double Earliest = 2;

    /// <summary>Seconds after a fault's end in which the car may still be stopped for it.</summary>
    private const double Recovery = 2;

    /// <summary>The same after a fault that can leave its stage backing off.</summary>
    private const double BackOffRecovery = 6;

    /// <summary>Even the shortest drive gets this many faults.</summary>
    private const int MinFaults = 4;

    /// <summary>Bounds the time that the faults add to a very long drive.</summary>
    private const int MaxFaults = 200;

    /// <summary>The share of faults that begin during the one before.</summary>
    private const double OverlapShare = 0.35;

    /// <summary>The share of crashes that come in a burst, which tests the supervisor's back-off.</summary>
    private const double BurstShare = 0.5;

    private const int MinCrashesInBurst = 3;
    private const int MaxCrashesInBurst = 6;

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
        var random = RandomStream.For(scenario.Name, seed, RandomUse.Script);
        var duration = ExpectedDuration(scenario);
        var count = (int)Math.Clamp(duration / Spacing, MinFaults, MaxFaults);
        List<ScenarioEvent> faults = [];
        for (var i = 0; i < count; i++)
        {
            var at =
                faults is [.., var before] && random.Uniform() < OverlapShare
                    ? before.At + random.Uniform() * before.For / 2
                    : Earliest + random.Uniform() * duration;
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

    /// <summary>Seconds. Without a distance to go by, half of the time limit.</summary>
    public static double ExpectedDuration(Scenario scenario)
    {
        var course = scenario.Course;
        double distance;
        if (scenario.Expect.Outcome == Outcome.Stop)
        {
            distance = scenario.Expect.Reach;
        }
        else if (course.Route is { } route)
        {
            distance = route.Length * course.Laps;
        }
        else
        {
            return scenario.TimeLimit / 2;
        }

        return Math.Min(scenario.TimeLimit, DurationFactor * distance / course.SpeedLimit);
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

    /// <summary>The numbers bound the draws, in seconds, and for the size of a GPS jump in metres.</summary>
    private static ScenarioEvent[] Draw(double at, RandomStream random)
    {
        double Between(double least, double most) => Math.Round(least + (most - least) * random.Uniform(), 2);
        T OneOf<T>(T[] choices) => choices[random.Below(choices.Length)];

        var kind = OneOf(Kinds);
        if (kind == EventKind.Crash)
        {
            var stage = OneOf(StageNames);
            var isBurst = random.Uniform() < BurstShare;
            var count = isBurst ? MinCrashesInBurst + random.Below(MaxCrashesInBurst - MinCrashesInBurst + 1) : 1;
            var gap = Between(0.1, 0.7);
            return
            [
                .. Enumerable.Range(0, count).Select(i => new ScenarioEvent(at + i * gap, kind, stage, null, 0, 0)),
            ];
        }

        ScenarioEvent[] Fault(string? target, double seconds, double by = 0) =>
            [new(at, kind, target, null, seconds, by)];

        return kind switch
        {
            EventKind.Hang => Fault(OneOf(StageNames), seconds: Between(0.1, 5)),
            EventKind.Slow => Fault(OneOf(StageNames), seconds: Between(0.5, 5), by: Between(0.02, 0.5)),
            EventKind.Silence or EventKind.Corrupt => Fault(OneOf(Sensors), seconds: Between(0.2, 10)),
            EventKind.GpsJump => Fault(null, seconds: Between(0.2, 10), by: Between(1, 30)),
            _ => Fault(null, seconds: Between(0.2, 10)),
        };
    }
}

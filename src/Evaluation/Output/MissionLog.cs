using Tiller.Core.Geometry;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Output;

/// <summary>One mission that the car met, and how it went.</summary>
/// <param name="Passed">The drive did not fail during it.</param>
/// <param name="Waited">Seconds at rest.</param>
internal sealed record MissionResult(
    string Name,
    double From,
    double To,
    bool Passed,
    double Waited,
    double? MinClearance
);

/// <summary>Gathers the behaviour states of a drive into missions.</summary>
internal sealed class MissionLog(DriveHeader header)
{
    /// <summary>States of one mission that are no more than this many seconds apart belong together.</summary>
    private const double MaxGap = 3;

    /// <summary>Seconds. A drive that fails this soon after a mission has failed that mission.</summary>
    private const double FailureWindow = MaxGap / 2;

    /// <summary>
    /// Seconds. A shorter state, such as the moment between seeing a blocked road and choosing the detour, is no
    /// mission.
    /// </summary>
    private const double MinDuration = 0.7;

    /// <summary>Bounds the memory of a drive of any length.</summary>
    private const int MaxMissions = 500;
    private const string TrafficLight = "traffic light";

    private static readonly Dictionary<string, string> MissionOf = new()
    {
        ["stop-line"] = "crosswalk",
        ["signal"] = TrafficLight,
        ["avoid"] = "obstacles",
        ["yield"] = "pedestrian",
        ["unseen"] = "pedestrian",
        ["queue"] = "queue",
        ["detour"] = "detour",
        ["back-up"] = "detour",
        ["follow"] = "slow vehicle",
        ["overtake"] = "slow vehicle",
        ["oncoming"] = "oncoming traffic",
        ["blocked"] = "blocked road",
        ["barrier"] = "crossbar",
        ["park"] = "parking",
    };

    private readonly List<MissionResult> missions = [];
    private DriveSample last;

    public void Add(in DriveSample sample)
    {
        var now = sample.Time;
        var bumper = new Segment(
            last.Pose.ToMap(new(header.Vehicle.Nose, 0)),
            sample.Pose.ToMap(new(header.Vehicle.Nose, 0))
        );

        // A light that is green holds nothing, so it shows only by being passed.
        var name =
            now > 0 && header.Course.Signals.Any(bumper.Crosses)
                ? TrafficLight
                : MissionOf.GetValueOrDefault(sample.Behaviour ?? "");
        var open = missions.FindLastIndex(mission => mission.Name == name && now - mission.To < MaxGap);
        if (name is not null && open < 0 && missions.Count < MaxMissions)
        {
            missions.Add(new(name, now, now, true, 0, sample.Clearance));
        }
        else if (open >= 0)
        {
            var mission = missions[open];
            var isAtRest = Math.Abs(sample.Speed) < Referee.RestSpeed;
            var isCloser = sample.Clearance is { } clearance && mission.MinClearance is { } least && clearance < least;
            missions[open] = mission with
            {
                To = now,
                Waited = mission.Waited + (isAtRest ? now - last.Time : 0),
                MinClearance = isCloser ? sample.Clearance : mission.MinClearance,
            };
        }

        last = sample;
    }

    public MissionResult[] Results(bool drivePassed) =>
        [
            .. missions
                .Select(mission => mission with { Passed = drivePassed || last.Time - mission.To >= FailureWindow })
                .Where(IsWorthListing),
        ];

    private static bool IsWorthListing(MissionResult mission) =>
        !mission.Passed || mission.Name == TrafficLight || mission.To - mission.From > MinDuration;
}

using Tiller.Core.Geometry;
using Tiller.Runtime.Telemetry;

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
    private const double Together = 3;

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
        var open = missions.FindLastIndex(mission => mission.Name == name && now - mission.To < Together);
        if (name is not null && open < 0 && missions.Count < MaxMissions)
        {
            missions.Add(new(name, now, now, true, 0, sample.Clearance));
        }
        else if (open >= 0 && missions[open] is var mission)
        {
            missions[open] = mission with
            {
                To = now,
                Waited = mission.Waited + (Math.Abs(sample.Speed) < 0.05 ? now - last.Time : 0),
                MinClearance = sample.Clearance < mission.MinClearance ? sample.Clearance : mission.MinClearance,
            };
        }

        last = sample;
    }

    /// <summary>
    /// A state that lasted an instant, such as the moment between seeing a shut road and choosing the detour, is no
    /// mission.
    /// </summary>
    public MissionResult[] Results(bool drivePassed) =>
        [
            .. missions
                .Select(mission => mission with { Passed = drivePassed || last.Time - mission.To >= Together / 2 })
                .Where(mission => !mission.Passed || mission.Name == TrafficLight || mission.To - mission.From > 0.7),
        ];
}

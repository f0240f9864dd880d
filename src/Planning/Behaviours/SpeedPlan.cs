using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>A checked path with its speeds, after every rule of the behaviour layer has had its say.</summary>
/// <param name="Constraints">What the rules demand.</param>
/// <param name="State">What the layer remembers if this is the plan that is driven.</param>
internal sealed record SpeedPlan(
    CheckedPath Checked,
    Trajectory Trajectory,
    List<StopConstraint> Constraints,
    BehaviourState State
)
{
    /// <summary>How often the movers are set against the speeds. A third round seldom adds anything.</summary>
    private const int MaxRounds = 3;

    /// <summary>The worst of what comes toward the car on this path; null if nothing does.</summary>
    public OncomingThreat? Threat =>
        Constraints.Select(hold => hold.Threat).OfType<OncomingThreat>().MaxBy(threat => (threat.Touches, -threat.Gap));

    /// <param name="safe">Free of everything that stands.</param>
    /// <param name="maxSpeed">The planner's own ceiling.</param>
    /// <param name="scene">With everything that stands.</param>
    /// <param name="layer">This cycle's.</param>
    /// <param name="profile">Turns holds into speeds.</param>
    /// <param name="isEscape">
    /// The path leads out of the way of oncoming traffic, so gaps to leaders may be short.
    /// </param>
    public static SpeedPlan For(
        CheckedPath safe,
        double maxSpeed,
        Scene scene,
        BehaviourLayer layer,
        SpeedProfile profile,
        bool isEscape = false
    )
    {
        var mission = layer.State;
        var swept = new SweptPath(safe.Path, scene.Vehicle);
        var everything = layer.StaticObstacles.Concat(layer.Movers.Select(mover => mover.Obstacle));
        StopConstraint?[] fixedHolds =
        [
            StopLineRule.StopLine(scene, layer.Lines.Stops, safe.Path, everything, ref mission),
            StopLineRule.Signal(scene, layer.Lines.Signals, safe.Path, layer.ColourOf, ref mission),
            mission.GivingWay is { } place && scene.Road is not null ? OncomingYield.Wait(scene, place) : null,
            .. Cautions(scene, swept, layer),
        ];
        List<StopConstraint> holds = [.. fixedHolds.OfType<StopConstraint>()];
        var trajectory = holds.Aggregate(profile.For(scene, safe.Path, safe.StopAt, maxSpeed), Obey);

        // Slowing for one mover changes when the car meets the others, so those are asked again until none objects.
        double? followingTime = isEscape ? null : layer.Settings.FollowingTime;
        var rules = layer.Movers.ConvertAll(mover => TrafficRules.For(mover, followingTime, scene, swept));
        for (var round = 0; round < MaxRounds && rules.Count > 0; round++)
        {
            var pace = new ArrivalTimeProfile(trajectory, scene);
            var demands = rules.Select(rule => rule.Against(pace)).OfType<StopConstraint>().Except(holds).ToList();
            if (demands.Count == 0)
            {
                break;
            }

            holds.AddRange(demands);
            trajectory = demands.Aggregate(trajectory, Obey);
        }

        return new(safe, trajectory, holds, mission);

        Trajectory Obey(Trajectory before, StopConstraint hold) =>
            profile.Stopping(
                profile.Slowed(before, Math.Abs(scene.Ego.Speed), hold.MaxSpeed, hold.From, hold.To),
                hold.At,
                hold.DangerAt
            );
    }

    private static IEnumerable<StopConstraint?> Cautions(Scene scene, SweptPath path, BehaviourLayer layer)
    {
        if (scene.Road is null || path.Path.Gear != Gear.Drive)
        {
            return [];
        }

        var caution = new PassingSpeedRule(scene, path, layer.State.Crossings);
        return
        [
            .. layer.Movers.Select(caution.Beside),
            .. layer.StandingOnRoad.Select(standing => caution.Beside(standing, layer.StandingOnRoad)),
            .. Occlusion.Among(layer.StandingOnRoad, scene).Select(caution.Beside),
        ];
    }
}

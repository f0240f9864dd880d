using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A checked path with speeds that obey every rule of the behaviour layer: the second half of path-velocity
/// decomposition. A cycle may make several, for different paths, and drives one.
/// </summary>
/// <param name="Checked">The path.</param>
/// <param name="Trajectory">The same with its speeds.</param>
/// <param name="Constraints">What the rules demand.</param>
/// <param name="State">What the layer remembers if this is the plan that is driven.</param>
internal sealed record SpeedPlan(
    CheckedPath Checked,
    Trajectory Trajectory,
    List<StopConstraint> Constraints,
    BehaviourState State
)
{
    /// <summary>Bounds how often the traffic rules are checked. A third round seldom adds anything.</summary>
    private const int MaxRounds = 3;

    /// <summary>The worst one on this path: one that touches, or else the closest. Null if there is none.</summary>
    public OncomingThreat? Threat =>
        Constraints
            .Select(constraint => constraint.Threat)
            .OfType<OncomingThreat>()
            .MaxBy(threat => (threat.Touches, -threat.Gap));

    /// <param name="path">Checked against the static obstacles.</param>
    /// <param name="maxSpeed">The planner's own speed limit, in m/s.</param>
    /// <param name="scene">With every static obstacle.</param>
    /// <param name="layer">This cycle's.</param>
    /// <param name="profile">Turns constraints into speeds.</param>
    /// <param name="isEscape">The path evades oncoming traffic, so gaps to leaders may be short.</param>
    public static SpeedPlan For(
        CheckedPath path,
        double maxSpeed,
        Scene scene,
        BehaviourLayer layer,
        SpeedProfile profile,
        bool isEscape = false
    )
    {
        var state = layer.State;
        var swept = new SweptPath(path.Path, scene.Vehicle);
        var constraints = FixedConstraints(scene, swept, layer, ref state);
        var trajectory = profile.For(scene, path.Path, path.StopAt, maxSpeed);
        var unconstrained = trajectory;
        trajectory = Apply(constraints, trajectory, scene, profile);

        // Slowing for one obstacle changes when the car meets the others, so the rules are checked again.
        double? followingTime = isEscape ? null : layer.Settings.FollowingTime;
        var rules = layer.MovingObstacles.ConvertAll(moving => TrafficRules.For(moving, followingTime, scene, swept));
        for (var round = 0; round < MaxRounds && rules.Count > 0; round++)
        {
            var arrival = ArrivalTimeProfile.Following(trajectory, scene);
            var demands = rules.Zip(layer.MovingObstacles, (rule, moving) =>
                Naming(moving.Obstacle.Id, rule.Check(arrival))
            );
            var added = demands.OfType<StopConstraint>().Except(constraints).ToList();
            if (added.Count == 0)
            {
                break;
            }

            constraints.AddRange(added);
            trajectory = Apply(added, trajectory, scene, profile);
        }

        if (constraints.Exists(constraint => constraint.IsGentle))
        {
            var firm = Apply(constraints.FindAll(constraint => !constraint.IsGentle), unconstrained, scene, profile);
            trajectory = trajectory with { GentleBraking = profile.GentleBrakingIfEnough(firm, scene) };
        }

        return new(path, trajectory, constraints, state);
    }

    /// <summary>Those that do not depend on when the car arrives.</summary>
    private static List<StopConstraint> FixedConstraints(
        Scene scene,
        SweptPath swept,
        BehaviourLayer layer,
        ref BehaviourState state
    )
    {
        var allObstacles = layer.StaticObstacles.Concat(layer.MovingObstacles.Select(moving => moving.Obstacle));
        var stopLine = StopLineRule.Check(scene, layer.Lines.Stops, swept.Path, allObstacles, ref state);
        var signal = SignalRule.Check(scene, layer.Lines.Signals, swept.Path, layer.ColourOf, ref state);
        var oncoming =
            state.GivingWay is { } wait && scene.Road is not null ? OncomingYield.Constraint(scene, wait) : null;
        StopConstraint?[] constraints = [stopLine, signal, oncoming, .. PassingLimits(scene, swept, layer)];
        return [.. constraints.OfType<StopConstraint>()];
    }

    private static IEnumerable<StopConstraint?> PassingLimits(Scene scene, SweptPath swept, BehaviourLayer layer)
    {
        if (scene.Road is null || swept.Path.Gear != Gear.Drive)
        {
            return [];
        }

        var rule = new PassingSpeedRule(scene, swept, layer.State.Crossings);
        return
        [
            .. layer.MovingObstacles.Select(moving => Naming(moving.Obstacle.Id, rule.BesideMoving(moving))),
            .. layer.StaticOnRoad.Select(other =>
                Naming(other.Obstacle.Id, rule.BesideStatic(other, layer.StaticOnRoad))
            ),
            .. Occlusion
                .Among(layer.StaticOnRoad, scene)
                .Select(occlusion => Naming(occlusion.ObstacleId, rule.BesideOcclusion(occlusion))),
        ];
    }

    private static StopConstraint? Naming(int obstacleId, StopConstraint? constraint) =>
        constraint is null ? null : constraint with { ObstacleId = obstacleId };

    private static Trajectory Apply(
        List<StopConstraint> constraints,
        Trajectory trajectory,
        Scene scene,
        SpeedProfile profile
    )
    {
        var speedNow = Math.Abs(scene.Ego.Speed);
        foreach (var constraint in constraints)
        {
            var limited = profile.WithSpeedLimit(
                trajectory,
                speedNow,
                constraint.SpeedLimit,
                constraint.LimitFrom,
                constraint.LimitTo,
                constraint.IsGentle
            );
            trajectory = profile.WithStop(limited, constraint.StopAt, constraint.DangerAt);
        }

        return trajectory;
    }
}

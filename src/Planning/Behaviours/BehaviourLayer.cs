using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The decisions of one cycle that come before path planning: what to wait behind, what to steer around, and whether
/// to reverse. <see cref="SpeedPlan"/> makes those that come after it (path-velocity decomposition).
/// </summary>
internal sealed class BehaviourLayer
{
    /// <summary>The speed at which the car creeps up to something to look at it, in m/s.</summary>
    public const double CreepSpeed = 0.6;

    /// <summary>
    /// Creeping begins below this speed, in m/s. It is above the creep speed, so that creeping goes on.
    /// </summary>
    private const double MaxSpeedToCreep = 2 * CreepSpeed;

    /// <summary>The car creeps only toward a blockage within this many vehicle lengths, where it would wait.</summary>
    private const double CreepRangeInLengths = 4;

    /// <summary>
    /// An obstacle that has not been seen for this many seconds is only remembered, and may have gone.
    /// </summary>
    private const double InSightTimeout = 1;

    /// <summary>
    /// A gap must be wider than the car by this many times the minimum clearance: one for each side, and a half for
    /// the planner, which does not find the exact middle.
    /// </summary>
    private const double ExtraWidthInClearances = 2.5;

    /// <summary>For this many seconds after an oncoming car has changed lane, it is expected to change back.</summary>
    private const double LaneChangeMemory = 4;

    private readonly Scene scene;
    private readonly Func<double, double> cruiseAt;
    private readonly IReadOnlyList<SignalSample> signals;

    /// <summary>The static obstacles on the road that the planner must steer around.</summary>
    private readonly List<FrenetObstacle> parked = [];

    private BehaviourState state;

    /// <param name="settings">The layer's keys.</param>
    /// <param name="scene">With every obstacle, moving or not.</param>
    /// <param name="input">What the scene was made from.</param>
    /// <param name="navigator">Is told if the road is blocked.</param>
    /// <param name="previous">What the last cycle left.</param>
    /// <param name="last">The last cycle's plan.</param>
    /// <param name="cruiseAt">The speed that the road allows at a station.</param>
    public BehaviourLayer(
        BehaviourSettings settings,
        Scene scene,
        PlanningInput input,
        Navigator navigator,
        BehaviourState previous,
        Plan? last,
        Func<double, double> cruiseAt
    )
    {
        Settings = settings;
        this.scene = scene;
        this.cruiseAt = cruiseAt;
        signals = input.Signals ?? [];
        state = previous;
        Lines = navigator.LinesOn(scene.Road?.Route);

        // Split the obstacles into moving and static ones, and place them on the road.
        var scanAge = Math.Max(0, scene.Ego.CaptureTime - input.Map.CaptureTime);
        MovingObstacles =
        [
            .. scene
                .Obstacles.Where(obstacle => obstacle.IsMoving)
                .Select(obstacle => new PredictedObstacle(obstacle, OnRoad(obstacle), scene.Road?.Route, scanAge)),
        ];
        StaticObstacles = [.. scene.Obstacles.Where(obstacle => !obstacle.IsMoving)];
        StaticOnRoad = [.. StaticObstacles.Select(OnRoad).OfType<FrenetObstacle>()];
        ObstaclesToAvoid = StaticObstacles;
        if (scene.Road is null)
        {
            return;
        }

        // Remember what road users have done lately.
        RememberOncomingLaneChange();
        state = state with { Crossings = RecentCrossings.Update(state.Crossings, AllOnRoad(), scene) };

        // Tell what is parked from what only waits, and from what the car will never reach.
        Waiting = new QueueDetector(scene, Lines, ColourOf).FindWaiting(StaticOnRoad, ref state);
        MovingObstacles.RemoveAll(moving => moving.OnRoad is { IsOncoming: true } other && IsBeyondQueue(other));
        var beyondRouteEnd = StaticOnRoad.FindAll(other => other.Rear > scene.Road.EndStation + scene.Vehicle.Nose);
        parked = StaticOnRoad.FindAll(other => !Waiting.Contains(other) && !beyondRouteEnd.Contains(other));

        // Take a detour or back up, if there is no way past.
        if (scene.Course.Detours.Count > 0)
        {
            ReverseProposal = navigator.Reroute(scene, FirstBlockage(parked), ref state);
        }

        ReverseProposal ??= Recover(wasBlocked: last is { Behaviour: Behaviour.Blocked });

        // Planners know only static obstacles, so moving traffic is given to them as virtual ones.
        var notToAvoid = Waiting.Concat(beyondRouteEnd).Select(other => other.Obstacle);
        var ofOvertaken = DecideOvertaking();
        var ofOncoming = DecideOncoming();
        ObstaclesToAvoid =
        [
            .. StaticObstacles.Except<Obstacle>(notToAvoid, ReferenceEqualityComparer.Instance),
            .. ofOvertaken,
            .. ofOncoming,
            .. MovingObstacles.SelectMany(moving => AlongsideZone.VirtualObstacles(moving, scene)),
        ];
    }

    public BehaviourSettings Settings { get; }

    public RouteLines Lines { get; }

    public List<PredictedObstacle> MovingObstacles { get; }

    public List<Obstacle> StaticObstacles { get; }

    /// <summary>Those of <see cref="StaticObstacles"/> that are on or beside the road.</summary>
    public List<FrenetObstacle> StaticOnRoad { get; }

    /// <summary>Those that are expected to move on, so that the car waits behind them.</summary>
    public List<FrenetObstacle> Waiting { get; } = [];

    /// <summary>
    /// For the planner: what is parked, and the road that moving traffic will use when the car is beside it.
    /// </summary>
    public IReadOnlyList<Obstacle> ObstaclesToAvoid { get; }

    /// <summary>The layer's own path, in place of a planner's, while it backs up.</summary>
    public Proposal? ReverseProposal { get; }

    /// <summary>Set if the car stays behind a slower vehicle.</summary>
    public StopReason? WhyNotOvertake { get; private set; }

    /// <summary>After this cycle's decisions so far.</summary>
    public BehaviourState State => state;

    /// <summary>A signal that has not reported lately has the colour Unknown.</summary>
    public SignalColour ColourOf(int signal)
    {
        var latest = signals.LastOrDefault(sample =>
            (sample.Signal == signal || sample.Signal == SignalSample.Nearest)
            && scene.Ego.CaptureTime - sample.CaptureTime < Settings.SignalTimeout
        );
        return latest?.Colour ?? SignalColour.Unknown;
    }

    /// <summary>The first place where the static obstacles leave no way past.</summary>
    public Blockage? FirstBlockage() => scene.Road is null ? null : FirstBlockage(StaticOnRoad);

    /// <summary>
    /// Whether the car waits before something that no beam reaches, and so could wait for ever after it has gone.
    /// Creeping up to it moves the beams over its place. The car does not creep while something is lost near it.
    /// </summary>
    public bool NeedsACloserLook()
    {
        var isSlow = Math.Abs(scene.Ego.Speed) < MaxSpeedToCreep;
        if (!isSlow || StaticObstacles.Exists(obstacle => obstacle.Unseen) || FirstBlockage() is not { } blockage)
        {
            return false;
        }

        var isNear = blockage.Station - scene.Road!.Car.Station < CreepRangeInLengths * scene.Vehicle.Length;
        if (!isNear)
        {
            return false;
        }

        // A closer look helps only if the place would not be blocked without what is merely remembered.
        var byWhatIsInSight = FirstBlockage(StaticOnRoad.FindAll(IsInSight));
        return byWhatIsInSight is null || byWhatIsInSight.Station != blockage.Station;
    }

    private bool IsInSight(FrenetObstacle other) => scene.Ego.CaptureTime - other.Obstacle.LastSeen <= InSightTimeout;

    private FrenetObstacle? OnRoad(Obstacle obstacle) =>
        scene.Road is null ? null : FrenetProjection.Of(obstacle, scene.Road, scene.Vehicle.Length);

    private List<FrenetObstacle> AllOnRoad() =>
        [.. MovingObstacles.Select(moving => moving.OnRoad).OfType<FrenetObstacle>(), .. StaticOnRoad];

    private Blockage? FirstBlockage(List<FrenetObstacle> obstacles) =>
        Blockage.First(scene, obstacles, ExtraWidthInClearances * scene.Space.MinClearance);

    private Proposal? Recover(bool wasBlocked)
    {
        var distance = BackUpRecovery.DistanceToReverse(scene, parked, wasBlocked, ref state);
        return distance is null ? null : ReversePath.Along(scene, distance.Value, StopCause.BackingOff);
    }

    /// <summary>Marks an oncoming car that has lately come over into the car's lane.</summary>
    private void RememberOncomingLaneChange()
    {
        var index = MovingObstacles.FindIndex(moving =>
            moving.OnRoad is { IsOncoming: true, IsCar: true } other
            && other.OverlapsEgoLane(scene, OncomingConflictZone.LaneMargin(scene))
        );
        if (index < 0)
        {
            return;
        }

        var now = scene.Ego.CaptureTime;
        var oncoming = MovingObstacles[index];
        if (oncoming.IsChangingLane)
        {
            state = state with { LaneChangeSeenAt = now };
        }

        var changedLately = state.LaneChangeSeenAt is { } seenAt && now - seenAt < LaneChangeMemory;
        MovingObstacles[index] = oncoming with { MayChangeBack = changedLately };
    }

    /// <summary>
    /// It cannot reach the car through the vehicle that waits between them. Most likely it is a beam's trace that
    /// slides over a roof in the queue.
    /// </summary>
    private bool IsBeyondQueue(FrenetObstacle other) =>
        Waiting.Exists(waiting =>
            waiting.Front < other.Rear && waiting.Overlaps(other.Offset, other.Offset, margin: 0)
        );

    /// <returns>The virtual obstacles for the vehicles that the car overtakes.</returns>
    private List<Obstacle> DecideOvertaking()
    {
        if (!MovingObstacles.Exists(moving => moving.OnRoad is { IsSameDirection: true }))
        {
            state = state with { Overtaking = false };
            return [];
        }

        var decision = new OvertakingDecider(Settings, scene, Lines, AllOnRoad(), cruiseAt).Decide(ref state);
        WhyNotOvertake = decision.WhyNot;
        return decision.VirtualObstacles;
    }

    /// <returns>The virtual obstacles for oncoming traffic.</returns>
    private List<Obstacle> DecideOncoming()
    {
        var oncoming = MovingObstacles.FindAll(moving => moving.OnRoad is { IsOncoming: true });
        var wait = OncomingYield.Update(state.GivingWay, scene, parked, oncoming, cruiseAt);
        state = state with { GivingWay = wait };

        List<Obstacle> virtualObstacles = [];
        if (wait is not null && parked.Count > 0)
        {
            virtualObstacles.AddRange(OncomingYield.VirtualObstacles(scene, wait, template: parked[0]));
        }

        if (oncoming.Count == 0)
        {
            return virtualObstacles;
        }

        var cruiseSpeed = cruiseAt(scene.Road!.Car.Station);
        foreach (var moving in oncoming)
        {
            if (OncomingConflictZone.CouldMeet(moving, scene, parked))
            {
                virtualObstacles.AddRange(OncomingConflictZone.VirtualObstacles(moving, scene, parked, cruiseSpeed));
            }
        }

        return virtualObstacles;
    }
}

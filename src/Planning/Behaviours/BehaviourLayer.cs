using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// One cycle of the layer above the planners: before planning, it decides what the planner is to steer round.
/// </summary>
internal sealed class BehaviourLayer
{
    /// <summary>The speed at which the car creeps up to something to look at it, in m/s.</summary>
    public const double CreepSpeed = 0.6;

    private readonly Scene scene;
    private readonly Func<double, double> cruiseAt;
    private readonly IReadOnlyList<SignalSample> signals;
    private BehaviourState mission;

    /// <param name="settings">The layer's keys.</param>
    /// <param name="scene">With every obstacle, moving or not.</param>
    /// <param name="input">What the scene was made from.</param>
    /// <param name="navigator">Is told if the road is shut.</param>
    /// <param name="before">What the last cycle left.</param>
    /// <param name="last">The last cycle's plan.</param>
    /// <param name="cruiseAt">The speed that the road allows at a station.</param>
    public BehaviourLayer(
        BehaviourSettings settings,
        Scene scene,
        PlanningInput input,
        Navigator navigator,
        BehaviourState before,
        Plan? last,
        Func<double, double> cruiseAt
    )
    {
        Settings = settings;
        this.scene = scene;
        this.cruiseAt = cruiseAt;
        signals = input.Signals ?? [];
        mission = before;
        Lines = navigator.LinesOn(scene.Road?.Route);

        var age = Math.Max(0, scene.Ego.CaptureTime - input.Map.CaptureTime);
        Movers =
        [
            .. scene
                .Obstacles.Where(obstacle => obstacle.IsMoving)
                .Select(obstacle => new PredictedObstacle(obstacle, OnRoad(obstacle), scene.Road?.Route, age)),
        ];
        StaticObstacles = [.. scene.Obstacles.Where(obstacle => !obstacle.IsMoving)];
        StandingOnRoad = [.. StaticObstacles.Select(OnRoad).OfType<FrenetObstacle>()];
        ObstaclesToAvoid = StaticObstacles;
        if (scene.Road is null)
        {
            return;
        }

        NoteLaneChange();
        mission = mission with { Crossings = RecentCrossings.Update(mission.Crossings, Everyone, scene) };
        Waiting = new QueueDetector(scene, Lines, ColourOf).Waiting(StandingOnRoad, ref mission);
        var beyondTheEnd = StandingOnRoad.FindAll(other => other.Rear > scene.Road.EndStation + scene.Vehicle.Nose);
        InTheWay = StandingOnRoad.FindAll(other => !Waiting.Contains(other) && !beyondTheEnd.Contains(other));
        if (scene.Course.Detours.Count > 0)
        {
            ReverseProposal = navigator.Reroute(scene, Shut(InTheWay), ref mission);
        }

        var wasBlocked = last?.Behaviour == Behaviour.Blocked;
        if (
            ReverseProposal is null
            && BackUpRecovery.DistanceToReverse(scene, InTheWay, wasBlocked, ref mission) is { } distance
        )
        {
            ReverseProposal = ReversePath.Along(scene, distance, StopCause.BackingOff);
        }

        var passedOver = Waiting.Concat(beyondTheEnd).Select(other => other.Obstacle);
        ObstaclesToAvoid =
        [
            .. StaticObstacles.Except<Obstacle>(passedOver, ReferenceEqualityComparer.Instance),
            .. RoadOfOvertaken(),
            .. RoadOfOncoming(),
            .. Movers.SelectMany(RoadAlongside),
        ];
    }

    public BehaviourSettings Settings { get; }

    public RouteLines Lines { get; }

    public List<PredictedObstacle> Movers { get; }

    public List<Obstacle> StaticObstacles { get; }

    /// <summary>Those of <see cref="StaticObstacles"/> that are on or beside the road.</summary>
    public List<FrenetObstacle> StandingOnRoad { get; }

    /// <summary>Those that the car waits behind.</summary>
    public List<FrenetObstacle> Waiting { get; } = [];

    /// <summary>What is parked, and the road that moving traffic will take up when the car is beside it.</summary>
    public IReadOnlyList<Obstacle> ObstaclesToAvoid { get; }

    /// <summary>The layer's own path, in place of a planner's, while it backs up.</summary>
    public Proposal? ReverseProposal { get; }

    public StopReason? WhyNotPass { get; private set; }

    public BehaviourState State => mission;

    private List<FrenetObstacle> InTheWay { get; } = [];

    private List<FrenetObstacle> Everyone =>
        [.. Movers.Select(mover => mover.OnRoad).OfType<FrenetObstacle>(), .. StandingOnRoad];

    /// <summary>A signal that has not been heard lately has the colour Unknown.</summary>
    public SignalColour ColourOf(int signal) =>
        signals
            .LastOrDefault(heard =>
                (heard.Signal == signal || heard.Signal == SignalSample.Nearest)
                && scene.Ego.CaptureTime - heard.CaptureTime < Settings.SignalTimeout
            )
            ?.Colour
        ?? SignalColour.Unknown;

    /// <summary>The first place where what stands on the road leaves no way past.</summary>
    public Blockage? Shut() => scene.Road is null ? null : Shut(StandingOnRoad);

    /// <summary>
    /// Whether the car waits before something that no beam reaches, and so could wait for ever after it has gone.
    /// Creeping up to it sweeps the beams over its place. The car does not creep while something is lost near it.
    /// </summary>
    public bool NeedsACloserLook()
    {
        const double WithinLengths = 4,
            UnseenFor = 1;
        bool IsInSight(FrenetObstacle other) => scene.Ego.CaptureTime - other.Obstacle.LastSeen <= UnseenFor;
        return Math.Abs(scene.Ego.Speed) < 2 * CreepSpeed
            && !StaticObstacles.Exists(obstacle => obstacle.Unseen)
            && Shut() is { } shut
            && shut.Station - scene.Road!.Car.Station < WithinLengths * scene.Vehicle.Length
            && Shut(StandingOnRoad.FindAll(IsInSight))?.Station != shut.Station;
    }

    private FrenetObstacle? OnRoad(Obstacle obstacle) =>
        scene.Road is null ? null : FrenetObstacle.Of(obstacle, scene.Road, scene.Vehicle.Length);

    private Blockage? Shut(List<FrenetObstacle> among) =>
        Blockage.First(scene, among, room: 2.5 * scene.Space.MinClearance);

    /// <summary>Remembers an oncoming car that has come over into the car's lane.</summary>
    private void NoteLaneChange()
    {
        const double RememberedFor = 4;
        var now = scene.Ego.CaptureTime;
        var halfWidth = scene.Vehicle.Width / 2;
        var intruder = Movers.FindIndex(mover =>
            mover.OnRoad is { IsOncoming: true, IsCar: true } other && other.Overlaps(-halfWidth, halfWidth, halfWidth)
        );
        if (intruder < 0)
        {
            return;
        }

        mission = Movers[intruder].IsChangingLane ? mission with { LaneChangeSeenAt = now } : mission;
        Movers[intruder] = Movers[intruder] with { MayChangeBack = now - mission.LaneChangeSeenAt < RememberedFor };
    }

    private List<Obstacle> RoadOfOvertaken()
    {
        if (!Movers.Exists(mover => mover.OnRoad?.IsLeader == true))
        {
            mission = mission with { Overtaking = false };
            return [];
        }

        (var regions, WhyNotPass) = new OvertakingDecider(Settings, scene, Lines, Everyone, cruiseAt).Decide(
            ref mission
        );
        return regions;
    }

    private List<Obstacle> RoadOfOncoming()
    {
        var road = scene.Road!;
        var oncoming = Movers.FindAll(mover => mover.OnRoad?.IsOncoming == true);

        // What stands in the lane often hides the vehicle that is waited for, so the wait outlasts the sight of it.
        var wait = oncoming
            .Select(mover => OncomingYield.Ahead(scene, InTheWay, mover.OnRoad!, cruiseAt))
            .MaxBy(place => place?.Until)
            ?? mission.GivingWay;
        var stillWaits = wait?.Until > scene.Ego.CaptureTime && wait.Station > road.Car.Station;
        mission = mission with { GivingWay = stillWaits ? wait : null };

        List<Obstacle> regions = [];
        if (stillWaits && InTheWay is [var any, ..])
        {
            regions.AddRange(OncomingYield.Taken(scene, wait!, any));
        }

        var cruiseSpeed = oncoming.Count > 0 ? cruiseAt(road.Car.Station) : 0;
        foreach (var mover in oncoming.Where(CouldMeet))
        {
            regions.AddRange(OncomingConflictZone.With(mover, scene, InTheWay, cruiseSpeed));
        }

        return regions;
    }

    /// <summary>
    /// Keeps a car that is out of its lane from steering back into someone who moves across the road beside it.
    /// </summary>
    private IEnumerable<Obstacle> RoadAlongside(PredictedObstacle mover)
    {
        var car = scene.Road!.Car;
        var vehicle = scene.Vehicle;
        if (mover.OnRoad is not { KeepsLane: false } other || Math.Abs(car.Offset) < vehicle.Width / 2)
        {
            return [];
        }

        var isAlongside =
            other.Front > car.Station - vehicle.RearOverhang
            && other.Rear < car.Station + vehicle.Nose + vehicle.Length / 2;
        var isTowardTheLane = (other.Offset - car.Offset) * car.Offset < 0;
        var halfWidth = vehicle.Width / 2;
        var isClear = !other.Overlaps(car.Offset - halfWidth, car.Offset + halfWidth, TrafficRules.PassingGap(scene));
        return isAlongside && isTowardTheLane && isClear
            ? other.Covering(scene.Road.Route, other.Rear, other.Front + vehicle.Length, widenBy: 0)
            : [];
    }

    /// <summary>Traffic that keeps well clear of a car which keeps its lane is no concern of the planner's.</summary>
    private bool CouldMeet(PredictedObstacle oncoming)
    {
        var width = scene.Vehicle.Width;
        var other = oncoming.OnRoad!;
        var drift = Math.Abs(oncoming.DriftAfter(double.PositiveInfinity));
        return other.Overlaps(-width / 2, width / 2, width / 2 + drift)
            || Math.Abs(scene.Road!.Car.Offset) > width / 4
            || InTheWay.Exists(parked =>
                parked.Front > scene.Road.Car.Station && parked.Overlaps(-width / 2, width / 2, width / 2)
            );
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Decides whether to overtake slower traffic, by gap acceptance with hysteresis. Planners know only static obstacles,
/// so they are given the stretch of road that each vehicle will use while the car is beside it.
/// </summary>
/// <param name="settings">The layer's keys.</param>
/// <param name="scene">One with a road.</param>
/// <param name="lines">The stop lines and signals on that road.</param>
/// <param name="obstacles">All that is on the road, moving or not.</param>
/// <param name="cruiseAt">The speed that the road allows at a station.</param>
internal sealed class OvertakingDecider(
    BehaviourSettings settings,
    Scene scene,
    RouteLines lines,
    IReadOnlyList<FrenetObstacle> obstacles,
    Func<double, double> cruiseAt
)
{
    /// <summary>A pass that takes longer than this many seconds needs more road than the sensor shows.</summary>
    private const double MaxTimeAlongside = 6;

    /// <summary>Seconds from the car's tail being clear until it is back in its lane.</summary>
    private const double ReturnTime = 1.5;

    /// <summary>Vehicle lengths of road that the return needs beyond that, for the car's own body and a gap.</summary>
    private const double ReturnInLengths = 1.5;

    /// <summary>
    /// The car must be in the other lane once its nose is this many vehicle lengths behind a vehicle.
    /// </summary>
    private const double PullOutGapInLengths = 1;

    /// <summary>The car is clear of a vehicle once its tail is this many vehicle lengths ahead of it.</summary>
    private const double ClearGapInLengths = 0.5;

    /// <summary>Vehicles closer together than this, in vehicle lengths, leave no room to return between them.</summary>
    private const double GroupGapInLengths = 7;

    /// <summary>
    /// The car must be back this many vehicle lengths before a line, so that it stops there in its lane.
    /// </summary>
    private const double LineGapInLengths = 2;

    /// <summary>A vehicle whose lateral speed is higher than this, in m/s, is turning or changing lane.</summary>
    private const double MaxLeaderLateralSpeed = 0.25;

    /// <summary>
    /// The share of full braking for an abort. It leaves a reserve, since the car steers at the same time.
    /// </summary>
    private const double AbortBrakingShare = 0.75;

    /// <summary>The gap to the leader that must be left after that braking, in vehicle lengths.</summary>
    private const double AbortGapInLengths = 0.4;

    /// <summary>More vehicle lengths for each vehicle width that the car is out, as room for steering back.</summary>
    private const double AbortLengthsPerWidth = 0.7;

    /// <summary>Seconds that the velocity of a distant vehicle may take to show.</summary>
    private const double VelocityConfirmationTime = 2;

    /// <summary>What is further ahead than this, in vehicle lengths, counts as distant.</summary>
    private const double DistantInLengths = 5;

    /// <summary>
    /// It must reach this many vehicle widths into the road, or it is taken for something at the roadside.
    /// </summary>
    private const double MinDepthInRoadInWidths = 0.25;

    private readonly RouteAhead road = scene.Road!;
    private readonly CatchUpTime catchUp = new(scene, cruiseAt);

    private double Length => scene.Vehicle.Length;

    private double Width => scene.Vehicle.Width;

    /// <summary>
    /// A vehicle that is nearer to the lane than this, in metres, cannot be passed without moving over.
    /// </summary>
    private double LaneMargin => Width / 3;

    /// <summary>A virtual obstacle begins where the car's nose is this many metres behind the vehicle.</summary>
    private double VirtualObstacleLead => Length / 3;

    /// <returns>What the planner is to steer around, or why the car stays behind.</returns>
    public (List<Obstacle> VirtualObstacles, StopReason? WhyNot) Decide(ref BehaviourState state)
    {
        var group = VehiclesToPass();
        if (group.Count == 0 || HasCutInAheadOf(group[0]))
        {
            state = state with { Overtaking = false };
            return ([], null);
        }

        var virtualObstacles = group.SelectMany(VirtualObstaclesFor).ToList();
        var gap = group[0].Rear - scene.NoseStation();
        var isAlongside = gap < 0;
        var isCommitted = isAlongside || (state.Overtaking && !CanAbort(group[0], gap));
        var margins = state.Overtaking ? PassMargins.ToContinue : PassMargins.ToBegin;
        var whyNot = isCommitted ? null : WhyNot(group, virtualObstacles, margins);
        state = state with { Overtaking = whyNot is null };
        if (whyNot is not null)
        {
            return ([], whyNot);
        }

        return (virtualObstacles, null);
    }

    /// <summary>
    /// The nearest vehicle in the lane, and those that follow on so closely that all are passed or none.
    /// </summary>
    private List<FrenetObstacle> VehiclesToPass()
    {
        var inLane = obstacles
            .Where(other => other.IsSameDirection && other.OverlapsEgoLane(scene, LaneMargin) && GainToClear(other) > 0)
            .OrderBy(other => other.Rear);

        List<FrenetObstacle> group = [];
        var groupFront = double.NegativeInfinity;
        foreach (var other in inLane)
        {
            var joinsGroup = group.Count == 0 || other.Rear - groupFront < GroupGapInLengths * Length;
            if (!joinsGroup)
            {
                break;
            }

            group.Add(other);
            groupFront = Math.Max(groupFront, other.Front);
        }

        return group;
    }

    /// <summary>
    /// The car is ahead of it and in its way already. A virtual obstacle would only stop the car there.
    /// </summary>
    private bool HasCutInAheadOf(FrenetObstacle other) =>
        other.Rear < scene.TailStation() && other.OverlapsEgoBand(scene, TrafficRules.PassingGap(scene));

    /// <summary>Whether the car can still slow to the leader's speed and steer back in behind it.</summary>
    private bool CanAbort(FrenetObstacle leader, double gap)
    {
        var closingSpeed = Math.Max(0, scene.Ego.Speed - leader.Speed);
        var braking = AbortBrakingShare * scene.Vehicle.MaxBraking;
        var toMatchSpeed = Kinematics.StoppingDistance(closingSpeed, braking, EgoBraking.ReactionTime(scene.Vehicle));
        var toSteerBack = Length * (AbortGapInLengths + AbortLengthsPerWidth * scene.DistanceFromRoute() / Width);
        return gap > toMatchSpeed + toSteerBack;
    }

    /// <summary>Metres that the car must gain on a vehicle to be clear of it.</summary>
    private double GainToClear(FrenetObstacle other) => other.Front + ClearGapInLengths * Length - scene.TailStation();

    /// <returns>Null if the car may pass.</returns>
    private StopReason? WhyNot(List<FrenetObstacle> group, List<Obstacle> virtualObstacles, PassMargins margins)
    {
        if (!settings.Overtake)
        {
            return StopCause.OvertakingOff;
        }

        var first = group[0];
        var last = group.MaxBy(other => other.Front)!;
        var besideAfter = catchUp.Soonest(first, first.Rear - PullOutGapInLengths * Length - scene.NoseStation());
        var clearAfter = catchUp.Latest(last, GainToClear(last));

        // Both times are infinite if the car never catches up. Their difference is then NaN, and this is false.
        var isShortEnough = clearAfter - besideAfter < margins.MaxTimeAlongside;
        if (!isShortEnough)
        {
            return StopCause.TooFastToPass;
        }

        if (group.Exists(other => Math.Abs(other.LateralSpeed) > MaxLeaderLateralSpeed))
        {
            return StopCause.LeaderTurning;
        }

        var lastFrontWhenClear = last.Front + last.Speed * clearAfter;
        var backIn = lastFrontWhenClear + ReturnInLengths * Length + ReturnTime * cruiseAt(last.Front);
        if (backIn > road.EndStation)
        {
            return StopCause.RouteEndsTooSoon;
        }

        if (
            lines.FirstAfter(scene.NoseStation(), road) is { } line
            && line.Station < backIn + LineGapInLengths * Length
        )
        {
            return StopCause.NoPassingBeforeLine;
        }

        var pullOutAfter = Math.Max(0, besideAfter - margins.PullOutTime);
        var laneNeededFor = clearAfter + ReturnTime + margins.OncomingTimeGap;
        if (obstacles.Any(other => MeetsCarDuringPass(WorstCaseOf(other), pullOutAfter, laneNeededFor, backIn)))
        {
            return StopCause.OncomingPreventsPassing;
        }

        if (IsBlockedBefore(backIn, virtualObstacles, margins))
        {
            return StopCause.NoRoomToPass;
        }

        return null;
    }

    /// <param name="other">Any obstacle.</param>
    /// <param name="pullOutAfter">Seconds until the car leaves its lane.</param>
    /// <param name="laneNeededFor">Seconds until the car is back in it, with a time gap.</param>
    /// <param name="backIn">The station where it is back.</param>
    private bool MeetsCarDuringPass(FrenetObstacle other, double pullOutAfter, double laneNeededFor, double backIn)
    {
        var tailAtPullOut = scene.TailStation() + scene.Ego.Speed * pullOutAfter;
        var leavesTooLate = other.Front + other.Speed * pullOutAfter > tailAtPullOut;
        var comesTooSoon = other.Rear + other.Speed * laneNeededFor < backIn;
        return other.IsOncoming && leavesTooLate && comesTooSoon;
    }

    /// <summary>Whether the overtaken vehicles and the static obstacles together leave no gap for the car.</summary>
    private bool IsBlockedBefore(double station, List<Obstacle> virtualObstacles, PassMargins margins)
    {
        var staticOnRoad = obstacles.Where(other => !other.Obstacle.IsMoving);
        var virtualOnRoad = virtualObstacles
            .Select(obstacle => FrenetProjection.Of(obstacle, road, Length))
            .OfType<FrenetObstacle>();
        var blockage = Blockage.First(scene, [.. staticOnRoad, .. virtualOnRoad], margins.ExtraWidthInWidths * Width);
        return blockage is not null && blockage.Station < station;
    }

    /// <summary>
    /// Until its velocity shows, a new and distant obstacle in the other lane is oncoming at the speed limit.
    /// </summary>
    private FrenetObstacle WorstCaseOf(FrenetObstacle other)
    {
        var obstacle = other.Obstacle;
        var watchedFor = obstacle.LastSeen - obstacle.FirstSeen;
        var unseenFor = scene.Ego.CaptureTime - obstacle.LastSeen;
        var isNew = watchedFor < VelocityConfirmationTime && unseenFor < VelocityConfirmationTime;
        var isDistant = other.Rear > scene.NoseStation() + DistantInLengths * Length;
        if (obstacle.IsMoving || !isNew || !isDistant || !IsInAnotherLane(other))
        {
            return other;
        }

        var speed = -scene.Course.SpeedLimit;
        return other with { Rear = other.Rear + speed * unseenFor, Speed = speed, KeepsLane = true };
    }

    private bool IsInAnotherLane(FrenetObstacle other)
    {
        var roadThere = road.Route.At(other.Rear);
        var isOnRoad = other.Overlaps(-roadThere.Right, roadThere.Left, margin: -MinDepthInRoadInWidths * Width);
        return isOnRoad && !other.OverlapsEgoLane(scene);
    }

    /// <summary>The times are capped, so that a vehicle which the car never passes gives a finite stretch.</summary>
    private IEnumerable<Obstacle> VirtualObstaclesFor(FrenetObstacle other)
    {
        var gainToBeBeside = other.Rear - VirtualObstacleLead - scene.NoseStation();
        var besideAfter = Math.Min(catchUp.Soonest(other, gainToBeBeside), CatchUpTime.Horizon);
        var clearAfter = Math.Min(catchUp.Latest(other, GainToClear(other)), besideAfter + 2 * MaxTimeAlongside);
        var from = other.Rear + other.Speed * besideAfter;
        var to = other.Front + other.Speed * clearAfter;
        return other.VirtualObstacles(road.Route, from, to, TrafficRules.VirtualObstaclePadding(scene));
    }

    /// <summary>
    /// Beginning a pass needs wider margins than continuing one, so that it is not begun and aborted in turn.
    /// </summary>
    /// <param name="MaxTimeAlongside">Seconds from pulling out until the car is clear.</param>
    /// <param name="PullOutTime">Seconds for which the other lane must be free before the car has to be in it.</param>
    /// <param name="OncomingTimeGap">Seconds from the car being back until oncoming traffic gets there.</param>
    /// <param name="ExtraWidthInWidths">What the gap needs beyond the car's width, both sides together.</param>
    private sealed record PassMargins(
        double MaxTimeAlongside,
        double PullOutTime,
        double OncomingTimeGap,
        double ExtraWidthInWidths
    )
    {
        public static PassMargins ToContinue { get; } =
            new(
                MaxTimeAlongside: OvertakingDecider.MaxTimeAlongside + 1,
                PullOutTime: 2,
                OncomingTimeGap: OncomingRule.CommittedTimeGapAhead,
                ExtraWidthInWidths: 0.35
            );

        public static PassMargins ToBegin { get; } =
            new(
                MaxTimeAlongside: OvertakingDecider.MaxTimeAlongside,
                PullOutTime: 3,
                OncomingTimeGap: OncomingRule.TimeGapAhead,
                ExtraWidthInWidths: ToContinue.ExtraWidthInWidths + 0.1
            );
    }
}

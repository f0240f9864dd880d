using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Yields where the only way past something parked is the lane of oncoming traffic. That is judged from the road and
/// not from the path, because a path pulls out long before its far end shows whom it will meet.
/// </summary>
internal static class OncomingYield
{
    /// <summary>The most seconds for which a vehicle that is out of sight is waited for. It may have stopped.</summary>
    private const double MaxWaitUnseen = 10;

    /// <summary>
    /// The wait is this many times the predicted one, since the vehicle may slow down while it is hidden.
    /// </summary>
    private const double WaitTimeFactor = 1.15;

    /// <summary>What the car needs beyond its own width to pass between the two, in vehicle widths.</summary>
    private const double ExtraWidthInWidths = 0.35;

    /// <summary>
    /// The car yields only if this share of full braking is enough. Later than that, <see cref="OncomingRule"/>
    /// decides.
    /// </summary>
    private const double BrakingShare = 0.8;

    /// <summary>Such a stop must end at least this many vehicle lengths before the obstacle.</summary>
    private const double MinStopGapInLengths = 0.5;

    /// <summary>The car aims to wait this many vehicle lengths before the obstacle, to keep room to pull out.</summary>
    private const double WaitGapInLengths = 1.7;

    /// <summary>A path is expected to leave the lane this many vehicle lengths before the obstacle.</summary>
    private const double PullOutInLengths = 4;

    /// <summary>It is expected to be back in the lane this many vehicle lengths after it.</summary>
    private const double ReturnInLengths = 3;

    /// <summary>
    /// What begins within this many vehicle lengths of the first obstacle is passed together with it.
    /// </summary>
    private const double GroupInLengths = 3;

    /// <summary>In m/s. It keeps the predicted times finite.</summary>
    private const double MinCruiseSpeed = 1;

    /// <param name="previous">The last cycle's wait.</param>
    /// <param name="scene">One with a road.</param>
    /// <param name="parked">What the planner must steer around.</param>
    /// <param name="oncoming">All oncoming traffic.</param>
    /// <param name="cruiseAt">The speed that the road allows at a station.</param>
    /// <returns>The wait that applies now; null if there is none.</returns>
    public static OncomingWait? Update(
        OncomingWait? previous,
        Scene scene,
        List<FrenetObstacle> parked,
        List<PredictedObstacle> oncoming,
        Func<double, double> cruiseAt
    )
    {
        OncomingWait? longest = null;
        foreach (var moving in oncoming)
        {
            var candidate = WaitFor(moving.OnRoad!, scene, parked, cruiseAt);
            if (candidate is not null && (longest is null || candidate.Until > longest.Until))
            {
                longest = candidate;
            }
        }

        // What is parked often hides the vehicle that is waited for, so a wait goes on when that is no longer seen.
        var wait = longest ?? previous;
        var applies = wait is not null && wait.Until > scene.Ego.CaptureTime && wait.Station > scene.Road!.Car.Station;
        return applies ? wait : null;
    }

    /// <summary>The oncoming lane beside the obstacle, for the planner to keep out of.</summary>
    /// <param name="scene">One with a road.</param>
    /// <param name="wait">The present wait.</param>
    /// <param name="template">Gives the virtual obstacles their id and height, since the traffic may be hidden.</param>
    public static IEnumerable<Obstacle> VirtualObstacles(Scene scene, OncomingWait wait, FrenetObstacle template)
    {
        var length = scene.Vehicle.Length;
        var from = Math.Max(wait.Station - PullOutInLengths * length, scene.NoseStation() + length);
        var lane = template with { Right = wait.Right, Left = wait.Left };
        return lane.VirtualObstacles(scene.Road!.Route, from, wait.BackIn, TrafficRules.VirtualObstaclePadding(scene));
    }

    public static StopConstraint Constraint(Scene scene, OncomingWait wait)
    {
        var stopAt = scene.DistanceFromNose(wait.Station) - WaitGapInLengths * scene.Vehicle.Length;
        return new(Behaviour.Oncoming, StopCause.WaitingForOncoming, stopAt);
    }

    /// <summary>Null unless the car must yield to this vehicle, and still can.</summary>
    private static OncomingWait? WaitFor(
        FrenetObstacle oncoming,
        Scene scene,
        List<FrenetObstacle> parked,
        Func<double, double> cruiseAt
    )
    {
        var extraWidth = ExtraWidthInWidths * scene.Vehicle.Width;
        if (Bottleneck(oncoming, scene, parked, extraWidth) is not { } station || !CanStillYield(scene, station))
        {
            return null;
        }

        // Between which stations will the car be in the other lane?
        var length = scene.Vehicle.Length;
        var nose = scene.NoseStation();
        var groupEnd = parked
            .Where(other => other.Rear < station + GroupInLengths * length && other.OverlapsEgoLane(scene, extraWidth))
            .Max(other => other.Front);
        var pullOut = Math.Max(nose, station - PullOutInLengths * length);
        var backIn = Math.Max(groupEnd, station + length) + ReturnInLengths * length;

        // Between which times?
        var speed = Math.Max(0, scene.Ego.Speed);
        var cruise = Math.Max(MinCruiseSpeed, cruiseAt(station));
        var acceleration = ArrivalTimeProfile.ExpectedAcceleration(scene.Vehicle);
        var timeLostAccelerating = Math.Pow(Math.Max(0, cruise - speed), 2) / (2 * acceleration * cruise);
        var soonestPullOut = (pullOut - nose) / Math.Max(speed, cruise);
        var latestReturn = (backIn - nose) / cruise + timeLostAccelerating;

        // Is the vehicle on that stretch in that time?
        var timeUntilGone = (pullOut - oncoming.Front) / oncoming.Speed;
        var leavesTooLate = timeUntilGone > soonestPullOut;
        var comesTooSoon = oncoming.Rear + oncoming.Speed * (latestReturn + OncomingRule.TimeGapAhead) < backIn;
        if (!leavesTooLate || !comesTooSoon)
        {
            return null;
        }

        var until = scene.Ego.CaptureTime + Math.Min(WaitTimeFactor * timeUntilGone, MaxWaitUnseen);
        return new(until, station, backIn, oncoming.Right, oncoming.Left);
    }

    /// <summary>
    /// The first station at which the car can get past what is parked only by using this vehicle's lane.
    /// </summary>
    private static double? Bottleneck(
        FrenetObstacle oncoming,
        Scene scene,
        List<FrenetObstacle> parked,
        double extraWidth
    )
    {
        // Waiting in the lane would not help against a vehicle that is in that lane itself.
        if (oncoming.OverlapsEgoLane(scene))
        {
            return null;
        }

        var itsLane = oncoming with { Rear = scene.Road!.Car.Station };
        if (Blockage.First(scene, [.. parked, itsLane], extraWidth) is not { } withTraffic)
        {
            return null;
        }

        var withoutTraffic = Blockage.First(scene, parked, extraWidth);
        var isBlockedAnyway = withoutTraffic is not null && withoutTraffic.Station <= withTraffic.Station;
        return isBlockedAnyway ? null : withTraffic.Station;
    }

    private static bool CanStillYield(Scene scene, double station)
    {
        var hasPulledOut = scene.DistanceFromRoute() > scene.Vehicle.Width / 2;
        var needed = EgoBraking.StoppingDistance(scene, BrakingShare) + MinStopGapInLengths * scene.Vehicle.Length;
        var isTooClose = station - scene.NoseStation() < needed;
        return !hasPulledOut && !isTooClose;
    }
}

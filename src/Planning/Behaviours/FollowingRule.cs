using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Keeps a gap to what travels the same way: a leader, a vehicle that cuts in, or one that the path would cut off.
/// Behind a leader it is a constant time gap policy, as in adaptive cruise control.
/// </summary>
/// <param name="followingTime">The time gap to keep, in seconds; null while the car evades oncoming traffic.</param>
/// <param name="scene">One with a road.</param>
/// <param name="path">A forward path.</param>
/// <param name="moving">The other vehicle.</param>
internal sealed class FollowingRule(double? followingTime, Scene scene, SweptPath path, PredictedObstacle moving)
    : ITrafficRule
{
    /// <summary>Seconds of prediction, which is long enough to slow down gently for a slow leader.</summary>
    private const double Horizon = 12;

    /// <summary>The gap at standstill, in vehicle lengths. It leaves room to pull out.</summary>
    private const double StandstillGapInLengths = 1.3;

    /// <summary>
    /// A leader counts once the car would come within this many vehicle lengths of it. That is more than the gap at
    /// standstill, so the rule already acts when the car reaches its gap.
    /// </summary>
    private const double LeaderRangeInLengths = 3;

    /// <summary>There is a conflict if the car reaches a place less than this many seconds after the other.</summary>
    private const double TimeGapBehind = 1;

    /// <summary>
    /// The same if it leaves a place just before the other. This is short, as the car is pulling away.
    /// </summary>
    private const double TimeGapAhead = 0.3;

    /// <summary>The same before faster traffic, which needs time to react when the car pulls out.</summary>
    private const double MergeTimeGapAhead = 2;

    /// <summary>The car waits this many vehicle lengths before that traffic's way, to allow for a late stop.</summary>
    private const double MergeWaitGapInLengths = 0.15;

    /// <summary>The proportional gain for a gap that is too long: m/s of closing speed for each metre.</summary>
    private const double ClosingGain = 0.7;

    /// <summary>The gain for a gap that is too short. It is lower, so that a cut-in causes no hard braking.</summary>
    private const double OpeningGain = 0.5;

    /// <summary>
    /// In m/s. Once the car is no faster than its leader, it opens a short gap by aiming at most this far below its
    /// own speed, which control turns into gentle braking. The danger point still brakes hard when that is needed.
    /// </summary>
    private const double MaxOpeningStep = 1;

    /// <summary>In m/s². It limits the closing speed, so that the car comes up to its gap gently.</summary>
    private const double ApproachBraking = 1;

    /// <summary>
    /// A leader's brakes are unknown, so it is taken to brake this many times as hard as the car can.
    /// </summary>
    private const double LeaderBrakingFactor = 1.15;

    /// <summary>No leader is taken to brake less than a car on a dry road, in m/s².</summary>
    private const double MinLeaderBraking = 6;

    /// <summary>
    /// The gap at standstill during an evasion, in vehicle lengths. A short gap behind a leader is safer than a
    /// head-on conflict.
    /// </summary>
    private const double EvasionGapInLengths = 0.2;

    /// <summary>The time gap during an evasion, in seconds.</summary>
    private const double EvasionTimeGap = 0.4;

    private readonly FrenetObstacle other = moving.OnRoad!;

    /// <summary>Where and when the car would be closer than the passing gap.</summary>
    private readonly StRegion near = new(moving, path, Horizon, TrafficRules.PassingGap(scene), withUncertainty: true);

    public StopConstraint? Check(ArrivalTimeProfile arrival)
    {
        var carMiddle = scene.NoseStation() - scene.Vehicle.Length / 2;
        return other.Station < carMiddle ? YieldToTrafficBehind(arrival) : FollowLeader(arrival);
    }

    private StopConstraint? FollowLeader(ArrivalTimeProfile arrival)
    {
        var leaderRange = LeaderRangeInLengths * scene.Vehicle.Length;
        var catchesUp = near.ConflictsWith(arrival, TimeGapBehind, TimeGapAhead, leaderRange);
        if (!catchesUp || TrafficRules.OnlyDrivingOnAvoidsContact(scene, path, moving, arrival))
        {
            return null;
        }

        var gap = scene.DistanceFromNose(other.Rear + other.Speed * moving.Age);
        var closingSpeed = ClosingSpeed(gap - DesiredGap());
        var gentlest = Math.Min(other.Speed, scene.Ego.Speed - MaxOpeningStep);
        return new(Behaviour.Follow, StopCause.SlowerVehicle)
        {
            SpeedLimit = Math.Max(0, Math.Max(gentlest, other.Speed + closingSpeed)),
            DangerAt = DangerAt(gap),
        };
    }

    private double DesiredGap() =>
        followingTime is { } timeGap
            ? StandstillGapInLengths * scene.Vehicle.Length + timeGap * other.Speed
            : EvasionGapInLengths * scene.Vehicle.Length + EvasionTimeGap * other.Speed;

    /// <summary>How much faster than the leader the car may go; negative if the gap is too short.</summary>
    private static double ClosingSpeed(double gapError) =>
        gapError > 0
            ? Math.Min(ClosingGain * gapError, Kinematics.ApproachSpeed(0, ApproachBraking, gapError))
            : OpeningGain * gapError;

    /// <summary>
    /// The car must be able to stop behind the place where the leader would stop, but need not stop before their ways
    /// meet. An evasion gives up that margin once the car is behind the leader.
    /// </summary>
    private double DangerAt(double gap)
    {
        var isEvading = followingTime is null;
        if (isEvading && gap > 0)
        {
            return double.PositiveInfinity;
        }

        var leaderBraking = Math.Max(MinLeaderBraking, LeaderBrakingFactor * scene.DataSheet.MaxBraking);
        var leaderStopsAt = gap + Kinematics.BrakingDistance(other.Speed, leaderBraking);
        return Math.Max(near.Entry, leaderStopsAt - TrafficRules.PassingGap(scene));
    }

    /// <summary>
    /// The car does not cut off a vehicle in another lane. One in line with it must keep its own gap.
    /// </summary>
    private StopConstraint? YieldToTrafficBehind(ArrivalTimeProfile arrival)
    {
        var contact = TrafficRules.ContactRegion(scene, path, moving, Horizon);
        var isFaster = other.Speed > scene.Ego.Speed;
        var hasConflict = isFaster
            ? near.ConflictsWith(arrival, TimeGapBehind, MergeTimeGapAhead)
            : contact.ConflictsWith(arrival, TimeGapBehind, TimeGapAhead);

        // In a bend, the prediction of a vehicle that follows the car may first touch the path further on.
        var isInItsWayAlready = contact.Entry == 0 || other.OverlapsEgoBand(scene, TrafficRules.PassingGap(scene));
        var cannotStop = contact.Entry <= EgoBraking.ShortestStoppingDistance(scene);
        var drivingOnIsSafer = cannotStop && TrafficRules.AvoidsContact(contact, arrival);
        if (!hasConflict || isInItsWayAlready || drivingOnIsSafer)
        {
            return null;
        }

        var stopAt = near.Entry - MergeWaitGapInLengths * scene.Vehicle.Length;
        return new(Behaviour.Yield, StopCause.VehicleInNextLane, stopAt) { DangerAt = contact.Entry };
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Keeps a gap to what travels the same way: a leader, one that cuts in, or one that the path would cut off.
/// </summary>
/// <param name="followingTime">The time gap to keep, in seconds; null while the car escapes from oncoming
/// traffic.</param>
internal sealed class FollowingRule(double? followingTime, Scene scene, SweptPath path, PredictedObstacle mover)
    : ITrafficRule
{
    private const double Horizon = 12;

    /// <summary>The gap at rest, in vehicle lengths. It leaves room to pull out.</summary>
    private const double StandingGap = 1.3;

    /// <summary>
    /// A leader counts once the car would come within this many lengths, and this many seconds, of it.
    /// </summary>
    private const double NoticeLengths = 3,
        NoticeTime = 1;

    /// <summary>The car passes ahead of it by at least this many seconds.</summary>
    private const double AheadBy = 0.3;

    /// <summary>
    /// The m/s of closing speed for each metre of gap to spare, and of opening speed for each that lacks.
    /// </summary>
    private const double ClosingGain = 0.7,
        OpeningGain = 0.5;

    /// <summary>The braking with which the car comes up to its gap, in m/s².</summary>
    private const double ApproachBraking = 1;

    /// <summary>A leader is taken to brake this much harder than the car can.</summary>
    private const double LeaderBrakingFactor = 1.15;

    /// <summary>No leader is taken to brake less than a car on a dry road, in m/s².</summary>
    private const double LeastLeaderBraking = 6;

    /// <summary>The car pulls out at least this many seconds ahead of faster traffic.</summary>
    private const double MergeAheadBy = 2;

    /// <summary>Otherwise it waits this many vehicle lengths short of that traffic's way.</summary>
    private const double WaitingGap = 0.15;

    /// <summary>
    /// To get out of a head-on conflict, the car tucks in only this many lengths and seconds behind a leader.
    /// </summary>
    private const double EscapeGap = 0.2,
        EscapeTime = 0.4;

    private readonly FrenetObstacle other = mover.OnRoad!;
    private readonly StRegion near = new(mover, path, Horizon, TrafficRules.PassingGap(scene), withUncertainty: true);

    public StopConstraint? Against(ArrivalTimeProfile pace)
    {
        var vehicle = scene.Vehicle;
        var middle = scene.Road!.Car.Station + vehicle.Nose - vehicle.Length / 2;
        if ((other.Rear + other.Front) / 2 < middle)
        {
            return LetItPass(pace);
        }

        if (
            near.FirstConflict(pace, NoticeTime, AheadBy, NoticeLengths * vehicle.Length) is null
            || TrafficRules.OnlyGoingOnClears(scene, path, mover, pace)
        )
        {
            return null;
        }

        var gap = other.Rear + other.Speed * mover.Age - scene.Road.Car.Station - vehicle.Nose;
        var wanted = followingTime is { } time
            ? StandingGap * vehicle.Length + time * other.Speed
            : EscapeGap * vehicle.Length + EscapeTime * other.Speed;
        var spare = gap - wanted;
        var closing =
            spare > 0 ? Math.Min(ClosingGain * spare, Math.Sqrt(2 * ApproachBraking * spare)) : OpeningGain * spare;

        // The car can always stop behind the place where the leader would, and need not stop before their ways meet.
        var leaderBraking = Math.Max(LeastLeaderBraking, LeaderBrakingFactor * vehicle.MaxBraking);
        var leaderRestsAt = gap + other.Speed * other.Speed / (2 * leaderBraking) - TrafficRules.PassingGap(scene);
        return new(Behaviour.Follow, StopCause.SlowerVehicle)
        {
            MaxSpeed = Math.Max(0, other.Speed + closing),
            DangerAt = followingTime is null && gap > 0 ? double.PositiveInfinity : Math.Max(near.Entry, leaderRestsAt),
        };
    }

    /// <summary>
    /// One that is behind in the car's own lane must keep its own gap. In another lane, it is not cut off.
    /// </summary>
    private StopConstraint? LetItPass(ArrivalTimeProfile pace)
    {
        var touching = TrafficRules.ContactRegion(scene, path, mover, Horizon);
        var conflict =
            other.Speed > scene.Ego.Speed
                ? near.FirstConflict(pace, NoticeTime, MergeAheadBy)
                : touching.FirstConflict(pace, NoticeTime, AheadBy);
        var isTooLate =
            touching.Entry <= ArrivalTimeProfile.StoppingDistance(scene, 1) && TrafficRules.Clears(touching, pace);
        if (conflict is null || touching.Entry == 0 || isTooLate)
        {
            return null;
        }

        var at = near.Entry - WaitingGap * scene.Vehicle.Length;
        return new(Behaviour.Yield, StopCause.VehicleInNextLane, at) { DangerAt = touching.Entry };
    }
}

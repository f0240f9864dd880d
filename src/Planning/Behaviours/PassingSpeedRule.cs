using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Slows the car where someone could step into its path: beside a person, and beside what could hide one.
/// Someone who crosses a gap g at a speed w takes g / w. A car at v = 2 b (g / w - reaction time), with braking b,
/// is then either past or at rest, whenever that person sets off.
/// </summary>
internal sealed class PassingSpeedRule(Scene scene, SweptPath path, RecentCrossing[] crossings)
{
    /// <summary>The share of full braking that is counted on.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>Seconds from someone's first step until the brakes bite.</summary>
    private const double ReactionTime = 0.5;

    /// <summary>The mean sideways speed over the first steps from standing or from walking along, in m/s.</summary>
    private const double SidestepSpeed = 1;

    /// <summary>That of someone who has been crossing, and may turn back.</summary>
    private const double TurnBackSpeed = 1.3;

    /// <summary>That of a vehicle which wanders in its lane.</summary>
    private const double WanderSpeed = 0.5;

    /// <summary>
    /// That of a hidden child who runs. It shows before it reaches the corner, which makes up for the reaction time.
    /// </summary>
    private const double ChildSpeed = 2.8;

    /// <summary>No gap slows the car below the speed that this many seconds of braking take away.</summary>
    private const double LeastStopTime = 0.45,
        LeastStopTimeAtCorners = 0.85;

    /// <summary>An animal is quicker than a child. So within this many metres of cover, 30 km/h is the most.</summary>
    private const double CoverGap = 3,
        CoverSpeed = 30 / 3.6;

    /// <summary>That ceiling doubles over this many metres of further gap.</summary>
    private const double CoverFade = 0.8;

    /// <summary>A person is taller than the first of these and slimmer than the second, in metres.</summary>
    private const double PersonHeight = 1,
        PersonSize = 1.2;

    /// <summary>Something that stands is taken for alive if it moved within this many seconds.</summary>
    private const double MovedLately = 30;

    /// <summary>
    /// Seconds for which a new thing must be watched before the lack of a velocity shows that it stands.
    /// </summary>
    private const double ProvenStillAfter = 0.8;

    /// <summary>A scrap of a vehicle's side lies within this many metres of the line of its near end.</summary>
    private const double ScrapOffset = 0.15;

    /// <summary>
    /// The car is still moving aside while it has less than this share of the gap that its path will leave.
    /// </summary>
    private const double StillEscaping = 0.7;

    private readonly double braking = BrakingShare * scene.Vehicle.MaxBraking;

    public static bool IsSlim(Obstacle obstacle) => Math.Max(obstacle.Box.Length, obstacle.Box.Width) < PersonSize;

    public static bool IsPerson(Obstacle obstacle) => obstacle.Top > PersonHeight && IsSlim(obstacle);

    public StopConstraint? Beside(PredictedObstacle mover)
    {
        if (mover.OnRoad is { KeepsLane: true } other)
        {
            return BesideTraffic(mover, other);
        }

        if (!IsSlim(mover.Obstacle))
        {
            return null;
        }

        var box = mover.Obstacle.Box;
        var gap = path.LeastGap(box);
        var isLeaving = path.LeastGap(mover.During(ReactionTime, ReactionTime, withUncertainty: false)) > gap;
        var isWalking = mover.Speed < FrenetObstacle.WalkingSpeed;
        if (isLeaving && isWalking && gap > 0 && RecentCrossings.IsNear(crossings, mover.Obstacle))
        {
            return WaitOrPass(box, gap, new(Behaviour.Yield, StopCause.Crossing));
        }

        // One who is still in the path, or runs away from it, may stop short and turn back like any walker.
        return isLeaving ? Passing(box, Math.Max(gap, double.Epsilon), TurnBackSpeed)
            : isWalking ? Passing(box, gap, TurnBackSpeed)
            : null;
    }

    /// <summary>Off the road, what has never moved may as well be a post, and slows nothing.</summary>
    public StopConstraint? Beside(FrenetObstacle standing, List<FrenetObstacle> all)
    {
        var obstacle = standing.Obstacle;
        var now = scene.Ego.CaptureTime;
        var box = obstacle.Box;

        // The outline of something unseen is the ground where it may be, and says nothing of its size.
        var mayBeOnFoot = IsSlim(obstacle) || obstacle.Unseen;
        if (mayBeOnFoot && obstacle.LastMoved is not null && RecentCrossings.IsNear(crossings, obstacle))
        {
            return obstacle.Unseen
                ? WaitOrPass(box, path.LeastGap(box), new(Behaviour.Unseen, StopCause.LostInBlindZone))
                : WaitOrPass(box, path.LeastGap(box), new(Behaviour.Yield, StopCause.PausedOnRoad));
        }

        if (!IsSlim(obstacle) || obstacle.Id < 0)
        {
            return null;
        }

        if (now - obstacle.LastMoved < MovedLately)
        {
            return Passing(box, path.LeastGap(box), TurnBackSpeed);
        }

        var road = scene.Road!.Route.At(standing.Rear);
        var isOnRoad = standing.Right > -road.Right && standing.Left < road.Left;
        var mayBeAlive = IsPerson(obstacle) || now - obstacle.FirstSeen < ProvenStillAfter;
        return isOnRoad && mayBeAlive && !all.Exists(other => IsPartOf(other, standing))
            ? Passing(box, path.LeastGap(box), SidestepSpeed)
            : null;
    }

    /// <summary>
    /// The limit holds from where the car could no longer stop for that corner until its bumper is there.
    /// </summary>
    public StopConstraint? Beside(Occlusion place)
    {
        var gap = path.LeastGap(place.Corner);
        var byGap = Math.Max(LeastStopTimeAtCorners * braking, 2 * braking * gap / ChildSpeed);
        var limit = Math.Min(byGap, CoverSpeed * (1 + Math.Max(0, gap - CoverGap) / CoverFade));
        return gap > 0 ? Zone(place.Corner, limit, StopCause.PassingOcclusion) : null;
    }

    /// <summary>The roof and the side of a vehicle show as scraps, in line with its near end.</summary>
    private static bool IsPartOf(FrenetObstacle vehicle, FrenetObstacle scrap) =>
        !IsSlim(vehicle.Obstacle)
        && scrap.Rear >= vehicle.Rear
        && scrap.Rear < vehicle.Front + FrenetObstacle.CarLength
        && vehicle.Overlaps(scrap.Right, scrap.Left, ScrapOffset);

    private StopConstraint? BesideTraffic(PredictedObstacle mover, FrenetObstacle other)
    {
        var ownSpeed = Math.Max(scene.Ego.Speed, LeastStopTime * braking);
        var ahead = other.Rear - scene.Road!.Car.Station - scene.Vehicle.Nose;
        if (other.Speed >= Math.Min(ownSpeed, FrenetObstacle.WalkingSpeed) || ahead < 0)
        {
            return null;
        }

        var meeting = ahead / (ownSpeed - other.Speed);
        var box = mover.During(meeting, meeting, withUncertainty: false);

        // A car that is still getting out of the other's way needs its speed for that.
        var offset = scene.Road.Car.Offset;
        var gapNow = Math.Max(offset - other.Left, other.Right - offset) - scene.Vehicle.Width / 2;
        var gap = path.LeastGap(box);
        if (gapNow < Math.Min(scene.Vehicle.Width / 2, StillEscaping * gap))
        {
            return null;
        }

        var sideways = mover.Speed < FrenetObstacle.WalkingSpeed ? SidestepSpeed : WanderSpeed;
        return Passing(box, gap, sideways, Math.Max(0, other.Speed));
    }

    /// <summary>
    /// Someone who was in the car's way a moment ago may turn into its side at once.
    /// Where the gap is too narrow for the least speed, the car waits, if it can rest before its rear axle is there.
    /// </summary>
    private StopConstraint? WaitOrPass(OrientedBox box, double gap, StopConstraint wait)
    {
        var room = path.Path.Project(box.Centre) - scene.Vehicle.Nose - PersonSize / 2;
        var isSqueeze = gap > 0 && SafeSpeed(gap, TurnBackSpeed) < LeastStopTime * braking;
        var canWait = room + scene.Vehicle.Nose > ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.HardShare);
        var waitAt = room - TrafficRules.WaitingGap * scene.Vehicle.Length;
        return isSqueeze && canWait ? wait with { At = waitAt, DangerAt = room } : Passing(box, gap, TurnBackSpeed);
    }

    private double SafeSpeed(double gap, double sidewaysSpeed) => 2 * braking * (gap / sidewaysSpeed - ReactionTime);

    private StopConstraint? Passing(OrientedBox box, double gap, double sidewaysSpeed, double speedAlong = 0)
    {
        var limit = Math.Max(LeastStopTime * braking, SafeSpeed(gap, sidewaysSpeed));

        // Until its middle is past, braking still keeps the car's wheels away from someone who steps toward it.
        var beyond = scene.Vehicle.Length / 2;
        return gap > 0 ? Zone(box, speedAlong + limit, StopCause.PassingClose, beyond) : null;
    }

    private StopConstraint? Zone(OrientedBox box, double limit, StopReason reason, double beyond = 0)
    {
        var bumperBeside = path.Path.Project(box.Centre) - scene.Vehicle.Nose;
        var halfLength = Math.Max(box.Length, box.Width) / 2;
        var end = bumperBeside + halfLength + beyond;
        if (limit >= scene.Course.SpeedLimit || end < 0 || bumperBeside > path.Path.Length)
        {
            return null;
        }

        var stoppingDistance = limit * ReactionTime + limit * limit / (2 * braking);
        return new(null, reason)
        {
            MaxSpeed = limit,
            From = bumperBeside - halfLength - stoppingDistance,
            To = end,
        };
    }
}

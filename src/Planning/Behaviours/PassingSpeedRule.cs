using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Limits the speed where someone could step into the path: beside a road user, and beside an occlusion.
/// Someone who crosses a lateral gap g at a speed w takes g / w. With braking b, a car at
/// v = 2 b (g / w - reaction time) is then either past or has stopped, whenever that person sets off. The limit has a
/// floor, so in a very narrow gap the car is faster than that.
/// </summary>
/// <param name="scene">One with a road.</param>
/// <param name="path">A forward path.</param>
/// <param name="crossings">Where someone has lately been in the car's way.</param>
internal sealed class PassingSpeedRule(Scene scene, SweptPath path, RecentCrossing[] crossings)
{
    /// <summary>The share of full braking that is counted on. The rest is a reserve.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>Seconds from someone's first step until a scan shows that they move.</summary>
    private const double MotionDetectionTime = 0.2;

    /// <summary>The mean lateral speed over the first steps from standing or from walking along, in m/s.</summary>
    private const double SidestepSpeed = 1;

    /// <summary>The lateral speed of someone who has been crossing and turns back, in m/s.</summary>
    private const double TurnBackSpeed = 1.3;

    /// <summary>The lateral speed of a vehicle that wanders in its lane, in m/s.</summary>
    private const double WanderSpeed = 0.5;

    /// <summary>
    /// The lateral speed of a hidden child who runs, in m/s. The child shows before it reaches the corner, which makes
    /// up for the reaction time.
    /// </summary>
    private const double RunningChildSpeed = 2.8;

    /// <summary>
    /// The floor of the limit beside a road user, as the seconds that braking from it takes. Without a floor the car
    /// could never pass through a narrow gap.
    /// </summary>
    private const double MinBrakingTime = 0.45;

    /// <summary>The same beside an occlusion. It is higher, since there is usually nobody behind one.</summary>
    private const double MinBrakingTimeAtOcclusion = 0.85;

    /// <summary>
    /// The most near an occlusion, in m/s: 30 km/h. It allows for an animal, which is quicker than a child.
    /// </summary>
    private const double MaxSpeedNearOcclusion = 30 / 3.6;

    /// <summary>The lateral gap up to which that holds, in metres.</summary>
    private const double NearOcclusionGap = 3;

    /// <summary>Beyond that gap the limit rises, and has doubled after this many metres. So it has no step.</summary>
    private const double OcclusionFadeGap = 0.8;

    /// <summary>A static obstacle that moved within this many seconds is taken to be alive.</summary>
    private const double RecentlyMovedTime = 30;

    /// <summary>
    /// Seconds for which a new obstacle must be watched before the lack of a velocity shows it to be static.
    /// </summary>
    private const double StaticConfirmationTime = 0.8;

    /// <summary>In metres. Far away, what is lower is more likely a kerb or a hump than an animal.</summary>
    private const double MinFarAnimalHeight = 0.25;

    /// <summary>In metres. Nearer than this, the ground is known well enough to tell them apart.</summary>
    private const double ExactHeightDistance = 15;

    /// <summary>A fragment of a vehicle's side lies within this many metres of the band of its near end.</summary>
    private const double FragmentTolerance = 0.15;

    /// <summary>
    /// The car is still moving aside while it has less than this share of the gap that its path will leave.
    /// </summary>
    private const double MovingAsideShare = 0.7;

    /// <summary>In m/s².</summary>
    private readonly double braking = BrakingShare * scene.Vehicle.MaxBraking;

    /// <summary>Seconds from someone's first step until the brakes act.</summary>
    private readonly double reactionTime = MotionDetectionTime + EgoBraking.ReactionTime(scene.Vehicle);

    /// <summary>
    /// The floor of the limit beside a road user, in m/s. It falls with the square root of the brakes' strength, so a
    /// car with weak brakes has the same braking distance from it.
    /// </summary>
    private double MinPassingSpeed => MinBrakingTime * Math.Sqrt(braking * BrakingShare * scene.DataSheet.MaxBraking);

    public StopConstraint? BesideMoving(PredictedObstacle moving)
    {
        if (moving.OnRoad is { KeepsLane: true } other)
        {
            return BesideTraffic(moving, other);
        }

        if (!RoadUsers.IsSmall(moving.Obstacle))
        {
            return null;
        }

        var box = moving.Obstacle.Box;
        var gap = path.MinGap(box);
        var isLeaving = path.MinGap(moving.BoxAt(reactionTime)) > gap;
        if (!isLeaving)
        {
            return moving.IsAtWalkingSpeed ? PassingLimit(box, gap, TurnBackSpeed) : null;
        }

        if (moving.IsAtWalkingSpeed && gap > 0 && RecentCrossings.IsNear(crossings, moving.Obstacle))
        {
            return WaitOrPass(box, Behaviour.Yield, StopCause.Crossing);
        }

        // Someone who is still in the path, or runs away from it, may turn back too. So the gap counts as positive.
        return PassingLimit(box, Math.Max(gap, double.Epsilon), TurnBackSpeed);
    }

    /// <summary>Off the road, what has never moved may be a post, and does not slow the car.</summary>
    /// <param name="other">A static obstacle.</param>
    /// <param name="allStatic">All of them, since it may be a fragment of another.</param>
    public StopConstraint? BesideStatic(FrenetObstacle other, List<FrenetObstacle> allStatic)
    {
        var obstacle = other.Obstacle;
        var box = obstacle.Box;
        var now = scene.Ego.CaptureTime;

        // The outline of something unseen is the ground where it may be, and says nothing about its size.
        var mayBeOnFoot = RoadUsers.IsSmall(obstacle) || obstacle.Unseen;
        if (mayBeOnFoot && obstacle.LastMoved is not null && RecentCrossings.IsNear(crossings, obstacle))
        {
            return obstacle.Unseen
                ? WaitOrPass(box, Behaviour.Unseen, StopCause.LostInBlindZone)
                : WaitOrPass(box, Behaviour.Yield, StopCause.PausedOnRoad);
        }

        // What gives no cluster is a post or a bit of kerb. A pedestrian soon gives one.
        if (!RoadUsers.IsSmall(obstacle) || RoadUsers.IsMapped(obstacle) || obstacle.IsRecovered)
        {
            return null;
        }

        if (obstacle.LastMoved is { } lastMoved && now - lastMoved < RecentlyMovedTime)
        {
            return PassingLimit(box, path.MinGap(box), TurnBackSpeed);
        }

        var road = scene.Road!.Route.At(other.Rear);
        var isOnRoad = other.Right > -road.Right && other.Left < road.Left;
        var isNew = now - obstacle.FirstSeen < StaticConfirmationTime;
        var mayBeKerb = obstacle.Top < MinFarAnimalHeight && scene.DistanceFromNose(other.Rear) > ExactHeightDistance;
        var mayBeAlive = (isNew && !mayBeKerb) || RoadUsers.HasPedestrianShape(obstacle);
        if (!isOnRoad || !mayBeAlive || allStatic.Exists(vehicle => IsFragmentOf(vehicle, other)))
        {
            return null;
        }

        return PassingLimit(box, path.MinGap(box), SidestepSpeed);
    }

    /// <summary>
    /// The limit holds from where the car could no longer stop for that corner until its bumper is there.
    /// </summary>
    public StopConstraint? BesideOcclusion(Occlusion occlusion)
    {
        var gap = path.MinGap(occlusion.Corner);
        var forChild = Math.Max(MinBrakingTimeAtOcclusion * braking, 2 * braking * gap / RunningChildSpeed);
        var forAnimal = MaxSpeedNearOcclusion * (1 + Math.Max(0, gap - NearOcclusionGap) / OcclusionFadeGap);
        var limit = occlusion.Kind == OccluderKind.EndOutOfSight ? forAnimal : Math.Min(forChild, forAnimal);
        if (gap <= 0 || SpeedZone(occlusion.Corner, limit, StopCause.PassingOcclusion) is not { } zone)
        {
            return null;
        }

        return zone with
        {
            IsGentle = occlusion.Kind != OccluderKind.WallOrVehicle,
        };
    }

    /// <summary>The roof and the side of a vehicle show as small clusters, in line with its near end.</summary>
    private static bool IsFragmentOf(FrenetObstacle vehicle, FrenetObstacle fragment) =>
        !RoadUsers.IsSmall(vehicle.Obstacle)
        && fragment.Rear >= vehicle.Rear
        && fragment.Rear < vehicle.Front + RoadUsers.CarLength
        && vehicle.Overlaps(fragment.Right, fragment.Left, FragmentTolerance);

    /// <summary>For what is ahead, and either comes toward the car or walks the same way.</summary>
    private StopConstraint? BesideTraffic(PredictedObstacle moving, FrenetObstacle other)
    {
        var ownSpeed = Math.Max(scene.Ego.Speed, MinPassingSpeed);
        var distance = scene.DistanceFromNose(other.Rear);
        if (other.Speed >= Math.Min(ownSpeed, RoadUsers.MaxWalkingSpeed) || distance < 0)
        {
            return null;
        }

        var timeToMeeting = distance / (ownSpeed - other.Speed);
        var box = moving.BoxAt(timeToMeeting);
        var gap = path.MinGap(box);

        // A car that is still getting out of the other's way needs its speed for that.
        var gapNow = scene.LateralGap(scene.Road!.Car.Offset, other.Right, other.Left);
        var isMovingAside = gapNow < Math.Min(scene.Vehicle.Width / 2, MovingAsideShare * gap);
        if (isMovingAside)
        {
            return null;
        }

        var lateralSpeed = moving.IsAtWalkingSpeed ? SidestepSpeed : WanderSpeed;
        return PassingLimit(box, gap, lateralSpeed, speedAlongRoad: Math.Max(0, other.Speed));
    }

    /// <summary>
    /// Someone who was in the car's way a moment ago may turn into its side at once. Where the gap is too narrow even
    /// for the floor of the limit, the car waits, provided that it can stop before its rear axle is level with them.
    /// </summary>
    private StopConstraint? WaitOrPass(OrientedBox box, Behaviour behaviour, StopCause cause)
    {
        var gap = path.MinGap(box);
        var isTooNarrow = gap > 0 && SafeSpeed(gap, TurnBackSpeed) < MinPassingSpeed;
        var bumperLevelAt = BumperBeside(box) - RoadUsers.MaxPedestrianSize / 2;
        var axleLevelAt = bumperLevelAt + scene.Vehicle.Nose;
        var canWait = axleLevelAt > EgoBraking.HardStoppingDistance(scene);
        if (!isTooNarrow || !canWait)
        {
            return PassingLimit(box, gap, TurnBackSpeed);
        }

        var stopAt = bumperLevelAt - TrafficRules.CrossingWaitGapInLengths * scene.Vehicle.Length;
        return new(behaviour, cause, stopAt) { DangerAt = bumperLevelAt };
    }

    private double SafeSpeed(double gap, double lateralSpeed) => 2 * braking * (gap / lateralSpeed - reactionTime);

    /// <summary>
    /// Null for what is in the path: the collision check and the traffic rules stop the car for that.
    /// </summary>
    private StopConstraint? PassingLimit(OrientedBox box, double gap, double lateralSpeed, double speedAlongRoad = 0)
    {
        var limit = speedAlongRoad + Math.Max(MinPassingSpeed, SafeSpeed(gap, lateralSpeed));

        // Until its middle is past, braking still keeps the car's wheels away from someone who steps toward it.
        var extraLength = scene.Vehicle.Length / 2;
        return gap > 0 ? SpeedZone(box, limit, StopCause.PassingClose, extraLength) : null;
    }

    /// <summary>A limit from one stopping distance before a box until the bumper is an extra length past it.</summary>
    private StopConstraint? SpeedZone(OrientedBox box, double limit, StopCause cause, double extraLength = 0)
    {
        var beside = BumperBeside(box);
        var halfLength = Math.Max(box.Length, box.Width) / 2;
        var end = beside + halfLength + extraLength;
        if (limit >= scene.Course.SpeedLimit || end < 0 || beside > path.Path.Length)
        {
            return null;
        }

        return new(Behaviour: null, cause)
        {
            SpeedLimit = limit,
            LimitFrom = beside - halfLength - Kinematics.StoppingDistance(limit, braking, reactionTime),
            LimitTo = end,
        };
    }

    /// <summary>How far along the path the rear axle is when the front bumper is level with a box's centre.</summary>
    private double BumperBeside(OrientedBox box) => path.Path.Project(box.Centre) - scene.Vehicle.Nose;
}

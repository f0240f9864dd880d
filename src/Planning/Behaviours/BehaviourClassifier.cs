using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Names the car's behaviour: that of the constraint which slows it most or, if none does yet, what it is free to do.
/// </summary>
internal sealed class BehaviourClassifier(Scene scene, BehaviourLayer layer, SpeedPlan plan)
{
    /// <summary>
    /// A constraint is named from where braking at this rate, in m/s², would have to begin. The rate is low, so that
    /// the reason shows before the car slows down.
    /// </summary>
    private const double AnnouncementBraking = 1.2;

    /// <summary>A car that is further from the route than this, in metres, is steering around something.</summary>
    private double MaxCruiseOffset => scene.Vehicle.Width / 5;

    public (Behaviour Behaviour, StopReason? Reason) Classify()
    {
        var strictest = Strictest();
        if (SpeedAllowedNow(strictest) > scene.Course.SpeedLimit)
        {
            return (Unconstrained(), null);
        }

        return strictest.Behaviour switch
        {
            null => (Unconstrained(), strictest.Reason),
            Behaviour.Blocked => ClassifyBlocked(strictest.Reason),
            Behaviour.Follow when plan.State.Overtaking => (Behaviour.Overtake, null),
            Behaviour.Follow when layer.WhyNotOvertake is { } why => (Behaviour.Follow, strictest.Reason?.And(why)),
            { } behaviour => (behaviour, strictest.Reason),
        };
    }

    /// <summary>The rule, or the end of the checked path, that allows the least speed now.</summary>
    public StopConstraint Strictest()
    {
        var path = plan.Checked;
        var ofPath = new StopConstraint(path.IsBlocked ? Behaviour.Blocked : null, path.Reason, path.StopAt);
        return plan.Constraints.Append(ofPath).MinBy(SpeedAllowedNow)!;
    }

    public static double SpeedAllowedNow(StopConstraint constraint)
    {
        var toLimit = Math.Max(0, constraint.LimitFrom);
        var toStop = Math.Max(0, constraint.StopAt);
        var byLimit = Kinematics.ApproachSpeed(constraint.SpeedLimit, AnnouncementBraking, toLimit);
        var byStop = Kinematics.ApproachSpeed(0, AnnouncementBraking, toStop);
        return Math.Min(byLimit, byStop);
    }

    /// <summary>The collision check says only that the path is cut. This finds out by what.</summary>
    private (Behaviour, StopReason?) ClassifyBlocked(StopReason? reason)
    {
        if (layer.StaticObstacles.Exists(obstacle => obstacle.Unseen && IsAtPathEnd(obstacle)))
        {
            return (Behaviour.Unseen, StopCause.LostInBlindZone);
        }

        if (layer.Waiting.Exists(other => IsAtPathEnd(other.Obstacle)))
        {
            return plan.State.Queue is { IsParked: false }
                ? (Behaviour.Queue, StopCause.Queue)
                : (Behaviour.Follow, StopCause.JustStopped);
        }

        // If the static obstacles leave a way past, it is a virtual obstacle that closes it.
        var blockage = layer.FirstBlockage();
        var isClosedByOncoming = blockage is null && layer.MovingObstacles.Exists(IsOncomingAhead);
        if (plan.State.GivingWay is not null || isClosedByOncoming)
        {
            return (Behaviour.Oncoming, StopCause.WaitingForOncoming);
        }

        return blockage is { IsBarrier: true } ? (Behaviour.Barrier, StopCause.Barrier) : (Behaviour.Blocked, reason);
    }

    /// <summary>The path is that of the rear axle, so the distance allows for the body.</summary>
    private bool IsAtPathEnd(Obstacle obstacle)
    {
        var end = plan.Checked.Path.Points[^1].Pose.Position;
        return Polygon.Distance(obstacle.Outline, end) < scene.Vehicle.Length + scene.Vehicle.Width;
    }

    private bool IsOncomingAhead(PredictedObstacle moving) =>
        moving.OnRoad is { IsOncoming: true } other && other.Front > scene.Road!.Car.Station;

    private Behaviour Unconstrained()
    {
        if (scene.Road is null)
        {
            return scene.Goal is { Yaw: not null } ? Behaviour.Park : Behaviour.Manoeuvre;
        }

        if (layer.ReverseProposal is not null)
        {
            return Behaviour.BackUp;
        }

        if (plan.State.Overtaking)
        {
            return Behaviour.Overtake;
        }

        if (plan.State.Detour is not null)
        {
            return Behaviour.Detour;
        }

        if (plan.Checked.Path.Gear == Gear.Reverse)
        {
            return Behaviour.Manoeuvre;
        }

        return scene.DistanceFromRoute() > MaxCruiseOffset ? Behaviour.Avoid : Behaviour.Cruise;
    }
}

using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Names the car's state: that of the rule which slows it most or, if none does yet, what it is free to do.
/// </summary>
internal sealed class BehaviourClassifier(Scene scene, BehaviourLayer layer, SpeedPlan plan)
{
    /// <summary>A rule is named from where braking at this rate, in m/s², would have to begin.</summary>
    private const double GentleBraking = 1.2;

    public (Behaviour Behaviour, StopReason? Reason) Classify()
    {
        var safe = plan.Checked;
        var ofPath = new StopConstraint(safe.IsBlocked ? Behaviour.Blocked : null, safe.Reason, safe.StopAt);
        var strictest = plan.Constraints.Append(ofPath).MinBy(SpeedAllowed)!;
        if (SpeedAllowed(strictest) > scene.Course.SpeedLimit)
        {
            return (Unheld(), null);
        }

        return strictest.Behaviour switch
        {
            null => (Unheld(), strictest.Reason),
            Behaviour.Blocked => Blocked(strictest.Reason),
            Behaviour.Follow when plan.State.Overtaking => (Behaviour.Overtake, null),
            Behaviour.Follow when layer.WhyNotPass is { } why => (Behaviour.Follow, strictest.Reason?.And(why)),
            { } behaviour => (behaviour, strictest.Reason),
        };
    }

    private static double SpeedAllowed(StopConstraint hold)
    {
        static double Approach(double speed, double distance) =>
            Math.Sqrt(speed * speed + 2 * GentleBraking * Math.Max(0, distance));

        return Math.Min(Approach(hold.MaxSpeed, hold.From), Approach(0, hold.At));
    }

    private (Behaviour, StopReason?) Blocked(StopReason? reason)
    {
        var end = plan.Checked.Path.Points[^1].Pose.Position;
        var reach = scene.Vehicle.Length + scene.Vehicle.Width;
        bool EndsThePath(Obstacle obstacle) => Polygon.Distance(obstacle.Outline, end) < reach;

        if (layer.StaticObstacles.Exists(obstacle => obstacle.Unseen && EndsThePath(obstacle)))
        {
            return (Behaviour.Unseen, StopCause.LostInBlindZone);
        }

        if (layer.Waiting.Exists(other => EndsThePath(other.Obstacle)))
        {
            return plan.State.Queue is { IsParked: false }
                ? (Behaviour.Queue, StopCause.Queue)
                : (Behaviour.Follow, StopCause.JustStopped);
        }

        var shut = layer.Shut();
        if (plan.State.GivingWay is not null || (shut is null && layer.Movers.Exists(IsOncoming)))
        {
            return (Behaviour.Oncoming, StopCause.WaitingForOncoming);
        }

        return shut is { IsBar: true } ? (Behaviour.Barrier, StopCause.Barrier) : (Behaviour.Blocked, reason);
    }

    private bool IsOncoming(PredictedObstacle mover) =>
        mover.OnRoad is { IsOncoming: true } other && other.Front > scene.Road!.Car.Station;

    private Behaviour Unheld() =>
        scene switch
        {
            { Road: null } => scene.Goal?.Yaw is null ? Behaviour.Manoeuvre : Behaviour.Park,
            _ when layer.ReverseProposal is not null => Behaviour.BackUp,
            _ when plan.State.Overtaking => Behaviour.Overtake,
            _ when plan.State.Detour is not null => Behaviour.Detour,
            _ when plan.Checked.Path.Gear == Gear.Reverse => Behaviour.Manoeuvre,
            _ => Math.Abs(scene.Road.Car.Offset) > scene.Vehicle.Width / 5 ? Behaviour.Avoid : Behaviour.Cruise,
        };
}

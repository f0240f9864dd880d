using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Names the car's state: that of the rule which slows it most or, if none does yet, what it is free to do.
/// </summary>
internal sealed class Explanation(Scene scene, BehaviourLayer layer, SpeedPlan plan)
{
    /// <summary>A rule is named from where braking at this rate, in m/s², would have to begin.</summary>
    private const double GentleBraking = 1.2;

    public (Behaviour Behaviour, StopReason? Reason) Give()
    {
        var safe = plan.Safe;
        var ofPath = new Hold(safe.IsBlocked ? Behaviour.Blocked : null, safe.Reason, safe.StopAt);
        var strictest = plan.Holds.Append(ofPath).MinBy(SpeedAllowed)!;
        if (SpeedAllowed(strictest) > scene.Course.SpeedLimit)
        {
            return (Unheld(), null);
        }

        return strictest.Behaviour switch
        {
            null => (Unheld(), strictest.Reason),
            Behaviour.Blocked => Blocked(strictest.Reason),
            Behaviour.Follow when plan.Mission.Overtaking => (Behaviour.Overtake, null),
            Behaviour.Follow when layer.WhyNotPass is { } why => (Behaviour.Follow, strictest.Reason?.And(why)),
            { } behaviour => (behaviour, strictest.Reason),
        };
    }

    private static double SpeedAllowed(Hold hold)
    {
        static double Approach(double speed, double distance) =>
            Math.Sqrt(speed * speed + 2 * GentleBraking * Math.Max(0, distance));

        return Math.Min(Approach(hold.MaxSpeed, hold.From), Approach(0, hold.At));
    }

    private (Behaviour, StopReason?) Blocked(StopReason? reason)
    {
        var end = plan.Safe.Path.Points[^1].Pose.Position;
        var reach = scene.Vehicle.Length + scene.Vehicle.Width;
        bool EndsThePath(Obstacle obstacle) => Polygon.Distance(obstacle.Outline, end) < reach;

        if (layer.Standing.Exists(obstacle => obstacle.Unseen && EndsThePath(obstacle)))
        {
            return (Behaviour.Unseen, StopCause.LostInBlindZone);
        }

        if (layer.Waiting.Exists(other => EndsThePath(other.Obstacle)))
        {
            return plan.Mission.Queue is { IsParked: false }
                ? (Behaviour.Queue, StopCause.Queue)
                : (Behaviour.Follow, StopCause.JustStopped);
        }

        var shut = layer.Shut();
        if (plan.Mission.GivingWay is not null || (shut is null && layer.Movers.Exists(IsOncoming)))
        {
            return (Behaviour.Oncoming, StopCause.WaitingForOncoming);
        }

        return shut is { IsBar: true } ? (Behaviour.Barrier, StopCause.Barrier) : (Behaviour.Blocked, reason);
    }

    private bool IsOncoming(Mover mover) =>
        mover.OnRoad is { IsOncoming: true } other && other.Front > scene.Road!.Car.Station;

    private Behaviour Unheld() =>
        scene switch
        {
            { Road: null } => scene.Goal?.Yaw is null ? Behaviour.Manoeuvre : Behaviour.Park,
            _ when layer.BackingUp is not null => Behaviour.BackUp,
            _ when plan.Mission.Overtaking => Behaviour.Overtake,
            _ when plan.Mission.Detour is not null => Behaviour.Detour,
            _ when plan.Safe.Path.Gear == Gear.Reverse => Behaviour.Manoeuvre,
            _ => Math.Abs(scene.Road.Car.Offset) > scene.Vehicle.Width / 5 ? Behaviour.Avoid : Behaviour.Cruise,
        };
}

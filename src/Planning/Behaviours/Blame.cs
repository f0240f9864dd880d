using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>Finds the obstacle that a plan slows the car for. Reports show it, and no decision reads it.</summary>
internal sealed class Blame(Scene scene, BehaviourLayer layer, SpeedPlan plan)
{
    /// <summary>What cuts a path is looked for this many vehicle lengths beyond its end.</summary>
    private const int ReachInLengths = 3;

    /// <summary>In m/s. A plan that is slower than the car by less is not slowing it.</summary>
    private const double SpeedTolerance = 0.3;

    /// <summary>In a gap, the speeds fall from the present one, which shows after this many seconds.</summary>
    private const double RampTime = 0.25;

    /// <summary>A narrow gap is looked for as far as the car goes in this many seconds.</summary>
    private const double GapLookAhead = 3;

    /// <param name="strictest">The constraint that slows the car most.</param>
    /// <param name="reason">The reason that follows from it.</param>
    /// <returns>That reason, unless a narrow gap slows the car more; and the obstacle behind it.</returns>
    public (StopReason? Reason, int? ObstacleId) Explain(StopConstraint strictest, StopReason? reason)
    {
        var unexplainedBelow = Math.Min(Math.Abs(scene.Ego.Speed), BehaviourClassifier.SpeedAllowedNow(strictest));
        var isInGap = NearestTo(scene.Ego.Pose, within: scene.Vehicle.Width / 3) is not null;
        var planned = isInGap
            ? plan.Trajectory.At(RampTime * Math.Abs(scene.Ego.Speed)).Speed
            : plan.Trajectory.Speeds[0];
        if (planned < unexplainedBelow - SpeedTolerance && BesideSlowestPoint() is { } beside)
        {
            return (StopCause.NarrowGap, beside.Id);
        }

        return (reason, reason is null ? null : strictest.ObstacleId ?? InTheWay(reason.Cause)?.Id);
    }

    /// <summary>For a cause that the collision check found, and not a rule.</summary>
    private Obstacle? InTheWay(StopCause cause) =>
        cause switch
        {
            StopCause.WaitingForOncoming => NearestOncoming() ?? BeyondPathEnd(),
            StopCause.NoPath
            or StopCause.PlannerReport
            or StopCause.ObstacleInPath
            or StopCause.Barrier
            or StopCause.LostInBlindZone
            or StopCause.Queue
            or StopCause.JustStopped => BeyondPathEnd(),
            _ => null,
        };

    private Obstacle? NearestOncoming() =>
        layer
            .MovingObstacles.Where(moving =>
                moving.OnRoad is { IsOncoming: true } other && other.Front > scene.Road!.Car.Station
            )
            .MinBy(moving => moving.OnRoad!.Rear)
            ?.Obstacle;

    /// <summary>The first thing that the body would meet if it went straight on from the end of the path.</summary>
    private Obstacle? BeyondPathEnd()
    {
        var end = plan.Checked.Path.Points[^1].Pose;
        var step = plan.Checked.Path.Direction * scene.Vehicle.Length / 2;
        return Enumerable
            .Range(0, 2 * ReachInLengths + 1)
            .Select(steps => NearestTo(end.Advanced(steps * step, 0), within: 2 * scene.Space.MinClearance))
            .FirstOrDefault(obstacle => obstacle is not null)
            ?? NearestTo(end, within: scene.Vehicle.Length);
    }

    /// <summary>The speed profile slows the car in a narrow gap by itself, with no rule.</summary>
    private Obstacle? BesideSlowestPoint()
    {
        var (path, speeds, _) = plan.Trajectory;
        var last = path.IndexBefore(GapLookAhead * Math.Abs(scene.Ego.Speed));

        // The first dip is what slows the car now. A stop further on would be lower still.
        var slowest = Enumerable.Range(0, last).FirstOrDefault(i => speeds[i + 1] > speeds[i], last);
        return NearestTo(path.Points[slowest].Pose, within: scene.Vehicle.Width / 3);
    }

    private Obstacle? NearestTo(Pose pose, double within)
    {
        var body = scene.Vehicle.BodyAt(pose);
        var corners = body.Corners();
        Obstacle? nearest = null;
        var least = within;
        foreach (var obstacle in layer.StaticObstacles)
        {
            var box = obstacle.Box;
            var mayBeNearer = box.Centre.DistanceTo(body.Centre) < least + body.Length + box.Length + box.Width;
            if (mayBeNearer && Polygon.Distance(corners, obstacle.Outline) is var gap && gap < least)
            {
                nearest = obstacle;
                least = gap;
            }
        }

        return nearest;
    }
}

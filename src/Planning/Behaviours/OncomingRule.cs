using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Sets the path against what comes the other way, in whichever lane the car is. The car goes on if that clears the
/// conflict. If not, it waits short of the other's way or, when it is in that way already, stops early.
/// </summary>
internal sealed class OncomingRule(Scene scene, SweptPath path, PredictedObstacle mover) : ITrafficRule
{
    /// <summary>The car is out of the way at least this many seconds before oncoming traffic gets there.</summary>
    public const double AheadBy = 1.5;

    private const double BehindBy = 0.5;
    private const double Horizon = 20;

    /// <summary>It waits this many vehicle lengths short of the other's way.</summary>
    private const double WaitingGap = 0.25;

    private readonly StRegion near = new(mover, path, Horizon, TrafficRules.PassingGap(scene), withUncertainty: true);

    public StopConstraint? Against(ArrivalTimeProfile pace)
    {
        if (near.FirstConflict(pace, BehindBy, AheadBy) is not { } conflict)
        {
            return null;
        }

        if (near.Entry > ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.FirmShare))
        {
            return WaitBefore(near.Entry);
        }

        var touching = TrafficRules.ContactRegion(scene, path, mover, Horizon);
        var clears = GoingOnClears(touching, pace);
        var canWait = touching.Entry > ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.HardShare);
        var hold =
            clears ? new(Behaviour: null, Reason: null)
            : canWait ? WaitBefore(touching.Entry)
            : StopEarly();
        var band = mover.BandToAvoid(conflict.Time, scene.Road!.Car.Offset);
        var threat = new OncomingThreat(band.Right, band.Left, Touches: !clears && !canWait, conflict.Time);
        return hold with { Threat = clears ? threat with { Gap = LeastGap(pace, conflict.Time) } : threat };
    }

    /// <summary>
    /// A swerve at speed gives up the chance to be at rest in time, so while there is one it must be a sure thing.
    /// </summary>
    private bool GoingOnClears(StRegion touching, ArrivalTimeProfile pace)
    {
        var canRest = TrafficRules.RestBefore(mover, scene, default) > ArrivalTimeProfile.StoppingDistance(scene, 1);
        if (canRest && scene.Ego.Speed > FrenetObstacle.WalkingSpeed)
        {
            var atWorst = TrafficRules.ContactRegion(scene, path, mover, Horizon, withUncertainty: true);
            return atWorst.FirstConflict(pace, BehindBy, AheadBy / 2) is null;
        }

        // Less of a margin will do, but the car must not count on the other to go on drifting out of its way.
        var ifTheDriftEnds = new StRegion(mover, path, Horizon, margin: 0, withUncertainty: true);
        return (TrafficRules.Clears(touching, pace) && TrafficRules.Clears(ifTheDriftEnds, pace))
            || (!canRest && TrafficRules.OnlyGoingOnClears(scene, path, mover, pace));
    }

    /// <summary>From the first conflict until the two have had time to pass each other.</summary>
    private double LeastGap(ArrivalTimeProfile pace, double conflictTime)
    {
        const double TimeStep = 0.1,
            PassingTime = 5;
        var least = double.PositiveInfinity;
        for (var time = Math.Max(0, conflictTime - BehindBy); time < conflictTime + PassingTime; time += TimeStep)
        {
            var box = mover.During(time, time, withUncertainty: false);
            least = Math.Min(least, path.GapAt(pace.DistanceAt(time), box));
        }

        return least;
    }

    private StopConstraint WaitBefore(double entry) =>
        new(Behaviour.Oncoming, StopCause.WaitingForOncoming, entry - WaitingGap * scene.Vehicle.Length)
        {
            DangerAt = entry,
        };

    /// <summary>The sooner the car stands, the more time the other has to stop or to go round it.</summary>
    private StopConstraint StopEarly() =>
        new(Behaviour.Oncoming, StopCause.HeadOn)
        {
            At = TrafficRules.RestBefore(mover, scene, HeadOnMargin.Ample),
            DangerAt = TrafficRules.RestBefore(mover, scene, HeadOnMargin.Least),
            ApproachingAt = mover.OnRoad!.Offset,
        };
}

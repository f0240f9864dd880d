using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Checks the path against oncoming traffic in the ST plane, in whichever lane the car is. The car waits before the
/// other's way if it can. If it is too late for that, it drives on where that avoids contact, and otherwise stops
/// early. Then the rule also reports a threat, so that <see cref="EvasiveManoeuvre"/> looks for another path.
/// </summary>
internal sealed class OncomingRule(Scene scene, SweptPath path, PredictedObstacle moving) : ITrafficRule
{
    /// <summary>Seconds by which the car must have left a place before oncoming traffic gets there.</summary>
    public const double TimeGapAhead = 1.5;

    /// <summary>The same once the car has begun to pass or to swerve, when giving up is a risk too.</summary>
    public const double CommittedTimeGapAhead = TimeGapAhead / 2;

    /// <summary>
    /// Seconds by which it must come after that traffic. This is shorter, as the two then move apart.
    /// </summary>
    private const double TimeGapBehind = 0.5;

    /// <summary>Seconds of prediction. It is long, since the car may stay in the other lane for a long time.</summary>
    private const double Horizon = 20;

    /// <summary>The car waits this many vehicle lengths before the other's way, to allow for a late stop.</summary>
    private const double WaitGapInLengths = 0.25;

    /// <summary>Seconds from the first conflict that the two are given to pass each other.</summary>
    private const double PassingTime = 5;

    /// <summary>Seconds between samples of their gap in that time.</summary>
    private const double GapTimeStep = 0.1;

    /// <summary>Where and when the car would be closer than the passing gap.</summary>
    private readonly StRegion near = new(moving, path, Horizon, TrafficRules.PassingGap(scene), withUncertainty: true);

    public StopConstraint? Check(ArrivalTimeProfile arrival)
    {
        if (near.FirstConflict(arrival, TimeGapBehind, TimeGapAhead) is not { } conflict)
        {
            return null;
        }

        if (near.Entry > EgoBraking.FirmStoppingDistance(scene))
        {
            return WaitBefore(near.Entry);
        }

        var contact = TrafficRules.ContactRegion(scene, path, moving, Horizon);
        var band = moving.BandToAvoid(conflict.Time, scene.Road!.Car.Offset);
        if (DrivingOnAvoidsContact(contact, arrival))
        {
            var gap = MinGap(arrival, conflict.Time);
            var closePass = new OncomingThreat(band.Right, band.Left, Touches: false, conflict.Time) { Gap = gap };
            return new(Behaviour: null, Reason: null) { Threat = closePass };
        }

        var canWait = contact.Entry > EgoBraking.HardStoppingDistance(scene);
        var stop = canWait ? WaitBefore(contact.Entry) : StopEarly();
        return stop with { Threat = new(band.Right, band.Left, Touches: !canWait, conflict.Time) };
    }

    private bool DrivingOnAvoidsContact(StRegion contact, ArrivalTimeProfile arrival)
    {
        var roomToStop = TrafficRules.HeadOnStopDistance(moving, scene, HeadOnMargin.None);
        var canStop = roomToStop > EgoBraking.ShortestStoppingDistance(scene);
        if (canStop && scene.Ego.Speed > RoadUsers.MaxWalkingSpeed)
        {
            // A swerve at speed gives up the chance to stop in time, so it must succeed in the worst case too.
            var worstCase = TrafficRules.ContactRegion(scene, path, moving, Horizon, withUncertainty: true);
            return !worstCase.ConflictsWith(arrival, TimeGapBehind, CommittedTimeGapAhead);
        }

        // A smaller margin will do, but the car must not count on the other to keep moving out of its way.
        var ifLateralMotionEnds = new StRegion(moving, path, Horizon, margin: 0, withUncertainty: true);
        if (TrafficRules.AvoidsContact(contact, arrival) && TrafficRules.AvoidsContact(ifLateralMotionEnds, arrival))
        {
            return true;
        }

        return !canStop && TrafficRules.OnlyDrivingOnAvoidsContact(scene, path, moving, arrival);
    }

    /// <summary>The smallest gap while the two pass each other, in metres.</summary>
    private double MinGap(ArrivalTimeProfile arrival, double conflictTime)
    {
        var start = Math.Max(0, conflictTime - TimeGapBehind);
        var end = conflictTime + PassingTime;
        var smallest = double.PositiveInfinity;
        for (var time = start; time < end; time += GapTimeStep)
        {
            smallest = Math.Min(smallest, path.GapAt(arrival.DistanceAt(time), moving.BoxAt(time)));
        }

        return smallest;
    }

    private StopConstraint WaitBefore(double entry)
    {
        var stopAt = entry - WaitGapInLengths * scene.Vehicle.Length;
        return new(Behaviour.Oncoming, StopCause.WaitingForOncoming, stopAt) { DangerAt = entry };
    }

    /// <summary>The sooner the car stands, the more time the other has to stop or to steer around it.</summary>
    private StopConstraint StopEarly() =>
        new(Behaviour.Oncoming, StopCause.HeadOn)
        {
            StopAt = TrafficRules.HeadOnStopDistance(moving, scene, HeadOnMargin.Comfortable),
            DangerAt = TrafficRules.HeadOnStopDistance(moving, scene, HeadOnMargin.Minimum),
            ApproachingOffset = moving.OnRoad!.Offset,
        };
}

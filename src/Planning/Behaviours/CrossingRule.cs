using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Yields to what crosses the path, by gap acceptance in the ST plane. When it is too late for a firm stop, the car
/// drives on if that avoids the conflict.
/// </summary>
internal sealed class CrossingRule(Scene scene, SweptPath path, PredictedObstacle moving) : ITrafficRule
{
    /// <summary>Seconds of prediction. A pedestrian crosses a road in less.</summary>
    private const double Horizon = 12;

    /// <summary>Seconds by which the car must pass ahead of someone who is crossing, and who may speed up.</summary>
    private const double TimeGapAhead = 3;

    /// <summary>The same when only hard braking would stop the car in time, which is a risk too.</summary>
    private const double LateTimeGapAhead = TimeGapAhead / 2;

    /// <summary>Seconds by which it must pass behind. This is shorter, as the other is then moving away.</summary>
    private const double TimeGapBehind = 1;

    /// <summary>
    /// The gap to someone who crosses, in vehicle widths. It is wider than that to traffic in a lane.
    /// </summary>
    private const double ClearanceInWidths = 0.6;

    /// <summary>Anyone can stop at this rate, in m/s², so nobody is relied on to get out of the way.</summary>
    private const double OtherBraking = 6;

    /// <summary>A crossing is diagonal if more than this share of its speed is along the road.</summary>
    private const double MinDiagonalShare = 0.5;

    /// <summary>Where and when the car would be closer than the clearance.</summary>
    private readonly StRegion near = new(
        moving,
        path,
        Horizon,
        ClearanceInWidths * scene.Vehicle.Width,
        withUncertainty: true
    );

    private StRegion? contact;

    /// <summary>Computed on first use, because most obstacles never come near the path.</summary>
    private StRegion Contact
    {
        get
        {
            contact ??= TrafficRules.ContactRegion(scene, path, moving, Horizon);
            return contact;
        }
    }

    /// <summary>The usual place to wait, in metres along the path.</summary>
    private double WaitAt => near.Entry - TrafficRules.CrossingWaitGapInLengths * scene.Vehicle.Length;

    /// <summary>A smaller gain toward the route, in metres, is no reason to give up an early stop.</summary>
    private double MinOffsetGain => scene.Vehicle.Width / 6;

    private bool ApproachesDiagonally =>
        path.Path.Gear == Gear.Drive && moving.OnRoad is { } other && -other.Speed > MinDiagonalShare * moving.Speed;

    public StopConstraint? Check(ArrivalTimeProfile arrival)
    {
        if (near.IsEmpty || IsLeftBehind())
        {
            return null;
        }

        if (near.ConflictsWith(arrival, TimeGapBehind, TimeGapAhead) && !DrivingOnIsSafer(arrival))
        {
            return Yield(Math.Min(EarlyStopDistance(), WaitAt));
        }

        return MayStopInThePath(arrival) ? Yield(EarlyStopDistance()) : null;
    }

    /// <summary>It is behind the car and is not catching up, so braking would only keep the car in its way.</summary>
    private bool IsLeftBehind()
    {
        var body = scene.Vehicle.BodyAt(scene.Ego.Pose);
        var heading = Vec2.Toward(body.Yaw) * path.Path.Direction;
        var isBehind = Array.TrueForAll(moving.Obstacle.Outline, corner =>
            (corner - body.Centre).Dot(heading) < -body.Length / 2
        );
        return isBehind && moving.Obstacle.Velocity.Dot(heading) < Math.Abs(scene.Ego.Speed);
    }

    private StopConstraint Yield(double stopAt)
    {
        if (!ApproachesDiagonally || Contact.IsEmpty)
        {
            return new(Behaviour.Yield, StopCause.Crossing, stopAt) { DangerAt = Contact.Entry };
        }

        // The other may turn toward the car, so the car must have stopped before they would meet head-on.
        var headOnAt = TrafficRules.HeadOnStopDistance(moving, scene, HeadOnMargin.Minimum);
        return new(Behaviour.Yield, StopCause.Crossing, stopAt)
        {
            DangerAt = Math.Min(Contact.Entry, Math.Max(stopAt, headOnAt)),
            ApproachingOffset = moving.OnRoad!.Offset,
        };
    }

    /// <summary>
    /// Someone who crosses diagonally toward the car may turn and come along the road, so the car stops early. It does
    /// not do so in the passing lane if it can get back toward its own lane first.
    /// </summary>
    /// <returns>Infinite if there is to be no early stop.</returns>
    private double EarlyStopDistance()
    {
        if (!ApproachesDiagonally)
        {
            return double.PositiveInfinity;
        }

        var early = TrafficRules.HeadOnStopDistance(moving, scene, HeadOnMargin.Comfortable);
        var canGetBack = DistanceFromRouteAtStop(early) > DistanceFromRouteAtStop(WaitAt) + MinOffsetGain;
        return canGetBack ? double.PositiveInfinity : early;
    }

    /// <summary>How far from the route the car ends up if it aims to stop at a distance along the path.</summary>
    private double DistanceFromRouteAtStop(double stopAt)
    {
        var road = scene.Road!;
        var soonestStop = EgoBraking.FirmStoppingDistance(scene);
        var reached = Math.Min(Math.Max(stopAt, soonestStop), path.Path.Length);
        var position = path.Path.At(reached).Pose.Position;
        return Math.Abs(road.Route.Project(position, road.Car.Station + reached, scene.Vehicle.Length).Offset);
    }

    /// <summary>The harder a stop before the obstacle's way would be, the less margin driving on needs.</summary>
    private bool DrivingOnIsSafer(ArrivalTimeProfile arrival)
    {
        var entry = Contact.IsEmpty ? near.Entry : Contact.Entry;
        if (entry > EgoBraking.FirmStoppingDistance(scene))
        {
            return false;
        }

        if (entry > EgoBraking.HardStoppingDistance(scene))
        {
            return !Contact.ConflictsWith(arrival, TimeGapBehind, LateTimeGapAhead);
        }

        return IsBesideTrailingHalf()
            || TrafficRules.AvoidsContact(Contact, arrival)
            || TrafficRules.OnlyDrivingOnAvoidsContact(scene, path, moving, arrival);
    }

    /// <summary>
    /// The car's middle is past the obstacle and is pulling away, so braking would only keep the car there.
    /// </summary>
    private bool IsBesideTrailingHalf()
    {
        var body = scene.Vehicle.BodyAt(scene.Ego.Pose);
        var heading = Vec2.Toward(body.Yaw);
        var aheadOfMiddle = (moving.Obstacle.Box.Centre - body.Centre).Dot(heading) * path.Path.Direction;
        var carIsFaster = Math.Abs(scene.Ego.Speed) > Math.Abs(moving.Obstacle.Velocity.Dot(heading));
        return aheadOfMiddle < 0 && carIsFaster;
    }

    /// <summary>
    /// The car means to pass behind the obstacle, which could still stop before it has left the path.
    /// </summary>
    private bool MayStopInThePath(ArrivalTimeProfile arrival)
    {
        if (Contact.IsEmpty)
        {
            return false;
        }

        // Its braking distance, as a time at its present speed. It covers at least that much of its prediction.
        var committedTime = moving.Speed / (2 * OtherBraking);
        var last = Contact.Cells[^1];
        var canStopSooner = last.Time > committedTime;
        var isAheadOfCar = last.From > 0;
        return canStopSooner && isAheadOfCar && last.Time < arrival.TimeTo(last.From);
    }
}

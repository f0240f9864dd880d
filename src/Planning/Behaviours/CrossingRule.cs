using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>Gives way to what crosses the path. The car goes on only if going on clears the conflict.</summary>
internal sealed class CrossingRule(Scene scene, SweptPath path, PredictedObstacle mover) : ITrafficRule
{
    private const double Horizon = 12;

    /// <summary>
    /// The car passes at least this many seconds ahead of someone who is crossing, or this many behind.
    /// </summary>
    private const double AheadBy = 3,
        BehindBy = 1;

    /// <summary>The gap that the car leaves to someone who crosses, in vehicle widths.</summary>
    private const double Room = 0.6;

    /// <summary>Anyone can stop at this rate, in m/s², so nobody is relied on to get out of the way.</summary>
    private const double MoverBraking = 6;

    /// <summary>A crossing is on a slant if more than this share of its speed is along the road.</summary>
    private const double Slant = 0.5;

    private readonly StRegion near = new(mover, path, Horizon, Room * scene.Vehicle.Width, withUncertainty: true);

    private StRegion? touching;

    private StRegion Touching => touching ??= TrafficRules.ContactRegion(scene, path, mover, Horizon);

    public StopConstraint? Against(ArrivalTimeProfile pace)
    {
        if (near.Cells.Count == 0)
        {
            return null;
        }

        if (near.FirstConflict(pace, BehindBy, AheadBy) is null || GoingOnIsSafer(pace))
        {
            return MayStopInThePath(pace) ? Yield(RoomIfItTurns()) : null;
        }

        return Yield(Math.Min(RoomIfItTurns(), near.Entry - TrafficRules.WaitingGap * scene.Vehicle.Length));
    }

    private bool ComesOnASlant => path.Path.Gear == Gear.Drive && -mover.OnRoad?.Speed > Slant * mover.Speed;

    /// <summary>Should someone on a slant turn toward the car, the car must be at rest before they meet.</summary>
    private StopConstraint Yield(double at)
    {
        var mayMeet = ComesOnASlant && double.IsFinite(Touching.Entry);
        var meeting = mayMeet ? TrafficRules.RestBefore(mover, scene, HeadOnMargin.Least) : double.PositiveInfinity;
        var dangerAt = Math.Min(Touching.Entry, Math.Max(at, meeting));
        return new(Behaviour.Yield, StopCause.Crossing, at)
        {
            DangerAt = dangerAt,
            ApproachingAt = mayMeet ? mover.OnRoad!.Offset : null,
        };
    }

    /// <summary>
    /// Someone who crosses on a slant toward the car may turn and come along the road, so the car stops early.
    /// It does not do so in the passing lane if it can get back toward its own first.
    /// </summary>
    private double RoomIfItTurns()
    {
        if (!ComesOnASlant)
        {
            return double.PositiveInfinity;
        }

        var early = TrafficRules.RestBefore(mover, scene, HeadOnMargin.Ample);
        var late = near.Entry - TrafficRules.WaitingGap * scene.Vehicle.Length;
        var getsBack = OffsetAt(early) > OffsetAt(late) + scene.Vehicle.Width / 6;
        return getsBack ? double.PositiveInfinity : early;
    }

    /// <summary>How far from the route the car is after a distance, or where it can stop if that is further.</summary>
    private double OffsetAt(double distance)
    {
        var road = scene.Road!;
        var soonestStop = ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.FirmShare);
        var reached = Math.Min(Math.Max(distance, soonestStop), path.Path.Length);
        var position = path.Path.At(reached).Pose.Position;
        return Math.Abs(road.Route.Project(position, road.Car.Station + reached, scene.Vehicle.Length).Offset);
    }

    /// <summary>The harder a stop short of the mover's way would be, the less margin going on needs.</summary>
    private bool GoingOnIsSafer(ArrivalTimeProfile pace)
    {
        var entry = double.IsFinite(Touching.Entry) ? Touching.Entry : near.Entry;
        if (entry > ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.FirmShare))
        {
            return false;
        }

        if (entry > ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.HardShare))
        {
            return Touching.FirstConflict(pace, BehindBy, AheadBy / 2) is null;
        }

        return ComesAtTheTail()
            || TrafficRules.Clears(Touching, pace)
            || TrafficRules.OnlyGoingOnClears(scene, path, mover, pace);
    }

    /// <summary>
    /// It is beside the trailing half of a car that is under way, so braking would only keep the car there.
    /// </summary>
    private bool ComesAtTheTail()
    {
        var body = scene.Vehicle.BodyAt(scene.Ego.Pose);
        var ahead = (mover.Obstacle.Box.Centre - body.Centre).Dot(Vec2.Toward(body.Yaw)) * path.Path.Direction;
        return ahead < 0 && Math.Abs(scene.Ego.Speed) > Math.Abs(mover.Obstacle.Velocity.Dot(Vec2.Toward(body.Yaw)));
    }

    /// <summary>The car means to pass behind it, and it could still come to rest in the path.</summary>
    private bool MayStopInThePath(ArrivalTimeProfile pace)
    {
        // Braking from its speed takes it as far as this many seconds at that speed would.
        var committedFor = mover.Speed / (2 * MoverBraking);
        return Touching.Cells is [.., var last]
            && last.Time > committedFor
            && last.From > 0
            && last.Time < pace.TimeTo(last.From);
    }
}

using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Sets what moves against the chosen path, in time. The planner never sees a walker or oncoming traffic as
/// something to steer round: the car slows for them, and keeps its line.
/// </summary>
internal sealed class Encounters(BehaviourSettings settings, Scene scene, DrivePath path, Pace pace)
{
    private const double Horizon = 12, TimeStep = 0.2;

    /// <summary>The car passes at least this many seconds ahead of someone who is crossing, or this many behind.</summary>
    private const double AheadBy = 3, BehindBy = 1;

    /// <summary>The car is back in its lane at least this many seconds before oncoming traffic gets there.</summary>
    public const double OncomingMargin = 1.5;

    private readonly double nose = scene.Vehicle.Nose, tail = scene.Vehicle.RearOverhang, length = scene.Vehicle.Length, width = scene.Vehicle.Width;

    public Hold? With(Obstacle mover, Occupant? onRoad) => onRoad switch
    {
        _ when path.Gear != Gear.Drive => Crossing(mover),
        { IsLeader: true } => Following(onRoad),
        { IsOncoming: true } => Oncoming(onRoad),
        _ => Crossing(mover),
    };

    /// <summary>Predicts a straight line at constant speed.</summary>
    private Hold? Crossing(Obstacle mover)
    {
        var (leading, trailing) = path.Gear == Gear.Drive ? (nose, tail) : (tail, nose);
        var (first, touches) = (double.PositiveInfinity, false);
        for (var time = 0.0; time <= Horizon; time += TimeStep)
        {
            var box = mover.Box with { Centre = mover.Box.Centre + mover.Velocity * time };
            var (from, to, gap) = Beside(box);
            var (arrives, leaves) = (pace.TimeTo(from - leading), pace.TimeTo(to + trailing));

            // Stopping does not help against something that comes at the car's side.
            if (gap < 0.6 * width && from > leading - width / 4 && from < path.Length + leading && time > arrives - BehindBy && time < leaves + AheadBy)
            {
                first = Math.Min(first, from - leading);
                touches |= gap < width / 4 && time > arrives - 0.5 && time < leaves + 0.5;
            }
        }

        // Too near to stop for, and the car will be past in time: braking would only keep it in the way.
        return double.IsInfinity(first) || (!touches && first < Pace.StoppingDistance(scene, 0.6))
            ? null
            : new(Behaviour.Yield, "someone is crossing", first - 0.7 * length) { DangerAt = first - width / 4 };
    }

    private Hold? Following(Occupant leader)
    {
        var gap = leader.Rear - scene.Road!.Car.Station - nose;
        if (gap < -nose / 2 || !MeetsPath(leader, out _, out var conflict, before: 1, after: 0.3) || !conflict)
        {
            return null;
        }

        // The standing gap leaves room to pull out. The car can always stop behind the place where the leader would.
        var wanted = 1.3 * length + settings.FollowingTime * leader.Speed;
        var itsBraking = leader.Speed * leader.Speed / (2 * scene.Vehicle.MaxBraking);
        var closing = gap > wanted ? Math.Min(0.7 * (gap - wanted), Math.Sqrt(2 * (gap - wanted))) : 0.5 * (gap - wanted);
        return new(Behaviour.Follow, "a slower vehicle ahead", double.PositiveInfinity)
        {
            MaxSpeed = Math.Max(0, leader.Speed + closing),
            DangerAt = Math.Max(0, gap + itsBraking + leader.Speed * 0.5 - width / 4),
        };
    }

    private Hold? Oncoming(Occupant other)
    {
        if (other.Front < scene.Road!.Car.Station + nose || !MeetsPath(other, out var entry, out var conflict, before: 0.5, after: OncomingMargin) || !conflict)
        {
            return null;
        }

        var ahead = other.Rear - scene.Road.Car.Station - nose;
        if (other.Overlaps(-width / 2, width / 2, 0))
        {
            return new(Behaviour.Oncoming, "something is coming the other way in this lane", ahead / 2 - length) { DangerAt = ahead };
        }

        // Once the car is out in the other lane, the quickest way back is to go on.
        return entry - nose < Pace.StoppingDistance(scene, 0.7) - length / 4 && Math.Abs(scene.Ego.Speed) > 1
            ? null
            : new(Behaviour.Oncoming, "waiting for oncoming traffic", entry - nose - length / 2) { DangerAt = Math.Max(0, entry - nose + length / 4) };
    }

    /// <summary>Carries a vehicle along its lane.</summary>
    /// <param name="vehicle">One that keeps its lane.</param>
    /// <param name="entry">Where the path first comes into its way.</param>
    /// <param name="conflict">Whether both would be in one place at about one time.</param>
    /// <param name="before">Seconds before the car's arrival that count as about one time.</param>
    /// <param name="after">The same, after it has left.</param>
    private bool MeetsPath(Occupant vehicle, out double entry, out bool conflict, double before, double after)
    {
        (entry, conflict) = (double.PositiveInfinity, false);
        var (route, middle) = (scene.Road!.Route, (vehicle.Front + vehicle.Rear) / 2);
        for (var time = 0.0; time <= 2 * Horizon; time += TimeStep)
        {
            var at = route.At(middle + vehicle.Speed * time).Pose;
            var (from, to, gap) = Beside(new(at.ToMap(new(0, (vehicle.Left + vehicle.Right) / 2)), at.Yaw, vehicle.Front - vehicle.Rear, vehicle.Left - vehicle.Right));
            if (gap < width / 4 && to > nose && from < path.Length + nose)
            {
                entry = Math.Min(entry, (from + to) / 2);
                conflict |= time > pace.TimeTo(from - nose - (vehicle.IsLeader ? 3 * length : 0)) - before && time < pace.TimeTo(to + tail) + after;
            }
        }

        return double.IsFinite(entry);
    }

    /// <summary>The stretch of the path that a box lies beside, and its gap to the body's side there.</summary>
    private (double From, double To, double Gap) Beside(OrientedBox box)
    {
        var along = path.Project(box.Centre);
        var pose = along < 0 || along > path.Length
            ? path.At(Math.Clamp(along, 0, path.Length)).Pose.Advanced((along - Math.Clamp(along, 0, path.Length)) * path.Direction, 0)
            : path.At(along).Pose;
        var (sin, cos) = Math.SinCos(box.Yaw - pose.Yaw);
        var (halfAlong, halfAcross) = ((Math.Abs(cos) * box.Length + Math.Abs(sin) * box.Width) / 2, (Math.Abs(sin) * box.Length + Math.Abs(cos) * box.Width) / 2);
        return (along - halfAlong, along + halfAlong, Math.Abs(pose.ToLocal(box.Centre).Y) - halfAcross - width / 2);
    }
}
